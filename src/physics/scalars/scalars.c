#include "physics/scalars/scalars.h"

#include "base/numbers.h"
#include "physics/common/fault.h"
#include "physics/sampling/earlier_field.h"
#include "physics/sampling/initial.h"
#include "physics/scalars/potentials.h"
#include "physics/scalars/scalars_backlog.h"
#include "physics/scalars/scalars_split.h"

#include <math.h>

static int all_of(const Scalars *set)
{
    return set->setting->spec->transported_count;
}

static void create_history(Scalars *set, Scalar *scalar)
{
    Setting *setting = set->setting;
    const Case *spec = setting->spec;
    const Block *block = &setting->cells.block;
    Arena *arena = &setting->arena;
    const char *name = scalar->spec->name;
    state_add_numbers(&setting->state, arena_format(arena, "extremes.%s", name), scalar->extremes,
                      2);
    if (spec->time.steady || scalar->spec->steady) {
        state_add_numbers(&setting->state, arena_format(arena, "load.%s", name),
                          &scalar->largest_load, 1);
        return;
    }
    scalar->next = block_field(block, arena);
    scalar->base = block_field(block, arena);
    scalar->start = block_field(block, arena);
    if (spec->time.scheme == SCHEME_EXPLICIT && spec->flow.kind != FLOW_SOLVED &&
        !set->follows_fields)
        return;
    scalar->trend = block_field(block, arena);
    state_add_field(&setting->state, arena_format(arena, "trend.%s", name), STATE_HISTORY,
                    &setting->cells, &scalar->trend);
}

bool scalars_create(Scalars *set, Setting *setting, Velocity *velocity, EquationReport *reports,
                    Error *error)
{
    *set = (Scalars){.setting = setting, .velocity = velocity};
    set->fields = arena_allocate(&setting->arena, (size_t)all_of(set), sizeof *set->fields);
    set->scales = arena_allocate(&setting->arena, (size_t)all_of(set), sizeof *set->scales);
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    set->rates_change = velocity_changes(velocity) || setting->spec->flow.kind == FLOW_SOLVED;
    set->follows_fields = velocity && velocity->follow;
    for (int n = 0; n < all_of(set); n++) {
        Scalar *scalar = &set->fields[n];
        if (!scalar_create(scalar, setting, n, velocity, error))
            return false;
        scalar->report = &reports[n];
        scalar->report->name = scalar->spec->name;
        if (scalar->spec->of_turbulence)
            continue;
        set->total++;
        set->count += setting->spec->time.steady || !scalar->spec->steady;
        set->follows_fields |= scalar->drift && scalar->drift->own.velocity.follow;
        set->rates_change |= scalar->drift && scalar->drift->changes;
        set->rates_change |= scalar->enthalpy || scalar->diffusivity.changes;
        for (int side = 0; side < SIDES; side++)
            set->rates_change |= scalar->equation.edges[side].varies;
    }
    for (int n = 0; n < set->total; n++)
        create_history(set, &set->fields[n]);
    if (set->count > 0 && !setting->spec->time.steady) {
        state_add_numbers(&setting->state, "trend_span", &set->last_step, 1);
        state_add_numbers(&setting->state, "scalars.unstable_steps", &set->unstable_steps, 1);
    }
    backlog_create(set);
    return team_allocated(setting->team, &setting->arena, error) && split_create(set, error);
}

bool scalars_start(Scalars *set, Error *error)
{
    for (Scalar *scalar = set->fields; scalar < set->fields + all_of(set); scalar++) {
        const InitialFile *file = scalar->spec->initial_file;
        if (file ? !earlier_field_load(set->setting, file, NO_COMPONENT, &scalar->equation, error)
                 : !initial_fill(set->setting, scalar->spec->initial, scalar->equation.grid,
                                 scalar->equation.values, error))
            return false;
        scalar->extremes[0] = INFINITY;
        scalar->extremes[1] = -INFINITY;
    }
    if (set->count > 0 && set->fields[0].enthalpy)
        enthalpy_start(set->fields[0].enthalpy, false);
    scalars_note_extremes(set);
    return true;
}

/* Walls that read each other's values, as in a surface reaction, take turns until they agree. */
static void reconcile_walls(Scalars *set)
{
    enum { MOST_TURNS = 200 };
    bool coupled = false;
    for (int n = 0; n < set->total; n++)
        coupled |= set->fields[n].coupled_walls;
    for (int turn = 0; coupled && turn < MOST_TURNS; turn++) {
        double change = 0;
        for (int n = 0; n < set->total; n++)
            if (set->fields[n].coupled_walls)
                change = greater(scalar_reclose_boundaries(&set->fields[n]), change);
        coupled = team_max(set->setting->team, change) > 1e-13;
    }
}

