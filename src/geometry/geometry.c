#include "geometry/geometry.h"

Geometry *geometry_create(const RegionPlan *plan, const Grid *grid, Arena *arena, Error *error)
{
    Geometry *geometry = arena_allocate(arena, 1, sizeof *geometry);
    if (!team_allocated(grid->block.team, arena, error))
        return NULL;
    *geometry = (Geometry){.grid = grid, .plan = plan};
    return geometry;
}
