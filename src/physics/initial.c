#include "physics/initial.h"

#include "grid/vector.h"
#include "physics/sampler.h"

#include <math.h>

bool initial_fill(Setting *setting, const Formula *formula, const Grid *grid, double *values,
                  Error *error)
{
    const Lattice nodes = lattice_of_nodes(grid);
    Sampler *sampler = sampler_create(formula, &nodes, &setting->fields, &setting->arena);
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    sampler_fill_field(sampler, 0, values);
    return isfinite(range_magnitude(vector_range(&grid->block, values))) ||
           sampler_check_finite(sampler, 0, error);
}
