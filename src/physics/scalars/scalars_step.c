#include "physics/scalars/scalars_step.h"

#include "base/numbers.h"
#include "physics/common/fault.h"
#include "physics/scalars/scalar_account.h"
#include "physics/scalars/scalars_backlog.h"
#include "physics/scalars/scalars_implicit.h"
#include "physics/scalars/scalars_split.h"

#include <omp.h>
#include <stdio.h>

/* An implicit step costs about as much as this many Runge-Kutta steps. */
static const double MOST_SUBSTEPS = 12;
static const double MOST_RESCUE_SUBSTEPS = 1e4;
static const double SAFETY = 0.95;
enum { UNSTABLE_STREAK = 8 };

/* The bend that a melting front leaves in T at any step, as a share of T's drop across it. */
static const double FRONT_RIPPLE = 0.1;

static bool takes_euler_steps(const Scalars *set)
{
    return set->setting->spec->time.scheme == SCHEME_EXPLICIT && !scalars_are_carried(set);
}

/* Whether a source may be faster than its present slope says: one that is not straight or that
 * moves, or a chain of them. */
static bool has_hidden_rates(const Scalars *set)
{
    for (int n = 0; n < set->count; n++)
        if (set->fields[n].source.uses_fields || set->fields[n].source.uses_time)
            return true;
    return set->follows_fields;
}

double scalars_first_step(const Scalars *set)
{
    for (int n = 0; n < set->count; n++)
        if (set->fields[n].source.uses_fields)
            return STEP_SHORTEST * set->setting->spec->time.end;
    return INFINITY;
}

StepWish scalars_wish(Scalars *set, double time)
{
    const TimeSpec *spec = &set->setting->spec->time;
    const ExplicitRates rates = scalars_transport_rates(set);
    const double source_rate = scalars_source_rate(set, time);
    const double explicit_step = SAFETY / (rates.safe + source_rate);
    const double source_step = STEP_OF_SOURCE / source_rate / spec->refinement;
    StepWish wish = {.longest = INFINITY, .accurate = source_step};
    if (has_hidden_rates(set))
        wish.accurate = lesser(wish.accurate, spec->end / 1000 / spec->refinement);

    const double crossing = 1 / scalars_courant_rate(set);
    if (spec->scheme == SCHEME_AUTO) {
        if (set->setting->spec->flow.kind != FLOW_SOLVED)
            wish.longest = crossing;
        const double substeps = set->setting->geometry->moves ? 1 : MOST_SUBSTEPS;
        wish.accurate = lesser(wish.accurate, substeps * explicit_step);
        wish.cheap = explicit_step;
        wish.cheap_up_to = (MOST_SUBSTEPS + 1) * explicit_step;
    } else if (spec->scheme == SCHEME_EXPLICIT) {
        double substeps = spec->cfl > 0 ? MOST_SUBSTEPS : 1;
        wish.longest =
            lesser(substeps * explicit_step, source_step / (scalars_are_carried(set) ? 1 : 10));
    } else {
        wish.accurate = lesser(wish.accurate, 1 / rates.diffusive);
        wish.accurate = lesser(wish.accurate, (spec->cfl > 0 ? spec->cfl : 0.25) * crossing);
        wish.longest = explicit_step / step_explicit_share(spec);
    }
    if (spec->cfl > 0)
        wish.longest =
            lesser(spec->scheme == SCHEME_AUTO ? INFINITY : wish.longest, spec->cfl * crossing);
    else
        wish.longest = lesser(wish.longest, split_preferred_step(set));
    return wish;
}

void scalars_begin_step(Scalars *set)
{
    for (int n = set->count; n < set->total; n++)
        set->fields[n].report->iterations = 0;
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++)
        if (scalar->trend || set->setting->geometry->moves)
            vector_copy(&set->setting->cells.block, scalar->start, scalar_state(scalar)->values);
    const Enthalpy *enthalpy = set->count > 0 ? set->fields[0].enthalpy : NULL;
    if (enthalpy && enthalpy->start)
        vector_copy(&set->setting->cells.block, enthalpy->start, enthalpy->heat->values);
}

void scalars_anticipate(Scalars *set, Step step, double time)
{
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        vector_combine(&set->setting->cells.block, scalar_state(scalar)->values, 1, scalar->start,
                       set->last_step > 0 ? time - step.from : 0, scalar->trend);
        scalar->equation.complete = false;
    }
    if (set->count > 0)
        scalar_recover(set->fields);
    scalars_settle(set, time);
}

static void compute_stage(Scalars *set, Stage stage)
{
    scalars_settle(set, stage.time);
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        double started = omp_get_wtime();
        source_update(&scalar->source, stage.time);
        scalar_explicit_update(scalar, stage.length, stage.anchor_weight,
                               stage.anchor_weight > 0 ? scalar->base : NULL, scalar->next);
        scalar_book_stage(scalar, stage.share * stage.length);
        *scalar->report =
            (EquationReport){.name = scalar->spec->name,
                             .seconds = scalar->report->seconds + omp_get_wtime() - started};
    }
}

