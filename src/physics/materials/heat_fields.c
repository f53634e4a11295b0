#include "physics/materials/heat_fields.h"

#include "base/numbers.h"

#include <math.h>

typedef struct {
    const Equation *heat;
    const Enthalpy *enthalpy;
    int field;
    double *values;
} Filling;

static double spread_in(const Equation *heat, const int cell[AXES], ptrdiff_t at)
{
    const Grid *grid = heat->grid;
    double spread = 0;
    for (int a = 0; a < grid->block.dimensions && a < AXES; a++) {
        const double *node = grid->axis[a].node + cell[a], *own = heat->values + at;
        const ptrdiff_t stride = grid->block.stride[a];
        spread = hypot(spread, (own[stride] - own[-stride]) / (node[1] - node[-1]) *
                                   grid->axis[a].width[cell[a]]);
    }
    return spread;
}

/* At a point that is a cell's node, or one of its ghosts on a boundary. */
static double value_at(const Filling *job, const int cell[AXES], ptrdiff_t at, ptrdiff_t point)
{
    const Equation *heat = job->heat;
    Warmth warmth = {.temperature = heat->values[point]};
    if (!job->enthalpy)
        return (heat->capacity_at ? heat->capacity_at[at] : heat->capacity) * warmth.temperature;
    const Mixture *mixture = &job->enthalpy->mixture;
    const double *stored = job->enthalpy->stored.values;
    if (warmth.temperature == heat->values[at]) {
        if (!stored || mixture->molten)
            warmth.spread = spread_in(heat, cell, at);
        else if (job->field == FIELD_ENTHALPY)
            return stored[at];
        else
            warmth.progress =
                mixture_progress(mixture_at(mixture, at, warmth.temperature), stored[at]);
    }
    return mixture_field(mixture, at, job->field, warmth);
}

/* The cell that is nearest to a point of a row, and its index. */
static ptrdiff_t nearest_cell(const Block *block, const Row *row, int i, int cell[AXES])
{
    for (int a = 0; a < AXES; a++)
        cell[a] = lesser_int(greater_int(row->cell[a] + (a == 0 ? i : 0), 0), block->n[a] - 1);
    return block_index(block, cell[0], cell[1], cell[2]);
}

static void fill_row(const void *context, const Row *row)
{
    const Filling *job = context;
    for (int i = 0; i < row->n; i++) {
        int cell[AXES];
        const ptrdiff_t at = nearest_cell(&job->heat->grid->block, row, i, cell);
        job->values[row->at + i] = value_at(job, cell, at, row->at + i);
    }
}

static void flowing_row(const void *context, const Row *row)
{
    const Filling *job = context;
    const double *temperature = job->heat->values;
    for (int i = 0; i < row->n; i++) {
        int cell[AXES];
        const ptrdiff_t point = row->at + i,
                        at = nearest_cell(&job->heat->grid->block, row, i, cell);
        job->values[point] =
            temperature[point] == temperature[at]
                ? enthalpy_flowing(job->enthalpy, at)
                : mixture_at(&job->enthalpy->moving, at, temperature[point]).enthalpy;
    }
}

static void repeat_row(const void *context, const Row *row)
{
    const Filling *job = context;
    for (int i = 0; i < row->n; i++) {
        int cell[AXES];
        job->values[row->at + i] = job->values[nearest_cell(&job->heat->grid->block, row, i, cell)];
    }
}

static void fill_ghosts(const Filling *job, RowKernel *kernel)
{
    const Block *block = &job->heat->grid->block;
    Box outer = block_box(block);
    for (int a = 0; a < AXES; a++) {
        outer.low[a] -= block_touches(block, side_of(a, false));
        outer.high[a] += block_touches(block, side_of(a, true));
    }
    sweep_shell(block, outer, block_box(block), kernel, job, NULL, 0);
    halo_exchange(job->heat->full_halo, job->values);
}

void heat_field_fill(Equation *heat, Enthalpy *enthalpy, int field, double *values)
{
    const Filling job = {heat, enthalpy, field, values};
    equation_complete(heat);
    if (enthalpy && !enthalpy->stored.values && enthalpy->uses_fields && field == FIELD_ENTHALPY)
        enthalpy_refresh(enthalpy);
    if (!enthalpy || values != enthalpy->stored.values)
        sweep(&heat->grid->block, fill_row, &job);
    fill_ghosts(&job, fill_row);
}

void heat_field_fill_flowing(Enthalpy *enthalpy)
{
    const Filling job = {enthalpy->heat, enthalpy, .values = enthalpy->flowing.values};
    sweep(&job.heat->grid->block, flowing_row, &job);
    fill_ghosts(&job, flowing_row);
}

void heat_field_extend(Equation *heat, double *values)
{
    fill_ghosts(&(Filling){.heat = heat, .values = values}, repeat_row);
}
