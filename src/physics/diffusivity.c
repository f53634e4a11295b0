#include "physics/diffusivity.h"

#include "base/numbers.h"
#include "physics/fault.h"

#include <math.h>

/* A diffusivity that vanishes with its field dips below zero with the field's least undershoot. */
static const double TOLERATED_DIP = 0.01;

void diffusivity_create(Diffusivity *diffusivity, Setting *setting, Equation *equation,
                        const Formula *formula)
{
    const Grid *grid = equation->grid;
    Arena *arena = &setting->arena;
    *diffusivity = (Diffusivity){.formula = formula,
                                 .equation = equation,
                                 .scratch = setting->work.residual,
                                 .uses_fields = formula_uses(formula, VARIABLE_FIELD)};
    diffusivity->changes = diffusivity->uses_fields || formula_uses(formula, VARIABLE_TIME);
    if (!formula || formula_is_constant(formula)) {
        equation->diffusivity = constant_or(formula, 0);
        return;
    }
    Lattice lattice = lattice_of_nodes(grid);
    diffusivity->sampler = sampler_create(formula, &lattice, &setting->fields, arena);
    diffusivity->at_cells = block_field(&grid->block, arena);
    diffusivity->halo = halo_create(&grid->block, (HaloShape){1, false, sizeof(double)}, arena);
    for (int a = 0; a < grid->block.dimensions; a++)
        equation->link[a] = block_field(&grid->block, arena);
    for (int side = 0; side < 2 * grid->block.dimensions; side++) {
        lattice = lattice_of_side(grid, side);
        diffusivity->at_sides[side] = arena_allocate(arena, box_size(lattice.box), sizeof(double));
        if (diffusivity->uses_fields && block_has_side(&grid->block, side))
            diffusivity->side_samplers[side] =
                sampler_create(formula, &lattice, &setting->fields, arena);
    }
}

/* Unlike a maximum, this keeps a NaN, which then stops the run. */
static double clipped(double value)
{
    return value < 0 ? 0 : value;
}

static void cell_row(const void *context, const Row *row)
{
    const Diffusivity *diffusivity = context;
    double *values = diffusivity->at_cells + row->at;
    sampler_row(diffusivity->sampler, row, values);
    for (int i = 0; i < row->n; i++)
        values[i] = clipped(values[i]);
}

typedef struct {
    const Diffusivity *diffusivity;
    int side;
} Side;

static void side_row(const void *context, const Row *row)
{
    const Side *job = context;
    const Diffusivity *diffusivity = job->diffusivity;
    const Sampler *on_side = diffusivity->side_samplers[job->side];
    const double *cells = diffusivity->at_cells + row->at;
    double *values = diffusivity->at_sides[job->side] +
                     edge_contact(&diffusivity->equation->edges[job->side], row).face;
    if (on_side)
        sampler_row(on_side, row, values);
    for (int i = 0; i < row->n; i++)
        values[i] = on_side && isfinite(values[i]) ? (clipped(values[i]) + cells[i]) / 2 : cells[i];
}

void diffusivity_update(Diffusivity *diffusivity, double time)
{
    Equation *equation = diffusivity->equation;
    const Block *block = &equation->grid->block;
    if (!diffusivity->sampler)
        return;
    sampler_refresh(diffusivity->sampler, time);
    sweep(block, cell_row, diffusivity);
    halo_start(diffusivity->halo, diffusivity->at_cells);
    for (int side = 0; side < SIDES; side++) {
        if (diffusivity->side_samplers[side])
            sampler_refresh(diffusivity->side_samplers[side], time);
        sweep_box(block, equation->edges[side].box, side_row, &(Side){diffusivity, side});
    }
    halo_finish(diffusivity->halo);
    equation_set_links(equation, diffusivity->at_cells, !diffusivity->uses_fields);
}

double diffusivity_mean(const Diffusivity *diffusivity)
{
    const Equation *equation = diffusivity->equation;
    return diffusivity->sampler ? vector_mean(equation->grid, diffusivity->at_cells)
                                : equation->diffusivity;
}

static void deficit_row(const void *context, const Row *row)
{
    const Diffusivity *diffusivity = context;
    double *values = diffusivity->scratch + row->at;
    sampler_row(diffusivity->sampler, row, values);
    tally_peak(row->tallies, values, row->n);
    for (int i = 0; i < row->n; i++)
        values[i] = lesser(values[i], 0);
}

bool diffusivity_check(Diffusivity *diffusivity, double time, Error *error)
{
    const Grid *grid = diffusivity->equation->grid;
    if (!diffusivity->sampler)
        return true;
    Tally largest;
    sampler_refresh(diffusivity->sampler, time);
    sweep_reduce(&grid->block, deficit_row, diffusivity, &largest, 1);
    if (!isfinite(largest.peak) && !sampler_check_finite(diffusivity->sampler, time, error))
        return false;
    double least = vector_range(&grid->block, diffusivity->scratch).least;
    if (least >= (diffusivity->uses_fields ? -TOLERATED_DIP * largest.peak : 0) || least == 0)
        return true;
    return fail_at(error, diffusivity->formula->origin,
                   "`%s` is negative, %.3g, at %s, t = %g; keep it at or above zero",
                   diffusivity->formula->text, least,
                   place_of_extreme(grid, diffusivity->scratch).text, time);
}
