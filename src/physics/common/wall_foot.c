#include "physics/common/wall_foot.h"

#include "base/numbers.h"
#include "physics/common/body_sight.h"
#include "physics/common/burial.h"

#include <math.h>
#include <string.h>

/* In cell widths. A point within ON_WALL counts as on a wall, which is curved where a facet is not.
 * Rays run BESIDE the point, on either hand, so that one meets an edge that it lies on. */
static const double ON_WALL = 0.05, FADING = 0.5, BESIDE = 1e-7;

double wall_nearness(double distance)
{
    return lesser(greater((ON_WALL + FADING - distance) / FADING, 0), 1);
}

/* The ray starts behind the point, which may be just past the wall. */
static Hit cast(const Geometry *geometry, const int cell[AXES], const double point[AXES], int side,
                double aside)
{
    const int axis = side_axis(side);
    const Axis *axes = geometry->grid->axis;
    const double width = axes[axis].width[cell[axis]];
    double from[AXES] = {point[0], point[1], point[2]};
    for (int a = 0; a < geometry->grid->block.dimensions && a < AXES; a++)
        from[a] += (a == axis ? -side_sign(side) * ON_WALL : aside) * axes[a].width[cell[a]];
    Hit hit = geometry_hit(geometry, from, axis, side_sign(side) * (2 * ON_WALL + FADING) * width);
    hit.reach -= ON_WALL * width;
    return hit;
}

WallFoot wall_foot_find(const Geometry *geometry, const int cell[AXES], const double point[AXES])
{
    WallFoot foot = {0};
    double least = INFINITY;
    for (int ray = 0; geometry->open && !foot.touches && ray < 4 * geometry->grid->block.dimensions;
         ray++) {
        const int side = ray / 2, axis = side_axis(side);
        const Axis *along = &geometry->grid->axis[axis];
        const Hit hit = cast(geometry, cell, point, side, ray % 2 ? BESIDE : -BESIDE);
        const double distance = fabs(hit.reach) / along->width[cell[axis]];
        const double position = point[axis] + side_sign(side) * hit.reach;
        const double margin = NEARLY * along->width[cell[axis]];
        /* A shape that ends on a side of the domain has no wall there. */
        if (!(distance < least) || position < along->from + margin || position > along->to - margin)
            continue;
        least = distance;
        foot = (WallFoot){wall_nearness(distance), distance < NEARLY, .hit = hit};
        memcpy(foot.position, point, sizeof foot.position);
        if (!foot.touches)
            foot.position[axis] = position;
    }
    return foot;
}

double wall_interpolate(const Grid *grid, const double *values, const int cell[AXES],
                        const double position[AXES])
{
    double sum = 0;
    for (int corner = 0; corner < 1 << grid->block.dimensions; corner++) {
        int node[AXES] = {cell[0], cell[1], cell[2]};
        double weight = 1;
        for (int a = 0; a < grid->block.dimensions && a < AXES; a++) {
            const Axis *axis = &grid->axis[a];
            const int lower = cell[a] - (position[a] < axis->node[cell[a]]);
            const double share = (position[a] - axis->node[lower]) * axis->inverse_gap[lower + 1];
            node[a] = lower + (corner >> a & 1);
            weight *= node[a] > lower ? share : 1 - share;
        }
        sum += weight * values[block_index(&grid->block, node[0], node[1], node[2])];
    }
    return sum;
}
