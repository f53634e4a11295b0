#include "physics/scalars/scalars_steady.h"

#include "base/numbers.h"
#include "physics/common/fault.h"

#include <math.h>
#include <omp.h>

enum { MOST_LINEAR_ITERATIONS = 500, MOST_INNER_ITERATIONS = 20 };
static const double INNER_REDUCTION = 0.1;

/* A solve that starts within this factor of its target leaves the field as good as it was. */
static const double MOVED = 10;

/* In a solved flow, residuals are set against what the flow and diffusion move across the field's
 * range, which unlike |b| does not depend on where its scale has its zero. */
static double carried_load(const Scalar *scalar, Carriage carriage)
{
    const Equation *equation = &scalar->equation;
    const Grid *grid = equation->grid;
    /* A solid that conducts or stores far more than the fluid must not loosen the tolerance. */
    const Cargo *cargo = scalar->cargo;
    const double diffusivity = cargo ? cargo_mean(cargo, scalar->diffusivity.at_nodes[0])
                                     : diffusivity_mean(&scalar->diffusivity);
    const double capacity = equation->carried_slope && cargo
                                ? cargo_mean(cargo, equation->carried_slope)
                                : equation->capacity;
    double rate = (capacity * carriage.speed + diffusivity / carriage.length) / carriage.length;
    rate += capacity * carriage.storage_rate;
    return rate * (scalar->extremes[1] - scalar->extremes[0]) * grid_volume_norm(grid);
}

static double load_of(Scalar *scalar, Defect defect, Carriage carriage)
{
    if (carriage.length > 0)
        return greater(carried_load(scalar, carriage), defect.residual);
    /* With nothing to drive it a field decays to zero, and its first residual is the only scale. */
    if (scalar->largest_load == 0)
        scalar->largest_load = defect.residual;
    return defect.load > defect.floor ? defect.load : scalar->largest_load;
}

static bool check_balance(const Scalar *scalar, Defect defect, LinearResult result, Error *error)
{
    if (!result.singular ||
        fabs(result.imbalance) <= TOLERATED_IMBALANCE * defect.gross + defect.floor ||
        defect.gross == 0)
        return true;
    return fail(error, STATUS_DIVERGED,
                "%s has no steady state: sources and fluxes add up to %.3g, and no boundary takes "
                "that away; give a boundary a value or a transfer coefficient",
                scalar->spec->name, result.imbalance);
}

/* A pocket is judged by its own sources, which those elsewhere could dwarf. */
static bool check_pockets(const Scalar *scalar, Defect defect, LinearResult result, Error *error)
{
    if (!result.singular || fabs(result.imbalance) <= defect.floor || scalar->source.uses_fields ||
        scalar->nonlinear_walls)
        return true;
    const double excess = implicit_pocket_excess(&scalar->implicit, TOLERATED_IMBALANCE,
                                                 scalar->setting->work.residual);
    return fabs(excess) <= defect.floor ||
           fail(error, STATUS_DIVERGED,
                "%s has no steady state: sources and fluxes add up to %.3g in a closed part of the "
                "domain, and no boundary takes that away; give one of its walls a value or a "
                "transfer coefficient",
                scalar->spec->name, excess);
}

/* Whether a source reads anything but the flow. */
static bool reads_scalars(const Source *source)
{
    bool any = false;
    for (int n = 0; n < source->count; n++)
        for (int v = 0; v < source->formulas[n]->variable_count; v++) {
            const Variable variable = source->formulas[n]->variables[v];
            any |= variable.kind == VARIABLE_FIELD && variable.index > FIELD_EDDY_VISCOSITY;
        }
    return any;
}

/* Whether nothing ties the field's level, so that adding a constant changes no balance. */
static bool floats(const Scalar *scalar)
{
    const Case *spec = scalar->setting->spec;
    for (int e = 0; e < spec->boundary_count; e++) {
        const ScalarCondition *condition = &spec->boundaries[e].transported[scalar->number];
        if (condition->value || condition->transfer || condition->emissivity || condition->inflow)
            return false;
    }
    return !scalar->nonlinear_walls && !reads_scalars(&scalar->source) &&
           scalar->equation.source_slope == 0;
}

/* A floating field that gains heat runs away, until its residual looks small beside its size. */
static bool check_not_drifting(const Scalar *scalar, Defect defect, Error *error)
{
    if (scalar->base || !floats(scalar))
        return true;
    const Block *block = &scalar->equation.grid->block;
    const Workspace *work = &scalar->setting->work;
    vector_fill(block, work->correction, 1);
    const double gain = vector_dot(block, work->residual, work->correction);
    /* A sink that follows the flow, as in a periodic duct, has the flow's error of the grid too. */
    if (scalar->source.uses_fields && fabs(gain) <= defect.gross / 2)
        return true;
    return check_balance(scalar, defect, (LinearResult){.singular = true, .imbalance = gain},
                         error);
}

/* In a closed domain only the source sets the level, and one such as 1 - C^2 has no slope at zero
 * to tell how far it must move. */
static void leave_flat_spot(Scalar *scalar, Defect defect, LinearResult result)
{
    const Block *block = &scalar->equation.grid->block;
    if (!result.singular || !scalar->source.uses_own ||
        fabs(result.imbalance) <= TOLERATED_IMBALANCE * defect.gross)
        return;
    const double size = range_magnitude(vector_range(block, scalar->equation.values));
    vector_shift(block, scalar->equation.values, copysign(size > 0 ? size : 1, result.imbalance));
}

