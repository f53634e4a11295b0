#include "physics/turbulence/k_epsilon.h"

#include "grid/vector.h"
#include "physics/common/fault.h"
#include "physics/sampling/initial.h"
#include "physics/turbulence/algebraic_flux.h"
#include "physics/turbulence/k_epsilon_sources.h"

#include <omp.h>

/* How far towards a wall its distance is looked for, in cells. */
enum { WALL_REACH = 64 };

/* The least values, as a share of the largest initial ones. */
static const double FLOOR = 1e-16;

/* The factors by which a correction may raise and lower a value, and a mixing change it. */
static const double MOST_GROWTH = 10, MOST_FALL = 2, MOST_MIXING = 2;

/* The least first guess of a steady run: of k over the speed squared, and of the eddy viscosity
 * over the speed times the domain's width. */
static const double FIRST_ENERGY = 1e-3, FIRST_VISCOSITY = 1e-4;

static const LinearTarget ROUGH = {0.03, 0, 20};

/* Where k and epsilon both die away, their ratio may mean nothing. So the mixing length is kept
 * within the domain, unless that has no bounds. */
static double largest_eddy(const Grid *cells)
{
    for (int side = 0; side < SIDES; side++)
        if (block_has_side(&cells->block, side))
            return grid_longest_extent(cells);
    return INFINITY;
}

static void create_field(KEpsilon *model, int n)
{
    Setting *setting = model->setting;
    const Block *block = &setting->cells.block;
    Equation *equation = &model->fields[n].equation;
    equation->source_at = block_field(block, &setting->arena);
    equation->decay_at = block_field(block, &setting->arena);
    equation->advective = true;
    if (setting->spec->time.steady && n < TURBULENT_FIELDS)
        model->logarithms[n] =
            (Equation){.grid = &setting->cells, .values = block_field(block, &setting->arena)};
}

KEpsilon *k_epsilon_create(Scalars *scalars, Error *error)
{
    Setting *setting = scalars->setting;
    const Case *spec = setting->spec;
    Arena *arena = &setting->arena;
    KEpsilon *model = arena_allocate(arena, 1, sizeof *model);
    if (!team_allocated(setting->team, arena, error))
        return NULL;
    *model = (KEpsilon){.setting = setting,
                        .scalars = scalars,
                        .fields = scalars->fields + scalars->total,
                        .walls = setting->wall_friction,
                        .revision = 1,
                        .largest_eddy = largest_eddy(&setting->cells),
                        .production = block_field(&setting->cells.block, arena)};
    mean_strain_create(&model->strain, model->walls->flow);
    if (spec->flow.buoyant) {
        model->buoyancy = block_field(&setting->cells.block, arena);
        model->expansion = sampler_create(spec->materials[spec->flow.fluid].expansion,
                                          &model->strain.lattice, &setting->fields, arena);
    }
    if (spec->flow.turbulence.has_variance)
        model->variance = model->fields + TURBULENT_FIELDS;
    for (int n = 0; n < k_epsilon_field_count(model); n++)
        create_field(model, n);
    if (spec->flow.turbulence.algebraic_fluxes) {
        scalars->algebraic_flux = algebraic_flux_create(model);
        scalars->apply_flux = algebraic_flux_apply;
    }
    return wall_distance_find(&model->nearest, &model->walls->sites, WALL_REACH, setting, error)
               ? model
               : NULL;
}

typedef struct {
    const KEpsilon *model;
    int field;
    double rate;
} Job;

static void floor_row(const void *context, const Row *row)
{
    const Job *job = context;
    double *values = job->model->fields[job->field].equation.values + row->at;
    for (int i = 0; i < row->n; i++)
        values[i] = greater(values[i], job->model->floors[job->field]);
}

typedef struct {
    const KEpsilon *model;
    double k, viscosity;
} Guess;