void scalars_settle_coefficients(Scalars *set, double time)
{
    for (int n = 0; n < set->total; n++)
        scalar_sample_boundaries(&set->fields[n], time);
    for (int n = 0; n < set->total; n++)
        scalar_update_diffusivity(&set->fields[n], time);
    for (int n = 0; n < set->total; n++)
        scalar_close_boundaries(&set->fields[n]);
    reconcile_walls(set);
    for (int n = 0; n < set->total; n++) {
        scalar_update_cargo(&set->fields[n]);
        walls_update(&set->fields[n].walls, time);
    }
    if (set->algebraic_flux)
        set->apply_flux(set->algebraic_flux, time);
    split_settle(set, time);
}

static void settle_velocities(Scalars *set, double time, bool with_fields)
{
    if (!set->velocity_held) {
        velocity_follow(set->velocity, time, with_fields);
        for (int n = 0; n < set->count; n++)
            if (set->fields[n].drift)
                drift_update(set->fields[n].drift, time, with_fields);
    }
    scalars_settle_coefficients(set, time);
}

/* A velocity that follows the fields reads their boundary values, which may depend on it. Starting
 * from rest each time keeps the outcome free of what went before. */
void scalars_settle(Scalars *set, double time)
{
    velocity_move_to(set->velocity, time);
    settle_velocities(set, time, false);
    const bool has_potentials = set->total > set->count;
    if (has_potentials && !failed(&set->fault))
        potentials_solve(set, time, &set->fault);
    if (has_potentials || set->follows_fields)
        settle_velocities(set, time, true);
}

bool scalars_check_potentials(const Scalars *set, Error *error)
{
    if (failed(&set->fault))
        *error = set->fault;
    return !failed(&set->fault);
}

bool scalars_are_carried(const Scalars *set)
{
    for (int n = 0; n < set->count; n++)
        if (equation_flow(&set->fields[n].equation))
            return true;
    return false;
}

double scalars_courant_rate(const Scalars *set)
{
    double rate = set->velocity ? carrier_courant_rate(&set->velocity->carrier) : 0;
    for (int n = 0; n < set->count; n++)
        if (set->fields[n].drift)
            rate = greater(rate, carrier_courant_rate(&set->fields[n].drift->total.carrier));
    return rate;
}

ExplicitRates scalars_transport_rates(Scalars *set)
{
    if (set->rates_known && !set->rates_change)
        return set->rates;
    set->rates = (ExplicitRates){0};
    for (int n = 0; n < set->count; n++)
        set->rates = rates_greater(set->rates, rates_explicit(&set->fields[n].equation));
    set->rates_known = true;
    return set->rates;
}

double scalars_source_rate(Scalars *set, double time)
{
    double fastest = 0;
    for (int n = 0; n < set->count; n++) {
        Source *own = &set->fields[n].source;
        fastest = greater(source_sensitivity(own, own->field, time), fastest);
        for (int m = 0; m < n && own->uses_others; m++) {
            Source *other = &set->fields[m].source;
            if (!other->uses_others)
                continue;
            /* The product is free of the two fields' units. */
            double there = source_sensitivity(other, own->field, time);
            fastest = greater(sqrt(there * source_sensitivity(own, other->field, time)), fastest);
        }
    }
    return fastest;
}

void scalars_note_extremes(Scalars *set)
{
    set->widened = false;
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        Range range = vector_range(&set->setting->cells.block, scalar->equation.values);
        const double before = scalar->extremes[1] - scalar->extremes[0];
        scalar->extremes[0] = lesser(range.least, scalar->extremes[0]);
        scalar->extremes[1] = greater(range.most, scalar->extremes[1]);
        set->widened |= scalar->extremes[1] - scalar->extremes[0] > 2 * before;
    }
}

bool scalars_check_data(Scalars *set, double time, bool with_fields, Error *error)
{
    for (int n = 0; n < all_of(set); n++)
        if (!scalar_check_data(&set->fields[n], time, with_fields, error))
            return false;
    return true;
}

bool scalars_check_bounded(Scalars *set, Error *error)
{
    for (Scalar *scalar = set->fields; scalar < set->fields + all_of(set); scalar++)
        if (!check_bounded(scalar->spec->name, scalar->equation.grid, scalar->equation.values,
                           error))
            return false;
    return true;
}
