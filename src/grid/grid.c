#include "grid/grid.h"

#include "base/numbers.h"
#include "grid/partition.h"

#include <math.h>

bool grid_plan_block(const GridPlan *plan, const Team *team, const int ranks[AXES], Block *block,
                     Error *error)
{
    *block = (Block){.team = team, .dimensions = plan->dimensions, .cells = {1, 1, 1}};
    block->pipelined = plan->pipelined;
    block->slab_axis = plan->slab_axis;
    for (int a = 0; a < plan->dimensions; a++) {
        block->cells[a] = axis_plan_cells(&plan->axes[a]);
        block->periodic[a] = plan->axes[a].periodic;
    }
    return partition_block(block, ranks, error);
}

static AxisPoints points_of(const Block *block, int axis, bool radial)
{
    return (AxisPoints){.cells = block->cells[axis],
                        .first = block->first[axis],
                        .periodic = block->periodic[axis],
                        .radial = radial};
}

bool grid_create(Grid *grid, const GridPlan *plan, const Team *team, const int ranks[AXES],
                 Arena *arena, Error *error)
{
    grid->stagger = CELL_CENTRED;
    if (!grid_plan_block(plan, team, ranks, &grid->block, error))
        return false;
    for (int a = 0; a < AXES; a++) {
        AxisPoints points = points_of(&grid->block, a, plan->axisymmetric && a == 1);
        double *faces = arena_allocate(arena, (size_t)points.cells + 1, sizeof(double));
        if (!faces)
            break;
        faces[0] = -0.5;
        faces[1] = 0.5;
        if (a < plan->dimensions)
            axis_plan_faces(&plan->axes[a], faces);
        points.faces = faces;
        axis_build(&grid->axis[a], &points, arena);
    }
    return team_allocated(team, arena, error);
}

bool grid_stagger(Grid *staggered, const Grid *cells, int axis, Arena *arena, Error *error)
{
    *staggered = *cells;
    staggered->stagger = axis;
    Block *block = &staggered->block;
    block->cells[axis] += !block->periodic[axis];
    block->n[axis] += block_touches(block, side_of(axis, true));

    const Axis *along = &cells->axis[axis];
    AxisPoints points = points_of(block, axis, along->radial);
    points.faces = along->node - points.first - 1;
    points.nodes = along->face - points.first;
    axis_build(&staggered->axis[axis], &points, arena);
    return team_allocated(block->team, arena, error);
}

double grid_side_distance(const Grid *grid, int side)
{
    int a = side_axis(side);
    const Axis *axis = &grid->axis[a];
    const double *node = axis->node - grid->block.first[a];
    return side_is_upper(side) ? axis->to - node[grid->block.cells[a] - 1] : node[0] - axis->from;
}

double grid_side_girth(const Grid *grid, int side)
{
    int a = side_axis(side);
    return grid->axis[a].girth[side_is_upper(side) * grid->block.cells[a] - grid->block.first[a]];
}

double grid_total_volume(const Grid *grid)
{
    double volume = 1;
    for (int a = 0; a < AXES; a++) {
        const Axis *axis = &grid->axis[a];
        volume *= (axis->to - axis->from) * (axis->radial ? M_PI * (axis->to + axis->from) : 1);
    }
    return volume;
}

double grid_volume_norm(const Grid *grid)
{
    double norm = 1;
    for (int a = 0; a < AXES; a++) {
        const double *measure = grid->axis[a].measure - grid->block.first[a];
        double sum = 0;
        for (int64_t i = 0; i < grid->block.cells[a]; i++)
            sum += measure[i] * measure[i];
        norm *= sqrt(sum);
    }
    return norm;
}

double grid_longest_extent(const Grid *grid)
{
    double extent = 0;
    for (int a = 0; a < grid->block.dimensions; a++)
        extent = greater(extent, grid->axis[a].to - grid->axis[a].from);
    return extent;
}

double grid_shortest_extent(const Grid *grid)
{
    double extent = grid_longest_extent(grid);
    for (int a = 0; a < AXES; a++)
        if (block_varies_along(&grid->block, a))
            extent = lesser(extent, grid->axis[a].to - grid->axis[a].from);
    return extent;
}

double grid_narrowest_width(const Grid *grid)
{
    double narrowest = grid_longest_extent(grid);
    for (int a = 0; a < AXES; a++)
        for (int64_t i = 0; block_varies_along(&grid->block, a) && i < grid->block.cells[a]; i++)
            narrowest = lesser(narrowest, grid->axis[a].width[i - grid->block.first[a]]);
    return narrowest;
}

int64_t grid_locate(const Grid *grid, int axis, double position)
{
    const double *face = grid->axis[axis].face - grid->block.first[axis];
    int64_t low = 0, high = grid->block.cells[axis];
    while (high - low > 1) {
        int64_t middle = low + (high - low) / 2;
        if (face[middle] <= position)
            low = middle;
        else
            high = middle;
    }
    return low - grid->block.first[axis];
}