/* Whether some equation may read a field other than its own. */
static bool is_coupled(const Scalars *set)
{
    bool coupled = set->setting->spec->flow.kind == FLOW_SOLVED;
    for (int n = 0; n < set->count; n++)
        coupled |= !scalar_is_linear(&set->fields[n]);
    return coupled;
}

/* The level of a field that floats, or of a pocket, needs the checks of a whole solve. */
static bool takes_cycles(const Scalar *scalar, Carriage carriage)
{
    return carriage.brisk && scalar->equation.carrier && !scalar->drift &&
           !linear_has_pockets(scalar->implicit.solver);
}

static void cycle(Scalar *scalar, Defect defect)
{
    const Workspace *work = &scalar->setting->work;
    scalar->report->iterations += implicit_cycle(
        &scalar->implicit, &scalar->equation, work->residual, defect.residual, work->correction,
        (LinearTarget){INNER_REDUCTION, defect.floor, MOST_INNER_ITERATIONS});
}

static bool correct(Scalar *scalar, Carriage carriage, bool coupled, bool *met, Error *error)
{
    const SolverSpec *solver = &scalar->setting->spec->solver;
    const Workspace *work = &scalar->setting->work;
    source_update(&scalar->source, carriage.time);
    if (!scalar_linearise(scalar, greater(carriage.rate, carriage.storage_rate), error))
        return false;
    const Defect defect = scalar_residual(scalar, carriage.storage_rate, scalar->base);
    if (!isfinite(defect.residual))
        return fail_diverged(scalar->spec->name, scalar->equation.grid, work->residual,
                             "check the sources and boundaries, or start nearer the answer", error);
    const double load = load_of(scalar, defect, carriage);
    const double target = greater(solver->tolerance * load, defect.floor);
    scalar->report->residual = load > 0 ? defect.residual / load : 0;
    scalar->report->iterations = 0;
    *met = defect.residual <= target;

    const bool linear = scalar_is_linear(scalar);
    if (!linear && *met && !check_not_drifting(scalar, defect, error))
        return false;
    if (!linear && carriage.caution > 1)
        vector_combine(&scalar->equation.grid->block, work->residual, 1 / carriage.caution,
                       work->residual, 0, work->residual);
    if (takes_cycles(scalar, carriage)) {
        cycle(scalar, defect);
        return true;
    }
    const double allowed =
        ceil((double)solver->max_iterations / linear_pace(scalar->implicit.solver));
    const LinearTarget exact = {0, target, (int)lesser(MOST_LINEAR_ITERATIONS, allowed)};
    const LinearTarget rough = {INNER_REDUCTION, defect.floor, MOST_INNER_ITERATIONS};
    const LinearResult result = scalar_correct(scalar, linear ? exact : rough);
    scalar->report->iterations = result.iterations;
    if (!check_pockets(scalar, defect, result, error))
        return false;
    if (!linear) {
        if (!*met)
            leave_flat_spot(scalar, defect, result);
        return true;
    }
    scalar->report->residual = load > 0 ? result.final / load : 0;
    /* Equations that read this field were judged on its values from before the solve. */
    const bool moved = result.iterations > 0 && result.initial > MOVED * target;
    *met = result.reason == LINEAR_CONVERGED && !(coupled && moved);
    return check_balance(scalar, defect, result, error);
}

/* Any multiple of a settled column is steady too, and the one meant holds the initial amount. */
static void restore_content(Scalar *scalar, double content)
{
    Equation *equation = &scalar->equation;
    const double factor = content / balance_content(equation);
    if (factor > 0 && isfinite(factor))
        vector_combine(&equation->grid->block, equation->values, factor, equation->values, 0,
                       equation->values);
}

bool scalars_iterate(Scalars *set, Carriage carriage, bool *converged, Error *error)
{
    scalars_settle(set, carriage.time);
    for (int n = 0; n < set->count; n++) {
        Scalar *scalar = &set->fields[n];
        double started = omp_get_wtime();
        bool met = false;
        const bool enclosed =
            !scalar->base && scalar->drift && !scalar->source.uses_fields && floats(scalar);
        const double content = enclosed ? balance_content(&scalar->equation) : 0;
        if (!correct(scalar,
                     scalar->spec->steady ? (Carriage){.caution = carriage.caution} : carriage,
                     is_coupled(set), &met, error))
            return false;
        if (enclosed)
            restore_content(scalar, content);
        *converged &= met;
        scalar->report->seconds += omp_get_wtime() - started;
    }
    scalars_note_extremes(set);
    return true;
}

bool scalars_repeat(Scalars *set, Carriage carriage, bool relinearises, Error *error)
{
    scalars_settle(set, carriage.time);
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        if (!takes_cycles(scalar, carriage))
            continue;
        const double started = omp_get_wtime();
        source_update(&scalar->source, carriage.time);
        if (relinearises && !scalar_linearise(scalar, carriage.rate, error))
            return false;
        cycle(scalar, implicit_residual(&scalar->equation, &(Balance){.terms = ALL_TERMS}, false,
                                        set->setting->work.residual));
        scalar->report->seconds += omp_get_wtime() - started;
    }
    return true;
}