static void guess_row(const void *context, const Row *row)
{
    const Guess *least = context;
    double *k = least->model->fields[KINETIC].equation.values;
    double *epsilon = least->model->fields[DISSIPATION].equation.values;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        if (C_MU * k[at] * k[at] < least->viscosity * epsilon[at]) {
            k[at] = greater(k[at], least->k);
            epsilon[at] = C_MU * k[at] * k[at] / least->viscosity;
        }
}

/* A steady iteration round sharp corners and vents runs away before eddies can grow from nearly
 * nothing, and its answer does not depend on the guess. */
static void raise_guess(KEpsilon *model)
{
    const Grid *cells = &model->setting->cells;
    const double speed = velocity_peak(&model->walls->flow->velocity);
    sweep(&cells->block, guess_row,
          &(Guess){model, FIRST_ENERGY * speed * speed,
                   FIRST_VISCOSITY * speed * grid_shortest_extent(cells)});
}

bool k_epsilon_start(KEpsilon *model, Error *error)
{
    const Block *block = &model->setting->cells.block;
    for (int n = 0; n < TURBULENT_FIELDS; n++) {
        const Scalar *field = &model->fields[n];
        /* The floors follow the formulas, since a resume does not read an initial file. */
        double *stated = model->setting->work.correction;
        if (!initial_fill(model->setting, field->spec->initial, field->equation.grid, stated,
                          error))
            return false;
        const Range range = vector_range(block, stated);
        if (!(range.most > 0) || (range.least < 0 && !model->setting->passage->open))
            return fail_at(error, field->spec->initial->origin,
                           "`%s` falls to %.3g; keep it above zero", field->spec->initial->text,
                           range.least);
        model->floors[n] = FLOOR * range.most;
        sweep(block, floor_row, &(Job){model, n, 0});
    }
    if (model->setting->spec->time.steady && !model->fields->spec->initial_file)
        raise_guess(model);
    model->revision++;
    return variance_start(model, error);
}

void k_epsilon_settle(KEpsilon *model, double time)
{
    model->revision++;
    for (Scalar *field = model->fields; field < model->fields + k_epsilon_field_count(model);
         field++) {
        field->equation.complete = false;
        scalar_sample_boundaries(field, time);
        scalar_update_diffusivity(field, time);
        scalar_close_boundaries(field);
        walls_update(&field->walls, time);
    }
}

typedef struct {
    const KEpsilon *model;
    double *values;
} Filling;

static void viscosity_row(const void *context, const Row *row)
{
    const Filling *job = context;
    const KEpsilon *model = job->model;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const Turbulence cell = turbulence_at(model, at);
        const double damping = isinf(cell.layer.depth) ? 1 : wall_law_damping(cell.layer);
        const double viscosity = lesser(C_MU * cell.k * (cell.k / cell.epsilon),
                                        cell.layer.friction * model->largest_eddy);
        job->values[at] = model->walls->density * damping * viscosity;
    }
}

void k_epsilon_viscosity(const KEpsilon *model, double *values)
{
    sweep(&model->setting->cells.block, viscosity_row, &(Filling){model, values});
}

enum { RESIDUAL, SCALE, NORMS };

/* A cell that a wall or the floor holds has no balance. The scale is what the field would lose in
 * its own time, or in that of the flow. A deficit joins the decay, or its correction could overdraw
 * the cell, and through it far poorer neighbours. */
static void weigh_row(const void *context, const Row *row)
{
    const Job *job = context;
    const KEpsilon *model = job->model;
    const Equation *equation = &model->fields[job->field].equation;
    double *residual = model->setting->work.residual + row->at, scale[ROW_MAX];
    balance_storage(equation, row, scale);
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const Turbulence cell = turbulence_at(model, at);
        const double value = job->field == KINETIC ? cell.k : cell.epsilon;
        if ((job->field == DISSIPATION && model->walls->area[at] > 0) ||
            (value <= model->floors[job->field] && residual[i] < 0))
            residual[i] = 0;
        if (residual[i] < 0 && scale[i] > 0)
            equation->decay_at[at] -= residual[i] / (scale[i] * value);
        scale[i] *= value * (job->rate + cell.epsilon / cell.k);
    }
    tally_add_products(&row->tallies[RESIDUAL], residual, residual, row->n);
    tally_add_products(&row->tallies[SCALE], scale, scale, row->n);
}

