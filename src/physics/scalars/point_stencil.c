#include "physics/scalars/point_stencil.h"

#include "base/numbers.h"

#include <math.h>
#include <string.h>

/* A point this share of a cell behind a surface counts as on it. */
static const double SKIN = 1e-3;

/* Lets the far cells take over from a near one that has no equation. */
static const double LEAST_WEIGHT = 1e-12;

PointStencil point_stencil_find(const Grid *grid, const double position[AXES])
{
    const Block *block = &grid->block;
    PointStencil stencil = {grid, .span = {1, 1, 1}, .own = true};
    for (int a = 0; a < block->dimensions && a < AXES; a++) {
        const double *node = grid->axis[a].node;
        const int64_t home = grid_locate(grid, a, position[a]);
        const int64_t low = home - (position[a] < node[home]), global = low + block->first[a];
        const bool between = block->periodic[a] || (global >= 0 && global + 1 < block->cells[a]);
        stencil.position[a] = position[a];
        stencil.own &= home >= 0 && home < block->n[a];
        stencil.low[a] = between ? low : home;
        stencil.span[a] = 1 + between;
        stencil.upper[a] = between ? (position[a] - node[low]) / (node[low + 1] - node[low]) : 0;
    }
    return stencil;
}

static int step_of(int corner, int axis)
{
    return (corner >> axis) & 1;
}

static bool has_corner(const PointStencil *stencil, int corner)
{
    bool has = true;
    for (int a = 0; a < AXES; a++)
        has &= step_of(corner, a) < stencil->span[a];
    return has;
}

bool point_stencil_own_cell(const PointStencil *stencil, int corner, Row *cell)
{
    const Block *block = &stencil->grid->block;
    int own[AXES];
    for (int a = 0; a < AXES; a++) {
        const int64_t global = stencil->low[a] + step_of(corner, a) + block->first[a];
        const int64_t index = (global + block->cells[a]) % block->cells[a] - block->first[a];
        if (index < 0 || index >= block->n[a])
            return false;
        own[a] = (int)index;
    }
    *cell = row_of_node(block, own);
    return has_corner(stencil, corner);
}

static double weight_of(const PointStencil *stencil, int corner)
{
    double weight = 1;
    for (int a = 0; a < AXES; a++)
        weight *= step_of(corner, a) ? stencil->upper[a] : 1 - stencil->upper[a];
    return weight;
}

/* Of an own stencil, whose cells reach no further than the first ghosts. */
static ptrdiff_t index_of(const PointStencil *stencil, int corner)
{
    ptrdiff_t at = 0;
    for (int a = 0; a < AXES; a++)
        at += (stencil->low[a] + step_of(corner, a)) * stencil->grid->block.stride[a];
    return at;
}

/* Finds a place outside the holes: the point itself, or one just off the surface that it is on. */
static bool find_outlet(const PointStencil *stencil, const Geometry *geometry, double outlet[AXES])
{
    const int dimensions = stencil->grid->block.dimensions;
    for (int side = -1; side < 2 * dimensions; side++) {
        const int a = side < 0 ? 0 : side_axis(side);
        const Axis *axis = &stencil->grid->axis[a];
        const double skin = SKIN * axis->width[stencil->low[a]];
        memcpy(outlet, stencil->position, sizeof stencil->position);
        outlet[a] += side < 0 ? 0 : side_is_upper(side) ? skin : -skin;
        if (!geometry_hit(geometry, outlet, a, skin / 2).from_hole)
            return true;
    }
    return false;
}

/* Whether a way along the axes, one after another, leads to a corner's node and meets no wall. */
static bool sees(const PointStencil *stencil, const Geometry *geometry, const double outlet[AXES],
                 int corner)
{
    double from[AXES] = {outlet[0], outlet[1], outlet[2]};
    for (int a = 0; a < stencil->grid->block.dimensions && a < AXES; a++) {
        const double to = stencil->grid->axis[a].node[stencil->low[a] + step_of(corner, a)];
        if (to != from[a] && isfinite(geometry_hit(geometry, from, a, to - from[a]).reach))
            return false;
        from[a] = to;
    }
    return true;
}

/* The nearest open corner, of those in sight if there are any; or -1. */
static int first_fed(const PointStencil *stencil, const Geometry *geometry)
{
    double outlet[AXES], best = -1;
    int first = -1;
    if (!find_outlet(stencil, geometry, outlet))
        return -1;
    for (int corner = 0; corner < CORNERS; corner++) {
        if (!has_corner(stencil, corner) || geometry->open[index_of(stencil, corner)] == 0)
            continue;
        const double merit =
            weight_of(stencil, corner) + 2 * sees(stencil, geometry, outlet, corner);
        first = merit > best ? corner : first;
        best = greater(merit, best);
    }
    return first;
}

/* The set of corners that open faces join to the first, as bits. */
static unsigned joined_corners(const PointStencil *stencil, const Geometry *geometry, int first)
{
    unsigned joined = 1U << first;
    for (int turn = 1; turn < CORNERS; turn++)
        for (int corner = 0; corner < CORNERS; corner++)
            for (int a = 0; a < AXES && has_corner(stencil, corner); a++) {
                const unsigned pair = 1U << corner | 1U << (corner ^ (1 << a));
                if (step_of(corner, a) && (joined & pair) &&
                    geometry->aperture[a][index_of(stencil, corner)] > 0)
                    joined |= pair;
            }
    return joined;
}

void point_stencil_share(const PointStencil *stencil, const Geometry *geometry, const double *live,
                         double shares[CORNERS])
{
    for (int corner = 0; corner < CORNERS; corner++)
        shares[corner] = stencil->own && !live ? weight_of(stencil, corner) : 0;
    const int first = stencil->own && live ? first_fed(stencil, geometry) : -1;
    if (first < 0)
        return;
    const unsigned joined = joined_corners(stencil, geometry, first);
    double total = 0;
    for (int corner = 0; corner < CORNERS; corner++)
        if (joined & 1U << corner)
            total += shares[corner] =
                greater(weight_of(stencil, corner), LEAST_WEIGHT) * live[index_of(stencil, corner)];
    for (int corner = 0; total > 0 && corner < CORNERS; corner++)
        shares[corner] /= total;
}
