#include "physics/materials/conductor.h"

#include "base/numbers.h"
#include "physics/common/fault.h"

#include <math.h>
#include <string.h>

/* A diffusivity that vanishes with its field dips below zero with the field's least undershoot. */
static const double TOLERATED_DIP = 0.01;

void conductor_create(Conductor *conductor, Setting *setting, const Equation *equation,
                      const Formula *formula, bool partial)
{
    const Grid *grid = equation->grid;
    const Block *block = &grid->block;
    Arena *arena = &setting->arena;
    *conductor =
        (Conductor){.formula = formula, .equation = equation, .scratch = setting->work.residual};
    if (!formula || formula_is_constant(formula))
        return;
    Lattice lattice = lattice_of_nodes(grid);
    conductor->sampler = sampler_create(formula, &lattice, &setting->fields, arena);
    conductor->at_cells = block_field(block, arena);
    conductor->halo = halo_create(block, (HaloShape){1, partial, sizeof(double)}, arena);
    conductor->first_fault = arena_allocate(arena, 1, sizeof(Error));
    bool *needed = partial ? arena_allocate(arena, block->size, sizeof *needed) : NULL;
    conductor->needed = needed ? needed + block->origin : NULL;
    for (int side = 0; side < 2 * block->dimensions; side++) {
        lattice = lattice_of_side(grid, side);
        conductor->at_sides[side] = arena_allocate(arena, box_size(lattice.box), sizeof(double));
        if (formula_uses(formula, VARIABLE_FIELD) && block_has_side(block, side))
            conductor->side_samplers[side] =
                sampler_create(formula, &lattice, &setting->fields, arena);
    }
}

static void evaluate(const Conductor *conductor, const Sampler *sampler, const Row *row,
                     double *values)
{
    const bool *needed = conductor->needed ? conductor->needed + row->at : NULL;
    if (!needed || memchr(needed, true, (size_t)row->n))
        sampler_row(sampler, row, values);
    for (int i = 0; needed && i < row->n; i++)
        if (!needed[i])
            values[i] = 0;
    /* A cell with no equation continues the field past the wall, where a formula need not hold. */
    const double *live = conductor->equation->live;
    if (live && formula_uses(conductor->formula, VARIABLE_FIELD))
        for (int i = 0; i < row->n; i++)
            if (live[row->at + i] == 0 && !(values[i] >= 0 && isfinite(values[i])))
                values[i] = 0;
}

/* Unlike a maximum, this keeps a NaN, which then stops the run. */
static double clipped(double value)
{
    return value < 0 ? 0 : value;
}

enum { LARGEST, DEFICIT, PEAKS };

static void cell_row(const void *context, const Row *row)
{
    const Conductor *conductor = context;
    double *values = conductor->at_cells + row->at;
    double deficit[ROW_MAX];
    evaluate(conductor, conductor->sampler, row, values);
    for (int i = 0; i < row->n; i++) {
        deficit[i] = -values[i];
        values[i] = clipped(values[i]);
    }
    tally_peak(&row->tallies[LARGEST], values, row->n);
    tally_peak(&row->tallies[DEFICIT], deficit, row->n);
}

typedef struct {
    const Conductor *conductor;
    int side;
} Side;

static void side_row(const void *context, const Row *row)
{
    const Side *job = context;
    const Conductor *conductor = job->conductor;
    const Sampler *on_side = conductor->side_samplers[job->side];
    const double *cells = conductor->at_cells + row->at;
    double *values = conductor->at_sides[job->side] +
                     edge_contact(&conductor->equation->edges[job->side], row).face;
    if (on_side)
        evaluate(conductor, on_side, row, values);
    for (int i = 0; i < row->n; i++)
        values[i] = on_side && isfinite(values[i]) ? (clipped(values[i]) + cells[i]) / 2 : cells[i];
}

/* Local. The global index of the first own cell with no finite value, or INT64_MAX. */
static int64_t find_undefined(const Block *block, const double *values, int cell[AXES])
{
    const Box box = block_box(block);
    for (size_t n = 0; n < box_size(box); n++) {
        box_cell(box, n, cell);
        if (isfinite(values[block_index(block, cell[0], cell[1], cell[2])]))
            continue;
        int64_t index = 0;
        for (int a = AXES - 1; a >= 0; a--)
            index = index * block->cells[a] + block->first[a] + cell[a];
        return index;
    }
    return INT64_MAX;
}

static void note_fault(const Conductor *conductor, double time)
{
    int cell[AXES];
    if (!failed(conductor->first_fault) &&
        find_undefined(&conductor->equation->grid->block, conductor->at_cells, cell) < INT64_MAX &&
        sampler_inputs_are_sound(conductor->sampler, cell))
        sampler_report_undefined(conductor->sampler, cell, time, conductor->first_fault);
}

