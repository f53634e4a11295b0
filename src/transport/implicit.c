#include "transport/implicit.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "transport/rates.h"

#include <float.h>
#include <math.h>

enum { RESIDUAL, LOAD, FLOOR, GROSS, NORMS };

typedef struct {
    const Equation *equation;
    const Balance *balance;
    bool measure;
    double *residual;
} Evaluation;

static double inflow_at(const Equation *equation, int side, const Row *row, int i)
{
    const int cell[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
    double inflow =
        equation->carrier ? carrier_inflow(equation->carrier, equation->grid, side, cell) : 0;
    const double *carried = equation_carried_capacity(equation);
    return (carried ? carried[row->at + i] : equation->capacity) *
           equation_heft(equation, row->at + i) * greater(inflow, 0);
}

void implicit_steady_load(const Equation *equation, const Row *row, double *load)
{
    const double *f = equation->values + row->at;
    const double *source_at = equation->source_at, *decay_at = equation->decay_at;
    for (int i = 0; i < row->n; i++) {
        double source = equation->source + (source_at ? source_at[row->at + i] : 0) +
                        (decay_at ? decay_at[row->at + i] * f[i] : 0);
        load[i] =
            source * grid_volume(equation->grid, row->cell[0] + i, row->cell[1], row->cell[2]);
        if (equation->open)
            load[i] = load[i] * equation->open[row->at + i] + equation->wall_supply[row->at + i];
    }
    for (int side = 0; side < SIDES; side++) {
        const Edge *edge = &equation->edges[side];
        const Contact contact = edge_contact(edge, row);
        for (int i = 0; i < contact.count; i++) {
            size_t face = contact.face + i;
            load[contact.first + i] +=
                edge->area[face] * edge->supply[face] +
                inflow_at(equation, side, row, contact.first + i) * edge->offset[face];
        }
    }
}

static void load_row(const void *context, const Row *row)
{
    const Evaluation *job = context;
    implicit_steady_load(job->equation, row, job->residual + row->at);
}

double implicit_pocket_excess(const Implicit *implicit, double share, double *work)
{
    if (!linear_has_pockets(implicit->solver))
        return 0;
    sweep(&implicit->equation->grid->block, load_row,
          &(Evaluation){.equation = implicit->equation, .residual = work});
    return linear_pocket_excess(implicit->solver, work, share);
}

static void measure_row(const Evaluation *job, const Row *row, const double *storage)
{
    const Equation *equation = job->equation;
    const double *f = equation->values + row->at, rate = job->balance->rate;
    double size[ROW_MAX];
    if (job->balance->base)
        for (int i = 0; i < row->n; i++)
            size[i] = rate * storage[i] * (f[i] - job->balance->base[row->at + i]);
    else
        implicit_steady_load(equation, row, size);
    if (equation->open)
        balance_drop_held(equation, row, size);
    tally_add_products(&row->tallies[LOAD], size, size, row->n);
    if (!job->balance->base) {
        for (int i = 0; i < row->n; i++)
            size[i] = fabs(size[i]);
        tally_add(&row->tallies[GROSS], size, row->n);
    }

    rates_diagonal(equation, row, size);
    const double own_rate = rate + fabs(equation->source_slope) / equation->capacity;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        size[i] = (size[i] + own_rate * storage[i]) * f[i];
    tally_add_products(&row->tallies[FLOOR], size, size, row->n);
}

static void residual_row(const void *context, const Row *row)
{
    const Evaluation *job = context;
    const Balance *balance = job->balance;
    double *residual = job->residual + row->at, storage[ROW_MAX];
    balance_row(job->equation, balance->terms, row, residual);
    balance_storage(job->equation, row, storage);
    if (balance->base) {
        const double *f = job->equation->values + row->at, *base = balance->base + row->at;
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            residual[i] -= balance->rate * storage[i] * (f[i] - base[i]);
    }
    if (balance->add_term)
        balance->add_term(balance->owner, row);
    balance_drop_held(job->equation, row, residual);
    tally_add_products(&row->tallies[RESIDUAL], residual, residual, row->n);
    if (job->measure)
        measure_row(job, row, storage);
}

Defect implicit_residual(Equation *equation, const Balance *balance, bool measure, double *residual)
{
    Tally norms[NORMS];
    equation_sweep(equation, residual_row, &(Evaluation){equation, balance, measure, residual},
                   norms, NORMS);
    Defect defect = {sqrt(tally_sum(&norms[RESIDUAL])), sqrt(tally_sum(&norms[LOAD])), 0,
                     tally_sum(&norms[GROSS])};
    defect.floor = 2 * DBL_EPSILON * (sqrt(tally_sum(&norms[FLOOR])) + defect.load);
    return defect;
}

/* Whether a side has one conductance, which lets the solver keep to its fastest loops. */
static bool is_uniform(const Edge *edge, const Team *team, double *conductance)
{
    Tally extremes[2] = {tally_empty(), tally_empty()};
    for (size_t face = 0; face < edge->count; face++) {
        tally_peak(&extremes[0], &edge->conductance[face], 1);
        tally_peak(&extremes[1], &(double){-edge->conductance[face]}, 1);
    }
    team_merge(team, extremes, 2);
    *conductance = extremes[0].peak;
    return !edge->varies && extremes[0].peak == -extremes[1].peak;
}

static void describe_side(Implicit *implicit, int side, Arena *arena)
{
    const Edge *edge = &implicit->equation->edges[side];
    Operator *matrix = &implicit->matrix;
    matrix->held[side] = edge->holds;
    matrix->held_at[side] = edge->holds && !edge->holds_all ? edge->held : NULL;
    if (is_uniform(edge, matrix->grid->block.team, &matrix->transfer[side]) && !matrix->flux[0] &&
        !implicit->equation->open)
        return;
    matrix->transfer[side] = 0;
    matrix->transfer_at[side] = implicit->transfer[side] =
        arena_allocate(arena, edge->count, sizeof(double));
}

static bool has_steady_sink(const Implicit *implicit)
{
    const Equation *equation = implicit->equation;
    return equation->open || equation->decay_at || equation->leak || implicit->relaxation > 0 ||
           (implicit->flux[0] && !equation->advective);
}

bool implicit_create(Implicit *implicit, const Equation *equation, bool convects, double relaxation,
                     LinearMethod method, Arena *arena, Error *error)
{
    const Block *block = &equation->grid->block;
    *implicit =
        (Implicit){.equation = equation,
                   .relaxation = relaxation,
                   .matrix = {.grid = equation->grid, .conductivity = equation->diffusivity}};
    convects = convects && equation->carrier;
    for (int a = 0; a < block->dimensions; a++) {
        implicit->matrix.link[a] = equation->link[a];
        implicit->matrix.flux[a] = implicit->flux[a] = convects ? block_field(block, arena) : NULL;
    }
    if (equation->capacity_at || has_steady_sink(implicit))
        implicit->matrix.sink = implicit->sink = block_field(block, arena);
    if (!team_allocated(block->team, arena, error))
        return false;
    for (int side = 0; side < SIDES; side++)
        if (block_has_side(block, side))
            describe_side(implicit, side, arena);
    if (!team_allocated(block->team, arena, error))
        return false;
    implicit->solver = linear_create(&implicit->matrix, method, arena, error);
    return implicit->solver != NULL;
}

typedef struct {
    const Implicit *implicit;
    int index; /* an axis or a side */
} Part;

static void flux_row(const void *context, const Row *row)
{
    const Part *part = context;
    const Equation *equation = part->implicit->equation;
    const FaceRow faces = {part->index, {row->cell[0], row->cell[1], row->cell[2]}, row->n};
    double *flux = part->implicit->flux[part->index] + row->at, capacity = equation->capacity;
    carrier_flux(equation->carrier, equation->grid, &faces, flux);
    if (equation->carried) {
        const double *above = equation_carried_capacity(equation) + row->at,
                     *below = above - equation->grid->block.stride[part->index];
        for (int i = 0; i < row->n; i++)
            flux[i] *= flux[i] > 0 ? below[i] : above[i];
        return;
    }
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        flux[i] *= capacity;
    for (int i = 0; equation->heft && i < row->n; i++)
        flux[i] *= equation_face_heft(equation, part->index, row->at + i);
}

static void transfer_row(const void *context, const Row *row)
{
    const Part *part = context;
    const Equation *equation = part->implicit->equation;
    const Edge *edge = &equation->edges[part->index];
    size_t face = edge_contact(edge, row).face;
    for (int i = 0; i < row->n; i++, face++) {
        double inflow = part->implicit->flux[0] ? inflow_at(equation, part->index, row, i) : 0;
        const int cell[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        const double area = grid_side_area(equation->grid, part->index, cell);
        const double open = edge->area[face] < area ? edge->area[face] / area : 1;
        part->implicit->transfer[part->index][face] =
            open * edge->conductance[face] +
            (inflow > 0 ? inflow * (1 - edge->weight[face]) / area : 0);
    }
}

/* With holes the uniform terms belong to the sink too, as they scale with the open volume. */
static void add_walls(const Implicit *implicit, const Row *row, double *sink)
{
    const Equation *equation = implicit->equation;
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const double volume =
            grid_volume(equation->grid, row->cell[0] + i, row->cell[1], row->cell[2]);
        sink[i] = equation->live[at] > 0
                      ? equation->open[at] * (sink[i] + implicit->uniform_sink * volume) +
                            equation->wall_conductance[at] +
                            (equation->leak ? equation->leak[at] : 0)
                      : 0;
    }
}

/* Each face carries its upwind cell's capacity, so what leaves a cell and what enters it differ
 * even where the flow has no divergence. */
static void add_carried_capacity(const Implicit *implicit, const Row *row, double *sink)
{
    const Equation *equation = implicit->equation;
    const Block *block = &equation->grid->block;
    double divergence[ROW_MAX];
    carrier_divergence(equation->carrier, equation->grid, row, divergence);
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        double net = equation_carried_capacity(equation)[at] * greater(-divergence[i], 0);
        for (int a = 0; a < block->dimensions; a++)
            net += implicit->flux[a][at + block->stride[a]] - implicit->flux[a][at];
        sink[i] += net;
    }
}

