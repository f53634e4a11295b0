#include "physics/scalars/scalars_split.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/scalars/split_drift.h"
#include "physics/scalars/split_sides.h"
#include "transport/advection.h"

#include <omp.h>

/* Rounding must not cut in two a step that lies on the limit. */
static const double COURANT_SLACK = 1e-9;
static const double MOST_PARTS = 1e6;

typedef struct {
    const AdvectionScheme *scheme; /* NULL for a field that has an ordinary one */
    void *state;
    Advected advected;
    SplitSides *sides; /* or NULL */
    SplitDrift *walls; /* or NULL */
    double *outset;    /* stands in for the field's `start` during a half step */
} Part;

struct Split {
    bool has_other_terms;
    bool in_half;
    double convected_to; /* then the time that the split schemes have reached */
    Part parts[];        /* one a field */
};

/* While the velocity is held there is no call to solve for potentials. */
static void settle(void *owner, double time)
{
    Scalars *set = owner;
    if (set->velocity_held) {
        velocity_move_to(set->velocity, time);
        scalars_settle_coefficients(set, time);
    } else {
        scalars_settle(set, time);
    }
}

static bool is_zero(const Formula *formula)
{
    return !formula || (formula_is_constant(formula) && formula->value == 0);
}

static bool has_other_terms(const Scalar *scalar)
{
    const Case *spec = scalar->setting->spec;
    const TransportedSpec *own = scalar->spec;
    bool any = !scalar->equation.split_carrier || own->is_heat || !is_zero(own->diffusivity) ||
               !is_zero(own->source) || own->point_count > 0;
    for (int b = 0; b < spec->boundary_count; b++) {
        const ScalarCondition *condition = &spec->boundaries[b].transported[scalar->number];
        any |= !is_zero(condition->flux) || !is_zero(condition->transfer);
    }
    return any;
}

static bool check_possible(const Scalar *scalar, Error *error)
{
    const RegionPlan *plan = &scalar->setting->spec->regions;
    const char *scheme = convection_names[scalar->spec->convection];
    for (const Region *region = plan->regions; region < plan->regions + plan->region_count;
         region++) {
        if (region->material == HOLE || (scalar->geometry->open && region->material != NAMES_ONLY &&
                                         plan != scalar->geometry->plan))
            return fail_at(error, scalar->spec->origin,
                           "'%s' cannot carry a field round the %s '%s'; use 'van_leer'", scheme,
                           region->material == HOLE ? "hole" : "region", region->name);
        if (scalar->spec->is_heat && region->material != NAMES_ONLY)
            return fail_at(error, scalar->spec->origin,
                           "'%s' cannot carry heat through several materials; use 'van_leer'",
                           scheme);
    }
    return true;
}

static bool create_part(Scalars *set, Scalar *scalar, Part *part, Error *error)
{
    Setting *setting = set->setting;
    Equation *equation = &scalar->equation;
    if (set->split->has_other_terms)
        part->outset = block_field(&setting->cells.block, &setting->arena);
    if (!equation->split_carrier)
        return true;
    part->scheme = advection_scheme(equation->convection);
    part->advected = (Advected){.equation = equation,
                                .carrier = equation->split_carrier,
                                .prefix = arena_format(&setting->arena, "%s.%s.",
                                                       convection_names[equation->convection],
                                                       scalar->spec->name),
                                .origin = scalar->spec->origin,
                                .move_to = settle,
                                .owner = set,
                                .meter = &scalar->account.meter};
    if (!team_allocated(setting->team, &setting->arena, error) || !check_possible(scalar, error))
        return false;
    part->sides = split_sides_create(scalar, &setting->arena);
    part->walls = split_drift_create(scalar, &setting->arena);
    part->state = part->scheme->create(&part->advected, &setting->state, &setting->arena, error);
    return team_allocated(setting->team, &setting->arena, error);
}

bool split_create(Scalars *set, Error *error)
{
    Setting *setting = set->setting;
    bool needed = false, other_terms = false;
    for (const Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        needed |= scalar->equation.split_carrier != NULL;
        other_terms |= has_other_terms(scalar);
    }
    if (!needed)
        return true;
    set->split =
        arena_allocate(&setting->arena, 1, sizeof(Split) + (size_t)set->count * sizeof(Part));
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    set->split->has_other_terms = other_terms;
    for (int n = 0; n < set->count; n++)
        if (!create_part(set, &set->fields[n], &set->split->parts[n], error))
            return false;
    return true;
}

void split_start(Scalars *set, double time)
{
    for (int n = 0; set->split && n < set->count; n++) {
        const Part *part = &set->split->parts[n];
        if (part->scheme && part->scheme->start &&
            !state_restored(&set->setting->state, part->advected.prefix))
            part->scheme->start(part->state, time);
    }
}

