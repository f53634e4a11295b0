#include "physics/sampling/initial.h"

#include "grid/vector.h"
#include "physics/sampling/sampler.h"

#include <math.h>

typedef struct {
    const Geometry *geometry;
    double *values;
} Clearing;

static void clear_row(const void *context, const Row *row)
{
    const Clearing *job = context;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        if (job->geometry->open[at] == 0 && !isfinite(job->values[at]))
            job->values[at] = 0;
}

void clear_undefined_in_holes(const Geometry *geometry, double *values)
{
    if (geometry->open)
        sweep(&geometry->grid->block, clear_row, &(Clearing){geometry, values});
}

bool initial_fill(Setting *setting, const Formula *formula, const Grid *grid, double *values,
                  Error *error)
{
    const Lattice nodes = lattice_of_nodes(grid);
    Sampler *sampler = sampler_create(formula, &nodes, &setting->fields, &setting->arena);
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    sampler_fill_field(sampler, 0, values);
    if (grid->stagger == CELL_CENTRED)
        clear_undefined_in_holes(setting->geometry, values);
    return isfinite(range_magnitude(vector_range(&grid->block, values))) ||
           sampler_check_finite(sampler, 0, error);
}
