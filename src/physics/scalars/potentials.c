#include "physics/scalars/potentials.h"

#include "base/numbers.h"
#include "physics/common/fault.h"
#include "physics/scalars/scalars_steady.h"

#include <math.h>
#include <omp.h>

enum { MOST_ITERATIONS = 500, ANDERSON_DEPTH = 6 };
static const double INNER_REDUCTION = 0.03;

/* A load that has fallen to this share of its largest counts as none. */
static const double FADED = 1e-6;

static bool reads_potentials(const Scalars *set, const Formula *formula)
{
    for (int n = set->count; n < set->total; n++)
        if (formula_uses_field(formula, FIELD_TRANSPORTED + n))
            return true;
    return false;
}

static bool is_linear(const Scalars *set, const Scalar *scalar)
{
    return !reads_potentials(set, scalar->spec->diffusivity) &&
           !reads_potentials(set, scalar->spec->source) && scalar->equation.source_slope <= 0 &&
           !scalar->nonlinear_walls;
}

/* What the errors of the other fields may leave of a source that is their difference. */
static double source_noise(Scalars *set, Scalar *scalar, double time)
{
    const Setting *setting = set->setting;
    double noise = 0;
    for (const Scalar *other = set->fields; other < set->fields + set->count; other++)
        noise += source_sensitivity(&scalar->source, other->source.field, time) *
                 range_magnitude(vector_range(&setting->cells.block, other->equation.values));
    return greater(100 * setting->spec->solver.tolerance, FADED) * noise *
           grid_total_volume(&setting->cells);
}

static bool check_balance(Scalars *set, Scalar *scalar, double time, Defect defect,
                          double imbalance, Error *error)
{
    const double tolerated = TOLERATED_IMBALANCE * defect.gross + defect.floor;
    return fabs(imbalance) <= tolerated || defect.gross == 0 ||
           fabs(imbalance) <= tolerated + source_noise(set, scalar, time) ||
           fail(error, STATUS_DIVERGED,
                "the steady scalar %s has no solution at t = %g: sources and fluxes add up to "
                "%.3g, and no boundary takes that away; give a boundary a value, or subtract the "
                "source's mean",
                scalar->spec->name, time, imbalance);
}

static bool correct(Scalars *set, Scalar *scalar, double time, bool *met, Error *error)
{
    const Workspace *work = &set->setting->work;
    source_update(&scalar->source, time);
    source_linearise(&scalar->source);
    const Defect defect =
        implicit_residual(&scalar->equation, &(Balance){.terms = ALL_TERMS}, true, work->residual);
    if (!isfinite(defect.residual))
        return fail_diverged(scalar->spec->name, scalar->equation.grid, work->residual,
                             "check its source, diffusivity and boundaries", error);
    if (scalar->largest_load == 0)
        scalar->largest_load = defect.load > 0 ? defect.load : defect.residual;
    const double load = greater(defect.load, FADED * scalar->largest_load);
    const double target = greater(set->setting->spec->solver.tolerance * load, defect.floor);
    scalar->report->residual = load > 0 ? defect.residual / load : 0;
    *met = defect.residual <= target;
    if (*met)
        return true;
    if (!scalar_linearise(scalar, 0, error))
        return false;

    /* Only the solver knows what is left of a singular problem's residual without its sum. */
    const LinearResult result = linear_solve(
        scalar->implicit.solver, work->residual, work->correction,
        (LinearTarget){is_linear(set, scalar) ? 0 : INNER_REDUCTION, target / 2, MOST_ITERATIONS});
    const bool sets_level = result.singular && scalar->source.uses_own;
    *met = result.reason == LINEAR_CONVERGED && result.iterations == 0;
    if (*met && result.singular)
        scalar->report->residual = result.final / load;
    else
        vector_combine(&set->setting->cells.block, scalar->equation.values, 1,
                       scalar->equation.values, 1, work->correction);
    *met &= result.singular;
    scalar->equation.complete &= *met;
    scalar->report->iterations += result.iterations;
    if (result.reason != LINEAR_CONVERGED)
        return fail(error, STATUS_DIVERGED,
                    "the steady scalar %s did not converge at t = %g; keep its diffusivity above "
                    "zero everywhere",
                    scalar->spec->name, time);
    return !result.singular || (sets_level && !*met) ||
           check_balance(set, scalar, time, defect, result.imbalance, error);
}

static bool create_anderson(Scalars *set, Error *error)
{
    Arena *arena = &set->setting->arena;
    const int count = set->total - set->count;
    Equation **equations = arena_allocate(arena, (size_t)count, sizeof(Equation *));
    for (int n = 0; equations && n < count; n++)
        equations[n] = &set->fields[set->count + n].equation;
    if (equations)
        set->potential_anderson = anderson_create(equations, count, ANDERSON_DEPTH, arena);
    return team_allocated(set->setting->team, arena, error);
}

static bool correct_all(Scalars *set, double time, Scalar **unmet, Error *error)
{
    *unmet = NULL;
    for (int n = set->count; n < set->total; n++) {
        Scalar *scalar = &set->fields[n];
        const double started = omp_get_wtime();
        bool met = false;
        if (!correct(set, scalar, time, &met, error))
            return false;
        scalar->report->seconds += omp_get_wtime() - started;
        *unmet = met ? *unmet : scalar;
    }
    return true;
}

static void accelerate(Scalars *set, double time)
{
    for (int n = set->count; n < set->total; n++)
        set->scales[n] = range_magnitude(
            vector_range(&set->setting->cells.block, set->fields[n].equation.values));
    anderson_mix(set->potential_anderson, set->scales + set->count);
    scalars_settle_coefficients(set, time);
}

bool potentials_solve(Scalars *set, double time, Error *error)
{
    bool linear = true;
    for (int n = set->count; n < set->total; n++)
        linear &= is_linear(set, &set->fields[n]);
    if (!linear && !set->potential_anderson && !create_anderson(set, error))
        return false;
    if (!linear)
        anderson_forget(set->potential_anderson);
    Scalar *unmet = NULL;
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        if (!linear)
            anderson_begin(set->potential_anderson);
        if (!correct_all(set, time, &unmet, error))
            return false;
        if (!unmet)
            return true;
        if (!linear)
            accelerate(set, time);
    }
    return fail(error, STATUS_DIVERGED,
                "the steady scalar %s did not converge at t = %g: its residual is %.2g; start it "
                "nearer the answer with 'initial'",
                unmet->spec->name, time, unmet->report->residual);
}