void conductor_update(Conductor *conductor, double time)
{
    const Equation *equation = conductor->equation;
    const Block *block = &equation->grid->block;
    if (!conductor->sampler)
        return;
    Tally peaks[PEAKS] = {tally_empty(), tally_empty()};
    sampler_refresh(conductor->sampler, time);
    sweep_box_tallied(block, block_box(block), cell_row, conductor, peaks, PEAKS);
    const bool defined = isfinite(peaks[LARGEST].peak);
    conductor->suspect = !defined || peaks[DEFICIT].peak > 0;
    if (!defined)
        note_fault(conductor, time);
    halo_start(conductor->halo, conductor->at_cells);
    for (int side = 0; side < SIDES; side++) {
        if (conductor->side_samplers[side])
            sampler_refresh(conductor->side_samplers[side], time);
        sweep_box(block, equation->edges[side].box, side_row, &(Side){conductor, side});
    }
    halo_finish(conductor->halo);
}

double conductor_towards(const Conductor *conductor, const Row *cell, int field, double value)
{
    const double at_node = conductor_in_cell(conductor, cell->at);
    if (!conductor->sampler)
        return at_node;
    const Formula *formula = conductor->formula;
    for (int v = 0; v < formula->variable_count; v++)
        if (formula->variables[v].kind == VARIABLE_FIELD &&
            formula->variables[v].derivative != NO_DERIVATIVE)
            return at_node;
    double at_wall;
    sampler_row_shifted(conductor->sampler, cell, field,
                        value - conductor->equation->values[cell->at], &at_wall);
    return isfinite(at_wall) ? (at_node + clipped(at_wall)) / 2 : at_node;
}

static void deficit_row(const void *context, const Row *row)
{
    const Conductor *conductor = context;
    double *values = conductor->scratch + row->at;
    evaluate(conductor, conductor->sampler, row, values);
    tally_peak(row->tallies, values, row->n);
    for (int i = 0; i < row->n; i++)
        values[i] = isfinite(values[i]) ? lesser(values[i], 0) : NAN;
}

static bool check_defined(const Conductor *conductor, double time, Error *error)
{
    const Block *block = &conductor->equation->grid->block;
    int cell[AXES];
    const int64_t own = find_undefined(block, conductor->scratch, cell);
    if (own == team_least(block->team, own) && own < INT64_MAX)
        sampler_report_undefined(conductor->sampler, cell, time, error);
    return team_agree(block->team, error);
}

static bool fail_negative(const Conductor *conductor, double value, Place place, double time,
                          Error *error)
{
    return fail_at(error, conductor->formula->origin,
                   "`%s` is negative, %.3g, at %s, t = %g; keep it at or above zero",
                   conductor->formula->text, value, place.text, time);
}

/* Local. A side may be held at a value that no node reaches. */
static void check_side(const Conductor *conductor, int side, double lowest, double time,
                       Error *error)
{
    const Grid *grid = conductor->equation->grid;
    const Edge *edge = &conductor->equation->edges[side];
    const Lattice lattice = lattice_of_side(grid, side);
    for (size_t face = 0; face < edge->count && !failed(error); face++) {
        const Row row = edge_row_of_face(edge, &grid->block, face);
        double value = 0, position[AXES];
        if (edge->weight[face] == 0)
            evaluate(conductor, conductor->side_samplers[side], &row, &value);
        for (int a = 0; a < AXES; a++)
            position[a] = lattice_position(&lattice, a, row.cell[a]);
        if (value < lowest)
            fail_negative(conductor, value, place_of(grid, position), time, error);
        else if (isnan(value) && sampler_leaves_table(conductor->side_samplers[side], row.cell))
            sampler_report_undefined(conductor->side_samplers[side], row.cell, time, error);
    }
}

bool conductor_check(Conductor *conductor, double time, bool with_fields, Error *error)
{
    const Grid *grid = conductor->equation->grid;
    if (!conductor->sampler)
        return true;
    const bool uses_fields = formula_uses(conductor->formula, VARIABLE_FIELD);
    if (uses_fields && !with_fields) {
        if (failed(conductor->first_fault))
            *error = *conductor->first_fault;
        return team_agree(grid->block.team, error);
    }
    Tally largest;
    sampler_refresh(conductor->sampler, time);
    sweep_reduce(&grid->block, deficit_row, conductor, &largest, 1);
    const double least = vector_range(&grid->block, conductor->scratch).least;
    if (!(isfinite(largest.peak) && isfinite(least)) && !check_defined(conductor, time, error))
        return false;
    const double lowest = uses_fields ? -TOLERATED_DIP * greater(largest.peak, 0) : 0;
    if (least < lowest)
        return fail_negative(conductor, least, place_of_extreme(grid, conductor->scratch), time,
                             error);
    for (int side = 0; side < SIDES; side++) {
        if (!conductor->side_samplers[side])
            continue;
        sampler_refresh(conductor->side_samplers[side], time);
        check_side(conductor, side, lowest, time, error);
    }
    return team_agree(grid->block.team, error);
}