/* A fall is taken as Patankar does, which agrees with the correction to first order, and never
 * reaches zero. */
static void update_row(const void *context, const Row *row)
{
    const Job *job = context;
    const double least = job->model->floors[job->field];
    const double *correction = job->model->setting->work.correction + row->at;
    double *values = job->model->fields[job->field].equation.values + row->at;
    for (int i = 0; i < row->n; i++) {
        const double value = greater(values[i], least), change = correction[i] / value;
        const double factor =
            change > 0 ? lesser(1 + change, MOST_GROWTH) : greater(1 / (1 - change), 1 / MOST_FALL);
        values[i] = greater(value * factor, least);
    }
}

static bool correct_field(KEpsilon *model, int n, Carriage carriage, bool *converged, Error *error)
{
    Scalar *field = &model->fields[n];
    const Workspace *work = &model->setting->work;
    const Block *block = &model->setting->cells.block;
    const Job job = {model, n, carriage.storage_rate + carriage.speed / carriage.length};
    const Balance balance = {
        .terms = ALL_TERMS, .rate = carriage.storage_rate, .base = field->base};
    k_epsilon_set_source(model, n, carriage.caution);
    implicit_residual(&field->equation, &balance, false, work->residual);
    Tally norms[NORMS];
    sweep_reduce(block, weigh_row, &job, norms, NORMS);
    const double residual = sqrt(tally_sum(&norms[RESIDUAL]));
    if (!isfinite(residual))
        return fail_diverged(field->spec->name, field->equation.grid, work->residual,
                             "start k and epsilon nearer to their values in the flow", error);
    field->report->residual = residual / greater(sqrt(tally_sum(&norms[SCALE])), residual);
    *converged &= field->report->residual <= greater(model->setting->spec->solver.tolerance, 1e-12);
    if (!scalar_linearise(field, greater(carriage.rate, carriage.storage_rate), error))
        return false;
    field->report->iterations =
        linear_solve(field->implicit.solver, work->residual, work->correction, ROUGH).iterations;
    sweep(block, update_row, &job);
    field->equation.complete = false;
    return true;
}

bool k_epsilon_correct(KEpsilon *model, Carriage carriage, bool *converged, Error *error)
{
    k_epsilon_settle(model, carriage.time);
    k_epsilon_find_production(model, carriage.time);
    if (!variance_correct(model, carriage, converged, error))
        return false;
    for (int n = 0; n < TURBULENT_FIELDS; n++) {
        const double started = omp_get_wtime();
        if (!correct_field(model, n, carriage, converged, error))
            return false;
        model->fields[n].report->seconds += omp_get_wtime() - started;
    }
    model->revision++;
    return true;
}

static void logarithm_row(const void *context, const Row *row)
{
    const KEpsilon *model = context;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const Turbulence cell = turbulence_at(model, at);
        const bool open = !model->setting->passage->open || model->setting->passage->open[at] > 0;
        model->logarithms[KINETIC].values[at] = open ? log(cell.k) : 0;
        model->logarithms[DISSIPATION].values[at] = open ? log(cell.epsilon) : 0;
    }
}

void k_epsilon_take_logarithms(KEpsilon *model)
{
    sweep(&model->setting->cells.block, logarithm_row, model);
}

static void power_row(const void *context, const Row *row)
{
    const KEpsilon *model = context;
    for (int n = 0; n < TURBULENT_FIELDS; n++) {
        const double *mixed = model->logarithms[n].values + row->at;
        double *values = model->fields[n].equation.values + row->at;
        for (int i = 0; i < row->n; i++)
            values[i] = greater(lesser(exp(mixed[i]), MOST_MIXING * values[i]),
                                greater(values[i] / MOST_MIXING, model->floors[n]));
    }
}

void k_epsilon_follow_logarithms(KEpsilon *model)
{
    sweep(&model->setting->cells.block, power_row, model);
    variance_clip(model);
    model->revision++;
}