/* What a heavier fluid stores beyond its capacity. */
static void add_heft(const Implicit *implicit, const Row *row, double *sink)
{
    const Equation *equation = implicit->equation;
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        sink[i] += (equation->heft[at] - 1) * implicit->rate *
                   (equation->capacity_at ? equation->capacity_at[at] : equation->capacity) *
                   grid_volume(equation->grid, row->cell[0] + i, row->cell[1], row->cell[2]);
    }
}

/* A still solid needs no damping, and its capacity would only delay a steady state. */
static double stepped_capacity(const Equation *equation, ptrdiff_t at)
{
    if (!equation->moving)
        return equation->capacity_at[at];
    const double *carried = equation_carried_capacity(equation);
    return equation->moving[at] * (carried ? carried[at] : equation->capacity);
}

static void sink_row(const void *context, const Row *row)
{
    const Implicit *implicit = context;
    const Equation *equation = implicit->equation;
    double *sink = implicit->sink + row->at, term[ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        double density =
            (equation->capacity_at ? implicit->rate * stepped_capacity(equation, row->at + i) : 0) +
            (equation->decay_at ? equation->decay_at[row->at + i] : 0);
        sink[i] =
            density * grid_volume(equation->grid, row->cell[0] + i, row->cell[1], row->cell[2]);
    }
    if (equation->heft)
        add_heft(implicit, row, sink);
    for (int i = 0; equation->leak && !equation->open && i < row->n; i++)
        sink[i] += equation->leak[row->at + i];
    if (equation->open)
        add_walls(implicit, row, sink);
    if (implicit->flux[0] && equation->carried) {
        add_carried_capacity(implicit, row, sink);
    } else if (implicit->flux[0] && !equation->advective) {
        carrier_divergence(equation->carrier, equation->grid, row, term);
        for (int i = 0; i < row->n; i++)
            sink[i] +=
                equation->capacity * equation_heft(equation, row->at + i) * greater(term[i], 0);
    }
    if (implicit->relaxation > 0) {
        rates_diagonal(equation, row, term);
        for (int i = 0; i < row->n; i++)
            sink[i] += implicit->relaxation * term[i];
    }
}