/* Leaves the values from before the stage in `next`. */
static void explicit_stage(Scalars *set, Stage stage)
{
    if (set->backlog)
        backlog_add(set, stage);
    else
        compute_stage(set, stage);
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++)
        equation_swap(scalar_state(scalar), &scalar->next);
    scalar_recover(set->fields);
}

/* Shu and Osher's third-order scheme is a mean of Euler steps, and so keeps their bounds. */
static void runge_kutta_step(Scalars *set, Step step)
{
    explicit_stage(set, (Stage){step.from, step.length, 0, 1.0 / 6});
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        double *first = scalar->next;
        scalar->next = scalar->base;
        scalar->base = first;
    }
    explicit_stage(set, (Stage){step.to, step.length, 0.75, 1.0 / 6});
    explicit_stage(set, (Stage){step_time(step, 0.5), step.length, 1.0 / 3, 2.0 / 3});
}

static void runge_kutta_steps(Scalars *set, Step step, int count)
{
    for (int n = 0; n < count; n++)
        runge_kutta_step(set, (Step){step_time(step, (double)n / count), step.length / count,
                                     step_time(step, (double)(n + 1) / count)});
}

/* The rates at both ends of the step, with the sources'. */
static ExplicitRates rates_of_step(Scalars *set, Step step)
{
    ExplicitRates rates = {0};
    if (set->rates_change) {
        scalars_settle(set, step.to);
        rates = scalars_transport_rates(set);
    }
    if (backlog_is_empty(set))
        scalars_settle(set, step.from);
    rates = rates_greater(rates, scalars_transport_rates(set));
    double source_rate = scalars_source_rate(set, step.from);
    rates.safe += source_rate;
    rates.stable += source_rate / 2;
    return rates;
}

/* Whether the step changed a field by over half its range, and widened the range. */
static bool is_erratic(Scalar *scalar)
{
    const Block *block = &scalar->equation.grid->block;
    Range before = vector_range(block, scalar->start),
          after = vector_range(block, scalar_state(scalar)->values);
    vector_combine(block, scalar->next, 1, scalar_state(scalar)->values, -1, scalar->start);
    double span = before.most - before.least;
    return !(range_magnitude(vector_range(block, scalar->next)) <= span / 2 ||
             after.most - after.least <= span);
}

/* An unstable step may take thousands of steps to overflow, and the run could end before. */
static bool watch_stability(Scalars *set, double stable_step, Error *error)
{
    Scalar *erratic = NULL;
    backlog_clear(set);
    for (int n = 0; n < set->count && !erratic; n++)
        erratic = is_erratic(&set->fields[n]) ? &set->fields[n] : NULL;
    set->unstable_steps = erratic ? set->unstable_steps + 1 : 0;
    if (!erratic || set->unstable_steps < UNSTABLE_STREAK)
        return true;
    char cure[128];
    snprintf(cure, sizeof cure, "take a step under %.3g, or use `scheme: implicit`", stable_step);
    return fail_diverged(erratic->spec->name, erratic->equation.grid, erratic->equation.values,
                         cure, error);
}

typedef struct {
    const Equation *equation;
    const double *start;
    double *trend, length;
} Trend;

static void trend_row(const void *context, const Row *row)
{
    const Trend *job = context;
    const double *values = job->equation->values + row->at, *start = job->start + row->at;
    double *trend = job->trend + row->at, inverse = 1 / job->length, bend[ROW_MAX];
#pragma omp simd
    for (int i = 0; i < row->n; i++) {
        double change = values[i] - start[i];
        bend[i] = fabs(change - job->length * trend[i]);
        trend[i] = change * inverse;
    }
    balance_drop_held(job->equation, row, bend);
    tally_add_products(row->tallies, bend, bend, row->n);
    tally_peak(row->tallies, bend, row->n);
}

/* Returns the curvature. The largest counts too, lest a small hot spot be lost in the mean. */
static double update_trend(Scalar *scalar, double length)
{
    const Block *block = &scalar->equation.grid->block;
    Tally bend = tally_empty();
    sweep_box_tallied(block, block_box(block), trend_row,
                      &(Trend){scalar_state(scalar), scalar->start, scalar->trend, length}, &bend,
                      1);
    account_close_step(&scalar->account, &bend);
    /* H bends sharply in every cell that a front passes, so T judges the step. */
    Enthalpy *enthalpy = scalar->enthalpy;
    if (enthalpy)
        sweep_reduce(block, trend_row,
                     &(Trend){&scalar->equation, enthalpy->start, enthalpy->trend, length}, &bend,
                     1);
    const double ripple = enthalpy ? FRONT_RIPPLE * enthalpy_front_drop(enthalpy) : 0;
    double rms = sqrt(tally_sum(&bend) / (double)block_total_cells(block));
    double round_off = 1e-9 * greater(-scalar->extremes[0], scalar->extremes[1]);
    return greater(rms, 0.05 * bend.peak) /
           (greater(scalar->extremes[1] - scalar->extremes[0], round_off) +
            ripple / STEP_CURVATURE);
}