double split_preferred_step(const Scalars *set)
{
    double step = INFINITY;
    for (int n = 0; set->split && n < set->count; n++) {
        const Part *part = &set->split->parts[n];
        if (part->scheme)
            step = lesser(step, part->scheme->preferred_courant /
                                    carrier_courant_rate(part->advected.carrier));
    }
    return step;
}

static void shift_sides(Scalars *set, double lag)
{
    for (int n = 0; n < set->count; n++)
        if (set->split->parts[n].sides)
            split_sides_shift(set->split->parts[n].sides, lag);
}

void split_settle(Scalars *set, double time)
{
    if (!set->split || !set->split->in_half)
        return;
    shift_sides(set, time - set->split->convected_to);
    for (int n = 0; n < set->count; n++)
        if (set->split->parts[n].walls)
            split_drift_supply(set->split->parts[n].walls);
}

static void measure_sides(Scalars *set, Step step)
{
    for (Part *part = set->split->parts; part < set->split->parts + set->count; part++) {
        if (part->sides || part->walls)
            settle(set, step.from);
        if (part->sides)
            split_sides_measure(part->sides);
        if (part->walls)
            split_drift_measure(part->walls, step.length);
    }
}

static void withdraw_drift(Scalars *set, double duration)
{
    for (int n = 0; n < set->count; n++) {
        const SplitDrift *walls = set->split->parts[n].walls;
        if (!walls)
            continue;
        split_drift_withdraw(walls, duration, set->fields[n].equation.values);
        split_drift_retract(walls, duration, &set->fields[n].account.meter);
    }
}

/* The whole step's `start` must outlast the halves, for the trend. */
static void swap_starts(Scalars *set)
{
    for (int n = 0; n < set->count; n++) {
        double *start = set->fields[n].start;
        set->fields[n].start = set->split->parts[n].outset;
        set->split->parts[n].outset = start;
    }
}

static bool take_other_terms(Scalars *set, Step half, OtherTerms *other_terms, Error *error)
{
    swap_starts(set);
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++)
        vector_copy(&set->setting->cells.block, scalar->start, scalar_state(scalar)->values);
    set->split->in_half = true;
    const bool taken = other_terms(set, half, error);
    set->split->in_half = false;
    shift_sides(set, 0);
    swap_starts(set);
    return taken;
}

/* `withdrawn` is the time of drift that was taken from the walls before `outset` was copied. */
static void report_change(Scalars *set, int n, double withdrawn, double time)
{
    const Part *part = &set->split->parts[n];
    if (!part->scheme || !part->scheme->absorb)
        return;
    settle(set, time);
    vector_combine(&set->setting->cells.block, part->outset, 1, set->fields[n].equation.values, -1,
                   part->outset);
    if (part->walls)
        split_drift_withdraw(part->walls, withdrawn, part->outset);
    part->scheme->absorb(part->state, part->outset, time);
}

static bool take_half(Scalars *set, Step step, bool second, OtherTerms *other_terms, Error *error)
{
    if (!set->split->has_other_terms)
        return true;
    const Step half = {step_time(step, 0.5 * second), step.length / 2,
                       step_time(step, 0.5 + 0.5 * second)};
    set->split->convected_to = second ? step.to : step.from;
    if (second)
        withdraw_drift(set, half.length);
    else
        measure_sides(set, step);
    if (!take_other_terms(set, half, other_terms, error))
        return false;
    if (!second)
        withdraw_drift(set, half.length);
    for (int n = 0; n < set->count; n++)
        report_change(set, n, second ? half.length : 0, half.to);
    return true;
}

static int stable_parts(Scalars *set, const Part *part, Step step)
{
    if (isinf(part->scheme->stable_courant))
        return 1;
    double rate = 0;
    for (int half = set->rates_change ? 2 : 0; half >= 0; half--) {
        settle(set, step_time(step, 0.5 * half));
        rate = greater(rate, carrier_courant_rate(part->advected.carrier));
    }
    const double parts = ceil(step.length * rate / part->scheme->stable_courant - COURANT_SLACK);
    return parts > 1 ? (int)lesser(parts, MOST_PARTS) : 1;
}

static void advect(Scalars *set, int n, Step step)
{
    const Part *part = &set->split->parts[n];
    const double started = omp_get_wtime();
    const int count = stable_parts(set, part, step);
    for (int m = 0; m < count; m++)
        part->scheme->advance(part->state, step_time(step, (double)m / count), step.length / count,
                              step_time(step, (double)(m + 1) / count));
    set->fields[n].equation.complete = false;
    set->fields[n].report->seconds += omp_get_wtime() - started;
}

bool split_advance(Scalars *set, Step step, OtherTerms *other_terms, Error *error)
{
    if (!take_half(set, step, false, other_terms, error))
        return false;
    for (int n = 0; n < set->count; n++)
        if (set->split->parts[n].scheme)
            advect(set, n, step);
    return take_half(set, step, true, other_terms, error);
}
