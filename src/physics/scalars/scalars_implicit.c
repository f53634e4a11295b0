#include "physics/scalars/scalars_implicit.h"

#include "base/numbers.h"
#include "physics/common/fault.h"
#include "physics/scalars/exchange.h"
#include "physics/scalars/scalar_account.h"

#include <omp.h>

enum {
    MOST_ITERATIONS = 500,
    ANDERSON_DEPTH = 6,
    MOST_ATTEMPTS = 100,
    GUARDED_ITERATIONS = 200,
    GUARDED_PARTS = 4,
    SPELL = 25
};
static const double LEAST_SHARE = 1e-6;

/* A correction of a nonlinear balance need not be more exact than its matrix. */
static const double INNER_REDUCTION = 0.03;

/* Both schemes become terms(f) = rate*capacity*volume*(f - base). Each returns the rate. */
static double backward_difference(Scalars *set, Step step)
{
    double ratio = set->last_step > 0 ? step.length / set->last_step : 0;
    const double reach = exchange_limit_reach(set, step, ratio / (1 + 2 * ratio));
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        vector_combine(&set->setting->cells.block, scalar->base, 1, scalar->start,
                       step.length * reach, scalar->trend);
        account_add(&scalar->account, scalar->account.books.last_step, ratio * reach);
    }
    return 1 / ((1 - reach) * step.length);
}

static double weighted_difference(Scalars *set, Step step, double weight)
{
    scalars_settle(set, step.from);
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        source_update(&scalar->source, step.from);
        scalar_explicit_update(scalar, (1 - weight) * step.length, 0, NULL, scalar->base);
        scalar_book(scalar, (1 - weight) * step.length, set->setting->work.residual);
    }
    return 1 / (weight * step.length);
}

/* Extrapolation could take a field to where its formulas are undefined, as below zero. */
static void guess(Scalars *set, Step step)
{
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        bool extrapolates = set->last_step > 0 && !scalar->enthalpy &&
                            !scalar->diffusivity.uses_fields && !scalar->source.uses_own;
        vector_combine(&set->setting->cells.block, scalar_state(scalar)->values, 1, scalar->start,
                       extrapolates ? step.length : 0, scalar->trend);
        scalar->equation.complete = false;
        scalar->largest_load = 0;
        scalar->report->iterations = 0;
    }
}

static bool create_anderson(Scalars *set, Error *error)
{
    Arena *arena = &set->setting->arena;
    Equation **equations = arena_allocate(arena, (size_t)set->count, sizeof(Equation *));
    for (int n = 0; equations && n < set->count; n++)
        equations[n] = scalar_state(&set->fields[n]);
    if (equations)
        set->anderson = anderson_create(equations, set->count, ANDERSON_DEPTH, arena);
    return team_allocated(set->setting->team, arena, error);
}

static bool fail_unconverged(Scalar *scalar, Error *error)
{
    return fail(error, STATUS_DIVERGED,
                "%s did not converge within the step: its residual is %.2g, and it is largest at "
                "%s; take a shorter step",
                scalar->spec->name, scalar->report->residual,
                place_of_extreme(scalar->equation.grid, scalar->equation.values).text);
}

/* The first residual of a fast reaction or a steep front may be far more than the field holds, and
 * an error in proportion to it would show in the total. */
static double most_load(const Scalar *scalar, double rate)
{
    const bool reacts = scalar->setting->spec->transported_count > 1 &&
                        (scalar->source.uses_fields || scalar->equation.source_slope != 0);
    if (scalar->enthalpy || !(reacts || scalar->diffusivity.uses_fields))
        return INFINITY;
    const double size = greater(-scalar->extremes[0], scalar->extremes[1]);
    return rate * scalar->equation.capacity * size * grid_volume_norm(scalar->equation.grid);
}

/* Corrects one field unless it meets its balance already; `*met` says whether it now must. */
static bool correct(Scalar *scalar, double time, double rate, bool *met, Error *error)
{
    const Workspace *work = &scalar->setting->work;
    source_update(&scalar->source, time);
    const Defect defect = scalar_residual(scalar, rate, scalar->base);
    if (!isfinite(defect.residual))
        return fail_diverged(scalar->spec->name, scalar->equation.grid, work->residual,
                             "check the sources and boundaries, or take a shorter step", error);
    double load = greater(defect.load, lesser(greater(scalar->largest_load, defect.residual),
                                              most_load(scalar, rate)));
    double target = greater(scalar->setting->spec->solver.tolerance * load,
                            defect.floor + scalar->source_round_off);
    scalar->largest_load = load;
    scalar->report->residual = load > 0 ? defect.residual / load : 0;
    *met = defect.residual <= target;
    if (*met)
        return true;
    if (!scalar_linearise(scalar, rate, error))
        return false;
    exchange_measure(scalar, rate);
    *met = scalar_is_linear(scalar);
    LinearResult result =
        scalar_correct(scalar, (LinearTarget){*met ? 0 : INNER_REDUCTION,
                                              *met ? target : target / 2, MOST_ITERATIONS});
    exchange_hold_back(scalar);
    scalar->report->iterations += result.iterations;
    if (*met)
        scalar->report->residual = result.final / load;
    return !*met || result.reason == LINEAR_CONVERGED || fail_unconverged(scalar, error);
}

