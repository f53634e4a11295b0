/* The curvature of a body's wall. No fluid crosses a wall that slips, so how the normal velocity
 * changes along it follows from the velocity itself, an order more exactly than from differences.
 * All local. */
#pragma once

#include "physics/bodies/body_stencil.h"

/* turn[c][a] is how component c of the normal changes along the wall in direction a. */
typedef struct {
    double turn[AXES][AXES];
} WallBend;

/* From the normals half a cell to each side of a link. An edge of a body counts as flat. */
WallBend wall_bend_find(const Geometry *passage, const CutNode *node, const WallLink *link);

/* Replaces the derivatives of the normal velocity along the wall in gradient[c][a]. */
void wall_bend_correct(const WallBend *bend, const double normal[AXES], const double velocity[AXES],
                       int dimensions, double gradient[AXES][AXES]);
