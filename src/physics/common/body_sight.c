#include "physics/common/body_sight.h"

#include "base/numbers.h"

#include <math.h>
#include <string.h>

/* In cell widths: how far a node looks, and how far beside its face a ray along that face runs. */
static const double RANGE = 2.5, NUDGE = 1e-7;

/* Both ends of a period must see the same, to the bit. */
static int original_index(const Grid *grid, int axis, int index)
{
    const Block *block = &grid->block;
    const int64_t global = index + block->first[axis], cells = block->cells[axis];
    return block->periodic[axis] ? (int)((global + cells) % cells - block->first[axis]) : index;
}

static Sight sight_without_hits(const CutGrid *cut, const int node[AXES])
{
    Sight sight = {.open = cut->open[cut_index(cut, node)]};
    for (int a = 0; a < AXES; a++) {
        const int index = original_index(cut->grid, a, node[a]);
        sight.position[a] = cut->grid->axis[a].node[index];
        sight.width[a] = cut->grid->axis[a].width[index];
    }
    for (int side = 0; side < SIDES; side++)
        sight.hits[side] = (Hit){.reach = INFINITY, .region = NO_REGION};
    return sight;
}

static Hit cast(const CutGrid *cut, const Sight *sight, int side, double nudge, bool from_fluid)
{
    const int axis = side_axis(side), stagger = cut->grid->stagger;
    double from[AXES];
    memcpy(from, sight->position, sizeof from);
    if (nudge != 0)
        from[stagger] += nudge * sight->width[stagger];
    const double width = sight->width[axis] * (axis == stagger ? 2 : 1);
    Hit hit = geometry_hit(cut->passage, from, axis, side_sign(side) * RANGE * width);
    if (from_fluid && hit.from_hole) {
        hit = (Hit){.region = hit.region};
        hit.normal[axis] = side_sign(side);
    }
    hit.reach = greater(hit.reach, NEAREST_WALL * sight->width[axis]);
    return hit;
}

/* A box's side often lies in the plane of a face, where a ray could pass it or not. */
static void look_round(const CutGrid *cut, Sight *sight, bool from_fluid)
{
    const int stagger = cut->grid->stagger;
    for (int side = 0; side < 2 * cut->grid->block.dimensions; side++) {
        const bool along_face = stagger != CELL_CENTRED && side_axis(side) != stagger;
        sight->hits[side] = cast(cut, sight, side, along_face ? NUDGE : 0, from_fluid);
        if (!along_face)
            continue;
        const Hit other = cast(cut, sight, side, -NUDGE, from_fluid);
        if (other.reach < sight->hits[side].reach)
            sight->hits[side] = other;
    }
}

/* From the centroid to the wall, or to the end of the volume. */
static double reach_within(const CutGrid *cut, const int node[AXES], const Sight *sight, int side)
{
    const int axis = side_axis(side);
    const double half = sight->width[axis] / 2,
                 offset = cut_offset(cut, axis, cut_index(cut, node));
    return lesser(sight->hits[side].reach, half - side_sign(side) * offset);
}

/* By Pappus, a ring's volume is its cross-section times the way round the middle of that. */
static double flat_share(const CutGrid *cut, const int node[AXES], const Sight *sight)
{
    const Axis *y = &cut->grid->axis[1];
    if (!y->radial || cut->grid->stagger == 1 || sight->open == 1)
        return sight->open;
    const double middle = sight->position[1] + (reach_within(cut, node, sight, side_of(1, true)) -
                                                reach_within(cut, node, sight, side_of(1, false))) /
                                                   2;
    return lesser(sight->open * y->node[node[1]] / middle, 1);
}

/* The volume over its length through the centroid. */
static double section_share(const CutGrid *cut, const int node[AXES], const Sight *sight, int axis)
{
    if (axis == cut->grid->stagger || sight->open == 1)
        return sight->open;
    const double length = reach_within(cut, node, sight, side_of(axis, false)) +
                          reach_within(cut, node, sight, side_of(axis, true));
    return lesser((axis == 1 ? sight->flat : sight->open) * sight->width[axis] / length, 1);
}

Sight sight_from_fluid(const CutGrid *cut, const int node[AXES])
{
    Sight sight = sight_without_hits(cut, node);
    for (int a = 0; a < AXES; a++)
        sight.position[a] += cut_offset(cut, a, cut_index(cut, node));
    look_round(cut, &sight, true);
    sight.flat = flat_share(cut, node, &sight);
    for (int a = 0; a < cut->grid->block.dimensions; a++)
        sight.share[a] = section_share(cut, node, &sight, a);
    return sight;
}

/* A closed face that lies in a body's surface looks into the fluid one way and into the body the
 * other, and neither ray crosses the surface. So it looks again from just within. */
static void see_own_surface(const CutGrid *cut, const int node[AXES], Sight *sight)
{
    const int axis = cut->grid->stagger;
    for (int upper = 0; axis != CELL_CENTRED && sight->open == 0 && upper < 2; upper++) {
        const int side = side_of(axis, upper);
        if (!sight->hits[side].from_hole && sight->hits[side_of(axis, !upper)].from_hole &&
            cut_has_node(cut, axis, node[axis] + side_sign(side)))
            sight->hits[side] = cast(cut, sight, side, -side_sign(side) * NUDGE, false);
    }
}

Sight sight_from_node(const CutGrid *cut, const int node[AXES])
{
    Sight sight = sight_without_hits(cut, node);
    look_round(cut, &sight, false);
    see_own_surface(cut, node, &sight);
    return sight;
}

void sight_weigh(const Sight *sight, double weights[SIDES])
{
    double nearest = INFINITY, sum = 0;
    for (int side = 0; side < SIDES; side++)
        nearest = lesser(nearest, sight->hits[side].reach);
    for (int side = 0; side < SIDES; side++) {
        const double closeness = isfinite(nearest) ? nearest / sight->hits[side].reach : 0;
        weights[side] = closeness * closeness * closeness * closeness;
        sum += weights[side];
    }
    for (int side = 0; sum > 0 && side < SIDES; side++)
        weights[side] /= sum;
}

void sight_point(const Sight *sight, int side, double point[AXES])
{
    memcpy(point, sight->position, sizeof sight->position);
    point[side_axis(side)] += side_sign(side) * sight->hits[side].reach;
}
