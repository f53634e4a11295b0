#include "physics/sampling/earlier_field.h"

#include "grid/vector.h"

#include <math.h>

enum { FILLED, EMPTY, COUNTS };

typedef struct {
    const Block *block;
    const double *values;
    double *result;
} Filling;

static double mean_of_neighbours(const Filling *job, const int cell[AXES], const double *node)
{
    const Block *block = job->block;
    double sum = 0;
    int count = 0;
    for (int side = 0; side < 2 * block->dimensions; side++) {
        const int a = side_axis(side), upper = side_is_upper(side);
        if (block_touches(block, side) && cell[a] == (upper ? block->n[a] - 1 : 0))
            continue;
        const double value = node[upper ? block->stride[a] : -block->stride[a]];
        sum += isnan(value) ? 0 : value;
        count += !isnan(value);
    }
    return count > 0 ? sum / count : NAN;
}

static void fill_row(const void *context, const Row *row)
{
    const Filling *job = context;
    for (int i = 0; i < row->n; i++) {
        const double *node = job->values + row->at + i;
        double *result = job->result + row->at + i;
        *result = *node;
        if (!isnan(*node))
            continue;
        *result =
            mean_of_neighbours(job, (int[]){row->cell[0] + i, row->cell[1], row->cell[2]}, node);
        tally_peak(&row->tallies[isnan(*result) ? EMPTY : FILLED], &(double){1}, 1);
    }
}

bool earlier_field_load(Setting *setting, const InitialFile *file, int component,
                        Equation *equation, Error *error)
{
    if (!setting->read_field)
        return true;
    if (!setting->read_field(file, component, equation->grid, equation->values, error))
        return false;
    const Filling job = {&equation->grid->block, equation->values, setting->work.residual};
    Tally counts[COUNTS];
    do {
        halo_exchange(equation->stencil_halo, equation->values);
        sweep_reduce(job.block, fill_row, &job, counts, COUNTS);
        vector_copy(job.block, equation->values, job.result);
    } while (counts[EMPTY].peak > 0 && counts[FILLED].peak > 0);
    halo_exchange(equation->stencil_halo, equation->values);
    equation->complete = false;
    return !(counts[EMPTY].peak > 0) ||
           fail_at(error, file->origin,
                   "'%s' in %s has no finite value within this grid; choose a file from before the "
                   "run diverged",
                   file->field, file->path);
}
