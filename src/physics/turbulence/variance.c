#include "physics/turbulence/variance.h"

#include "grid/vector.h"
#include "physics/common/fault.h"
#include "physics/turbulence/algebraic_flux.h"
#include "physics/turbulence/k_epsilon_sources.h"

#include <omp.h>

/* The time of the temperature's fluctuations over that of the velocity's. */
static const double TIME_RATIO = 0.5;

/* The fluctuation that is too small to matter, as shares of T's range and of T itself. */
static const double SMALL_OF_RANGE = 1e-2, SMALL_OF_LEVEL = 1e-5;

static const LinearTarget ROUGH = {0.03, 0, 20};

static void clip_row(const void *context, const Row *row)
{
    const Scalar *variance = context;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        variance->equation.values[at] = variance_at(variance, at);
}

void variance_clip(const KEpsilon *model)
{
    if (!model->variance)
        return;
    sweep(&model->setting->cells.block, clip_row, model->variance);
    model->variance->equation.complete = false;
}

bool variance_start(const KEpsilon *model, Error *error)
{
    if (!model->variance)
        return true;
    const Formula *initial = model->variance->spec->initial;
    const Range range =
        vector_range(&model->setting->cells.block, model->variance->equation.values);
    if (range.least < 0 && !(model->setting->passage->open && range.most > 0))
        return fail_at(error, initial->origin, "`%s` falls to %.3g; keep it from being negative",
                       initial->text, range.least);
    variance_clip(model);
    return true;
}

typedef struct {
    const KEpsilon *model;
    const double *eddy_viscosity;
    double caution, rate, small;
} Job;

/* In a stable layer the lift takes variance away far faster than the eddies do. */
static void source_row(const void *context, const Row *row)
{
    const Job *job = context;
    const KEpsilon *model = job->model;
    const Scalar *heat = model->scalars->fields;
    const AlgebraicFlux *flux = model->scalars->algebraic_flux;
    const Equation *equation = &model->variance->equation;
    for (int i = 0; i < row->n; i++) {
        const Row cell = row_part(row, i, 1);
        const Turbulence eddies = turbulence_at(model, cell.at);
        const double isotropic =
            job->eddy_viscosity[cell.at] / model->walls->density / heat->spec->turbulent_number;
        double gradient[AXES], gain = 0, lifted = 0;
        algebraic_flux_gradient(heat, &cell, gradient);
        for (int a = 0; a < AXES; a++) {
            for (int b = 0; b < AXES && flux->excess[a][b]; b++)
                if (gradient[a] != 0 && gradient[b] != 0)
                    gain += 2 * gradient[a] * gradient[b] *
                            (flux->excess[a][b][cell.at] + (a == b) * isotropic);
            if (flux->lift[a] && gradient[a] != 0)
                lifted += 2 * flux->lift[a][cell.at] * gradient[a];
        }
        const double decay = eddies.epsilon / eddies.k / TIME_RATIO;
        equation->source_at[cell.at] =
            gain - (decay + lifted) * variance_at(model->variance, cell.at);
        equation->decay_at[cell.at] = job->caution * (decay + greater(lifted, 0));
    }
}

enum { RESIDUAL, SCALE, NORMS };

static void weigh_row(const void *context, const Row *row)
{
    const Job *job = context;
    const KEpsilon *model = job->model;
    double *residual = model->setting->work.residual + row->at, scale[ROW_MAX];
    balance_storage(&model->variance->equation, row, scale);
    for (int i = 0; i < row->n; i++) {
        const Turbulence eddies = turbulence_at(model, row->at + i);
        const double value = variance_at(model->variance, row->at + i);
        if (value == 0 && residual[i] < 0)
            residual[i] = 0;
        scale[i] *= (value + job->small) * (job->rate + eddies.epsilon / eddies.k);
    }
    tally_add_products(&row->tallies[RESIDUAL], residual, residual, row->n);
    tally_add_products(&row->tallies[SCALE], scale, scale, row->n);
}

static double small_variance(const Scalar *heat)
{
    const double small = SMALL_OF_RANGE * (heat->extremes[1] - heat->extremes[0]) +
                         SMALL_OF_LEVEL * fabs(heat->extremes[1]);
    return small * small;
}

/* Leaves it in the work field, and returns it over its scale. */
static double find_residual(const KEpsilon *model, Carriage carriage)
{
    const Fields *fields = &model->setting->fields;
    const Block *block = &model->setting->cells.block;
    const Job job = {model, fields->view(fields->owner, FIELD_EDDY_VISCOSITY).values,
                     carriage.caution, carriage.storage_rate + carriage.speed / carriage.length,
                     small_variance(model->scalars->fields)};
    const Balance balance = {
        .terms = ALL_TERMS, .rate = carriage.storage_rate, .base = model->variance->base};
    sweep(block, source_row, &job);
    implicit_residual(&model->variance->equation, &balance, false, model->setting->work.residual);
    Tally norms[NORMS];
    sweep_reduce(block, weigh_row, &job, norms, NORMS);
    const double residual = sqrt(tally_sum(&norms[RESIDUAL]));
    return residual == 0 ? 0 : residual / greater(sqrt(tally_sum(&norms[SCALE])), residual);
}

bool variance_correct(const KEpsilon *model, Carriage carriage, bool *converged, Error *error)
{
    Scalar *variance = model->variance;
    if (!variance)
        return true;
    const Workspace *work = &model->setting->work;
    const double started = omp_get_wtime();
    if (!model->buoyancy)
        scalars_settle_coefficients(model->scalars, carriage.time);
    const double residual = variance->report->residual = find_residual(model, carriage);
    if (!isfinite(residual))
        return fail_diverged(variance->spec->name, variance->equation.grid, work->residual,
                             "start k and epsilon nearer to their values in the flow", error);
    *converged &= residual <= greater(model->setting->spec->solver.tolerance, 1e-12);
    if (!scalar_linearise(variance, greater(carriage.rate, carriage.storage_rate), error))
        return false;
    variance->report->iterations =
        linear_solve(variance->implicit.solver, work->residual, work->correction, ROUGH).iterations;
    double *values = variance->equation.values;
    vector_combine(&model->setting->cells.block, values, 1, values, 1, work->correction);
    variance_clip(model);
    variance->report->seconds += omp_get_wtime() - started;
    return true;
}
