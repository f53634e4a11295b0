/* The viscous stencil of a velocity component beside bodies, for a viscosity of 1.
 *
 * A node sits at the centroid of the open part of its face. It is linked to its neighbours by the
 * section that both have, and the rest of its section leads to the wall. The neighbours are not in
 * line with it, so these alone would not be exact for a linear field. What is missing is a vector
 * area, and joins those that lead to the wall: there the condition gives the whole gradient. */
#pragma once

#include "base/numbers.h"
#include "geometry/list.h"
#include "physics/common/body_sight.h"

/* A node gains viscosity*(gradient at the wall).area from a piece of wall. */
typedef struct {
    int region;
    double point[AXES], normal[AXES]; /* which points into the body */
    double distance;                  /* of the node from the tangent plane */
    double area[AXES];
} WallLink;

typedef struct {
    int node[AXES];
    double position[AXES], width[AXES];
    double factor[SIDES]; /* of each link, or of the area of a side */
    size_t first;         /* of its wall links */
    int count;
    int nearest_region; /* with no links, what it loses goes to this body, at this point */
    double nearest_wall[AXES];
} CutNode;

/* Local. Appends the block's open nodes that a body affects, and their wall links. */
void body_stencil_find(const CutGrid *cut, List *nodes, List *links);

/* On an axisymmetric grid: that of a link's piece of wall, which is never quite on the axis. */
static inline double wall_link_radius(const CutNode *node, const WallLink *link)
{
    return greater(link->point[1], NEAREST_WALL * node->position[1]);
}

/* What the node's own value is multiplied by, where the wall holds the velocity. */
static inline double wall_link_conductance(const WallLink *link)
{
    return inner_product(link->area, link->normal) / link->distance;
}