void implicit_update(Implicit *implicit, double rate, bool coefficients_changed)
{
    const Equation *equation = implicit->equation;
    const Block *block = &equation->grid->block;
    if (implicit->current && !coefficients_changed && rate == implicit->rate)
        return;
    implicit->current = true;
    implicit->rate = rate;
    implicit->matrix.contrasts = equation->contrasts;
    implicit->matrix.conductivity = equation->diffusivity;
    implicit->uniform_sink = (equation->capacity_at ? 0 : rate * equation->capacity) +
                             greater(-equation->source_slope, 0);
    implicit->matrix.capacity = equation->open ? 0 : implicit->uniform_sink;
    for (int a = 0; implicit->flux[0] && a < block->dimensions; a++) {
        Box faces = block_box(block);
        faces.high[a]++;
        sweep_box(block, faces, flux_row, &(Part){implicit, a});
    }
    for (int side = 0; side < SIDES; side++)
        if (implicit->transfer[side])
            sweep_box(block, equation->edges[side].box, transfer_row, &(Part){implicit, side});
    /* Steady conduction through several materials has no use for their capacities. */
    const bool idle =
        rate == 0 && equation->link[0] && !implicit->flux[0] && !has_steady_sink(implicit);
    implicit->matrix.sink = idle ? NULL : implicit->sink;
    if (implicit->matrix.sink)
        sweep(block, sink_row, implicit);
    linear_update(implicit->solver, &implicit->matrix);
}

