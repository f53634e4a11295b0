#include "physics/bodies/body_stencil.h"

#include "base/numbers.h"

#include <math.h>

/* The correction may take the wall's conductance down to this share, but never turn it over. */
static const double LEAST_CONDUCTANCE = 0.1;

typedef struct {
    const CutGrid *cut;
    CutNode node;
    Sight sight;
    double to_wall[SIDES]; /* areas */
    double moment[AXES];   /* what the links would give a field of unit gradient */
} Stencil;

static bool is_affected(const CutGrid *cut, const int node[AXES])
{
    const Block *block = &cut->grid->block;
    const ptrdiff_t at = cut_index(cut, node);
    const int stagger = cut->grid->stagger;
    if (cut->open[at] < 1)
        return cut->open[at] > 0;
    bool affected =
        stagger != CELL_CENTRED &&
        (cut->passage->open[at] < 1 || cut->passage->open[at - block->stride[stagger]] < 1);
    for (int side = 0; side < 2 * block->dimensions; side++) {
        const int a = side_axis(side), sign = side_sign(side);
        affected |=
            cut_has_node(cut, a, node[a] + sign) && cut->open[at + sign * block->stride[a]] < 1;
    }
    return affected;
}

static void add_along(Stencil *stencil, int side, double area)
{
    stencil->moment[side_axis(side)] += side_sign(side) * area;
}

static void lead_to_wall(Stencil *stencil, int side, double share)
{
    if (!isfinite(stencil->sight.hits[side].reach))
        return;
    stencil->to_wall[side] = share * grid_side_area(stencil->cut->grid, side, stencil->node.node);
    add_along(stencil, side, stencil->to_wall[side]);
}

/* From the centroid to the end of the control volume. */
static double way_to_end(const Stencil *stencil, int side)
{
    const int a = side_axis(side), index = stencil->node.node[a];
    const Axis *axis = &stencil->cut->grid->axis[a];
    const double offset = cut_offset(stencil->cut, a, cut_index(stencil->cut, stencil->node.node));
    return fabs(axis->face[index + side_is_upper(side)] - axis->node[index] - offset);
}

static void meet_side(Stencil *stencil, int side)
{
    const double share = stencil->sight.share[side_axis(side)];
    if (stencil->sight.hits[side].reach < way_to_end(stencil, side)) {
        lead_to_wall(stencil, side, share);
        return;
    }
    stencil->node.factor[side] = share;
    add_along(stencil, side, share * grid_side_area(stencil->cut->grid, side, stencil->node.node));
}

/* Whether the cells of a node that cannot be reached hold fluid, so lie behind a thin body. */
static bool is_behind_wall(const CutGrid *cut, const int node[AXES])
{
    const double *open = cut->passage->open + cut_index(cut, node);
    const int stagger = cut->grid->stagger;
    return cut->passage->sealed && open[0] > 0 &&
           (stagger == CELL_CENTRED || open[-cut->grid->block.stride[stagger]] > 0);
}

/* A closed face is a wall, even where the ray slips past the body. A thin body has taken the lesser
 * part of its cell, and the ray goes on through that to the true surface. */
static void meet_closed_node(Stencil *stencil, int side, const int other[AXES], double gap)
{
    const int axis = side_axis(side);
    Hit *hit = &stencil->sight.hits[side];
    const double end = axis == stencil->cut->grid->stagger ? gap : way_to_end(stencil, side);
    if (hit->reach > end + (is_behind_wall(stencil->cut, other) ? gap : gap / 4)) {
        int region = hit->region;
        for (int way = 0; way < SIDES && region == NO_REGION; way++)
            region = stencil->sight.hits[way].region;
        *hit = (Hit){.reach = greater(end, NEAREST_WALL * gap), .region = region};
        hit->normal[axis] = side_sign(side);
    }
    lead_to_wall(stencil, side, stencil->sight.share[axis]);
}

/* Whether both faces of cells that make up a side of the control volume are closed. The rays of two
 * nodes can miss an oblique wall between them, but this cannot. */
static bool is_walled_off(const Stencil *stencil, int side)
{
    const CutGrid *cut = stencil->cut;
    const int axis = side_axis(side), stagger = cut->grid->stagger;
    const ptrdiff_t *stride = cut->grid->block.stride;
    const double *aperture = cut->passage->aperture[axis] + cut_index(cut, stencil->node.node) +
                             side_is_upper(side) * stride[axis];
    return axis != stagger && aperture[0] == 0 &&
           (stagger == CELL_CENTRED || aperture[-stride[stagger]] == 0);
}

static void meet_open_node(Stencil *stencil, int side, const int other[AXES], double gap)
{
    const CutGrid *cut = stencil->cut;
    const int axis = side_axis(side);
    const Sight theirs = sight_from_fluid(cut, other);
    double shift[AXES];
    for (int a = 0; a < AXES; a++)
        shift[a] = cut_offset(cut, a, cut_index(cut, other)) -
                   cut_offset(cut, a, cut_index(cut, stencil->node.node));
    const double distance = greater(gap + side_sign(side) * shift[axis], NEAREST_WALL * gap);
    const bool parted =
        stencil->sight.hits[side].reach < distance && theirs.hits[side ^ 1].reach < distance;
    const double shared = parted ? 0 : lesser(stencil->sight.share[axis], theirs.share[axis]);
    const double area = shared * grid_side_area(cut->grid, side, stencil->node.node);
    stencil->node.factor[side] = shared * (gap / distance);
    for (int a = 0; a < AXES; a++)
        stencil->moment[a] += area * (a == axis ? side_sign(side) : shift[a] / distance);
    lead_to_wall(stencil, side, stencil->sight.share[axis] - shared);
}