static bool is_convective(Scalars *set)
{
    const double fluid_speed = set->velocity ? velocity_peak(set->velocity) : 0;
    bool convective = false;
    for (int n = 0; n < set->count; n++) {
        const Scalar *scalar = &set->fields[n];
        const double speed = scalar->drift ? velocity_peak(&scalar->drift->total) : fluid_speed;
        if (speed == 0)
            continue;
        double diffusivity = diffusivity_mean(&scalar->diffusivity) / scalar->equation.capacity;
        convective |= step_is_convective(&set->setting->cells, speed, diffusivity);
    }
    return convective;
}

/* A source that switches, as a thermostat does, may leave an implicit step with no solution. */
static bool take_implicit_step(Scalars *set, Step step, double substeps, Error *error)
{
    for (int n = 0; n < set->count; n++)
        account_mark(&set->fields[n].account);
    if (scalars_implicit_step(set, step, error))
        return true;
    for (int n = 0; n < set->count; n++)
        account_revert(&set->fields[n].account);
    if (error->status != STATUS_DIVERGED)
        return false;
    if (set->setting->spec->time.scheme != SCHEME_AUTO || !(substeps <= MOST_RESCUE_SUBSTEPS))
        return scalars_implicit_parts(set, step, error);
    *error = set->fault = (Error){0};
    scalars_anticipate(set, step, step.from);
    runge_kutta_steps(set, step, (int)substeps);
    return true;
}

static bool take_step(Scalars *set, Step step, ExplicitRates rates, Error *error)
{
    const TimeSpec *spec = &set->setting->spec->time;
    double substeps = greater(ceil(step.length * rates.safe), 1);
    if (takes_euler_steps(set) || (spec->scheme == SCHEME_WEIGHTED && spec->weight == 0))
        explicit_stage(set, (Stage){step.from, step.length, 0, 1});
    else if (spec->scheme == SCHEME_EXPLICIT)
        runge_kutta_steps(set, step,
                          spec->step > 0 ? 1 : (int)lesser(substeps, MOST_RESCUE_SUBSTEPS));
    else if (spec->scheme == SCHEME_AUTO && substeps <= MOST_SUBSTEPS &&
             !set->setting->geometry->moves && (spec->step == 0 || is_convective(set)))
        runge_kutta_steps(set, step, (int)substeps);
    else
        return take_implicit_step(set, step, substeps, error);
    return true;
}

static bool take_watched_step(Scalars *set, Step step, Error *error)
{
    const TimeSpec *spec = &set->setting->spec->time;
    const bool implicit = spec->scheme != SCHEME_AUTO && step_explicit_share(spec) == 0;
    const ExplicitRates rates = implicit ? (ExplicitRates){0} : rates_of_step(set, step);
    const double stable_step = 1 / (step_explicit_share(spec) * rates.stable);
    const bool risky = spec->step > 0 && step.length > stable_step;
    if (risky)
        backlog_clear(set);
    for (Scalar *scalar = set->fields; risky && scalar < set->fields + set->count; scalar++)
        vector_copy(&set->setting->cells.block, scalar->start, scalar_state(scalar)->values);

    return take_step(set, step, rates, error) &&
           (!risky || watch_stability(set, stable_step, error));
}

/* A split scheme has no stages at which the velocity could follow the fields. That of the fields
 * extrapolated to the middle of the step keeps it second order. */
static void hold_middle_velocity(Scalars *set, Step step)
{
    scalars_anticipate(set, step, step_time(step, 0.5));
    set->velocity_held = true;
    scalars_anticipate(set, step, step.from);
}

/* A tabulated curve goes on where its formulas do not, so every step is checked. */
static bool follow_enthalpy(Scalars *set, double time, Error *error)
{
    Scalar *heat = set->fields;
    if (heat->enthalpy->uses_fields) {
        scalar_recover(heat);
        scalars_settle(set, time);
    }
    if (capacity_check(&heat->capacity, time, error))
        return true;
    error->status = STATUS_DIVERGED;
    return false;
}

bool scalars_advance(Scalars *set, Step step, double *accurate_step, Error *error)
{
    if (set->split && set->follows_fields)
        hold_middle_velocity(set, step);
    const bool taken = set->split ? split_advance(set, step, take_watched_step, error)
                                  : take_watched_step(set, step, error);
    set->velocity_held = false;
    return taken && scalars_finish_step(set, step, accurate_step, error);
}

bool scalars_finish_step(Scalars *set, Step step, double *accurate_step, Error *error)
{
    if (!backlog_is_empty(set) && !set->fields[0].trend)
        return true;
    backlog_clear(set);
    scalars_settle(set, step.to);
    if (set->fields[0].enthalpy && !follow_enthalpy(set, step.to, error))
        return false;
    if (!set->fields[0].trend)
        return true;
    scalars_note_extremes(set);
    for (int n = 0; n < set->count; n++) {
        double curvature = update_trend(&set->fields[n], step.length);
        if (set->last_step > 0)
            *accurate_step = lesser(step_for_curvature(step.length, curvature), *accurate_step);
    }
    set->last_step = step.length;
    return true;
}