typedef struct {
    const Equation *equation;
    double *values;
} Correction;

/* Flow may enter the volume round a closed face, which then has an equation, but is no unknown. */
static void drop_closed_row(const void *context, const Row *row)
{
    const Correction *correction = context;
    balance_drop_held(correction->equation, row, correction->values + row->at);
}

static void add_correction(const Implicit *implicit, Equation *equation, double *correction)
{
    if (implicit->flux[0] && equation->live && equation->grid->stagger != CELL_CENTRED)
        sweep(&equation->grid->block, drop_closed_row, &(Correction){equation, correction});
    vector_combine(&equation->grid->block, equation->values, 1, equation->values, 1, correction);
}

LinearResult implicit_correct(Implicit *implicit, Equation *equation, double *residual,
                              double *correction, LinearTarget target)
{
    LinearResult result = linear_solve(implicit->solver, residual, correction, target);
    add_correction(implicit, equation, correction);
    equation->complete = false;
    return result;
}

int implicit_cycle(Implicit *implicit, Equation *equation, double *residual, double norm,
                   double *correction, LinearTarget target)
{
    const bool has_closed = equation->live && equation->grid->stagger != CELL_CENTRED;
    if (has_closed)
        vector_fill(&equation->grid->block, correction, 0);
    if (norm <= target.absolute ||
        !linear_cycle(implicit->solver, residual, norm, has_closed ? correction : equation->values))
        return implicit_correct(implicit, equation, residual, correction, target).iterations;
    if (has_closed)
        add_correction(implicit, equation, correction);
    equation->complete = false;
    return 1;
}