/* Corrects the linear fields, or the others. `*unmet` is one that has not converged, or NULL. */
static bool correct_all(Scalars *set, bool linear, double time, double rate, Scalar **unmet,
                        Error *error)
{
    *unmet = NULL;
    scalars_settle(set, time);
    for (int n = 0; n < set->count; n++) {
        Scalar *scalar = &set->fields[n];
        double started = omp_get_wtime();
        bool met = true;
        if (scalar_is_linear(scalar) == linear && !correct(scalar, time, rate, &met, error))
            return false;
        scalar->report->seconds += omp_get_wtime() - started;
        set->scales[n] =
            scalar->largest_load / scalar->equation.capacity * scalar_state_unit(scalar);
        *unmet = met ? *unmet : scalar;
    }
    return true;
}

static bool iterate(Scalars *set, double time, double rate, Error *error)
{
    if (!set->anderson && !create_anderson(set, error))
        return false;
    anderson_forget(set->anderson);
    if (set->fields[0].enthalpy)
        enthalpy_begin_solve(set->fields[0].enthalpy);
    Scalar *unmet = NULL;
    bool exchanges = false;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        scalar_recover(set->fields);
        /* Let go at a long step, fast reactants could settle on a false solution. */
        exchange_guard(set, iteration < GUARDED_ITERATIONS ||
                                (exchanges && set->failed_parts < GUARDED_PARTS));
        anderson_begin(set->anderson);
        if (!correct_all(set, false, time, rate, &unmet, error))
            return false;
        if (!unmet && exchanges && iteration >= GUARDED_ITERATIONS)
            return exchange_check_plunge(set, error);
        if (!unmet)
            return true;
        /* At a sharp flame the two kinds of correction may undo each other, so spells alternate. */
        if (iteration / SPELL % 2 == 0)
            exchanges = exchange_correct(set, time, rate);
        if (scalar_switched(set->fields) || (exchanges && (iteration + 1) % SPELL == 0))
            anderson_forget(set->anderson);
        else
            exchange_mix(set);
    }
    return fail_unconverged(unmet, error);
}

static bool solve(Scalars *set, double time, double rate, Error *error)
{
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++)
        scalar->stiffness = scalar->source_round_off = scalar->corrections = 0;
    Scalar *unmet = NULL;
    if (!correct_all(set, true, time, rate, &unmet, error))
        return false;
    for (int n = 0; n < set->count; n++)
        if (!scalar_is_linear(&set->fields[n]))
            return iterate(set, time, rate, error);
    return true;
}

/* A solve ends with the terms evaluated for the fields that it leaves. */
static void book(Scalars *set, double duration)
{
    for (int n = 0; n < set->count; n++)
        scalar_book(&set->fields[n], duration, NULL);
}

/* Alexander's L-stable scheme of second order, for a split step, which has no earlier level. */
static bool take_two_stages(Scalars *set, Step step, Error *error)
{
    const double share = 1 - sqrt(0.5), rate = 1 / (share * step.length);
    for (int stage = 0; stage < 2; stage++) {
        const double reach = stage * (1 - share) / share;
        for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
            vector_combine(&set->setting->cells.block, scalar->base, 1 - reach, scalar->start,
                           reach, scalar_state(scalar)->values);
            scalar->largest_load = 0;
            scalar->report->iterations *= stage;
        }
        if (!solve(set, stage == 0 ? step_time(step, share) : step.to, rate, error))
            return false;
        book(set, (stage == 0 ? 1 - share : share) * step.length);
    }
    return true;
}

double scalars_implicit_begin(Scalars *set, Step step)
{
    const TimeSpec *spec = &set->setting->spec->time;
    const double rate = spec->scheme == SCHEME_WEIGHTED
                            ? weighted_difference(set, step, spec->weight)
                            : backward_difference(set, step);
    guess(set, step);
    return rate;
}

bool scalars_implicit_step(Scalars *set, Step step, Error *error)
{
    set->failed_parts = 0;
    const TimeSpec *spec = &set->setting->spec->time;
    if (set->split && spec->scheme != SCHEME_WEIGHTED)
        return take_two_stages(set, step, error);
    const double rate = scalars_implicit_begin(set, step);
    if (!solve(set, step.to, rate, error))
        return false;
    book(set, 1 / rate);
    const bool looks_back = spec->scheme != SCHEME_WEIGHTED && set->last_step > 0;
    for (int n = 0; looks_back && set->setting->geometry->moves && n < set->count; n++)
        if (set->fields[n].equation.open)
            scalar_book_moved_trend(&set->fields[n], step.length - 1 / rate, set->last_step);
    return true;
}

void scalars_implicit_end(Scalars *set, Step step, double rate)
{
    scalars_settle(set, step.to);
    for (int n = 0; n < set->count; n++)
        scalar_complete_terms(&set->fields[n], step.to);
    book(set, 1 / rate);
}

static void copy_fields(Scalars *set, bool to_base)
{
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        double *values = scalar_state(scalar)->values;
        vector_copy(&set->setting->cells.block, to_base ? scalar->base : values,
                    to_base ? values : scalar->base);
        scalar->equation.complete = false;
        scalar->largest_load = 0;
    }
}

bool scalars_implicit_parts(Scalars *set, Step step, Error *error)
{
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++)
        vector_copy(&set->setting->cells.block, scalar->base, scalar->start);
    double done = 0, share = 0.5;
    for (int attempt = 0; attempt < MOST_ATTEMPTS && share >= LEAST_SHARE; attempt++) {
        Error fault = {0};
        copy_fields(set, false);
        set->fault = fault;
        if (!solve(set, step_time(step, done + share), 1 / (share * step.length), &fault)) {
            set->failed_parts++;
            share /= 4;
            continue;
        }
        book(set, share * step.length);
        done += share;
        if (done == 1) {
            *error = fault;
            return true;
        }
        copy_fields(set, true);
        scalars_note_extremes(set);
        share = lesser(2 * share, 1 - done);
    }
    return false;
}