static void meet(Stencil *stencil, int side)
{
    const CutGrid *cut = stencil->cut;
    const int *node = stencil->node.node, axis = side_axis(side);
    int other[AXES] = {node[0], node[1], node[2]};
    other[axis] += side_sign(side);
    /* A ring's outer face is larger than its inner one, and rightly so. */
    const double filled = axis == 1 ? stencil->sight.flat : stencil->sight.open;
    add_along(stencil, side, -filled * grid_side_area(cut->grid, side, node));
    if (!cut_has_node(cut, axis, other[axis])) {
        meet_side(stencil, side);
        return;
    }
    const double gap = 1 / cut->grid->axis[axis].inverse_gap[node[axis] + side_is_upper(side)];
    if (cut->open[cut_index(cut, other)] > 0 && !is_walled_off(stencil, side))
        meet_open_node(stencil, side, other, gap);
    else
        meet_closed_node(stencil, side, other, gap);
}

static WallLink link_to_hit(const Stencil *stencil, int side)
{
    const int axis = side_axis(side);
    const Hit *hit = &stencil->sight.hits[side];
    WallLink link = {.region = hit->region,
                     .distance = hit->reach * greater(fabs(hit->normal[axis]), NEAREST_WALL)};
    sight_point(&stencil->sight, side, link.point);
    memcpy(link.normal, hit->normal, sizeof link.normal);
    link.area[axis] = side_sign(side) * stencil->to_wall[side];
    return link;
}

static void add_wall_links(Stencil *stencil, List *list)
{
    WallLink links[SIDES];
    double weights[SIDES], direct = 0, correction = 0;
    sight_weigh(&stencil->sight, weights);
    for (int side = 0; side < SIDES; side++) {
        if (weights[side] == 0)
            continue;
        const WallLink *link = &links[side];
        links[side] = link_to_hit(stencil, side);
        direct += wall_link_conductance(link);
        correction -= weights[side] * inner_product(stencil->moment, link->normal) / link->distance;
    }
    const double room = (1 - LEAST_CONDUCTANCE) * direct;
    const double taken = -correction > room ? room / -correction : 1;
    for (int side = 0; side < SIDES; side++) {
        if (weights[side] == 0)
            continue;
        for (int a = 0; a < AXES; a++)
            links[side].area[a] -= taken * weights[side] * stencil->moment[a];
        if (inner_product(links[side].area, links[side].area) > 0)
            stencil->node.count += list_add(list, &links[side], 1, sizeof *links);
    }
}

static bool note_nearest_wall(CutNode *node, const Sight *sight)
{
    int nearest = 0;
    for (int side = 1; side < SIDES; side++)
        nearest = sight->hits[side].reach < sight->hits[nearest].reach ? side : nearest;
    if (!isfinite(sight->hits[nearest].reach))
        return false;
    node->nearest_region = sight->hits[nearest].region;
    sight_point(sight, nearest, node->nearest_wall);
    return true;
}

/* A wall that only nicks a corner of a node's volume is seen from a neighbour. */
static void find_nearest_wall(Stencil *stencil)
{
    const int *node = stencil->node.node;
    stencil->node.nearest_region = NO_REGION;
    bool found = note_nearest_wall(&stencil->node, &stencil->sight);
    for (int side = 0; !found && side < 2 * stencil->cut->grid->block.dimensions; side++) {
        int next[AXES] = {node[0], node[1], node[2]};
        next[side_axis(side)] += side_sign(side);
        if (!cut_has_node(stencil->cut, side_axis(side), next[side_axis(side)]))
            continue;
        const Sight sight = sight_from_node(stencil->cut, next);
        found = note_nearest_wall(&stencil->node, &sight);
    }
}

void body_stencil_find(const CutGrid *cut, List *nodes, List *links)
{
    const Box box = block_box(&cut->grid->block);
    for (size_t n = 0; n < box_size(box); n++) {
        int node[AXES];
        box_cell(box, n, node);
        if (!is_affected(cut, node))
            continue;
        Stencil stencil = {.cut = cut,
                           .node = {{node[0], node[1], node[2]}, .first = links->count},
                           .sight = sight_from_fluid(cut, node)};
        memcpy(stencil.node.position, stencil.sight.position, sizeof stencil.node.position);
        memcpy(stencil.node.width, stencil.sight.width, sizeof stencil.node.width);
        for (int side = 0; side < 2 * cut->grid->block.dimensions; side++)
            meet(&stencil, side);
        add_wall_links(&stencil, links);
        if (stencil.node.count == 0)
            find_nearest_wall(&stencil);
        list_add(nodes, &stencil.node, 1, sizeof stencil.node);
    }
}
