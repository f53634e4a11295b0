/* The cells whose nodes surround a point, and how they share what it gives. All local. */
#pragma once

#include "geometry/geometry.h"

/* Bit a of a corner is set for the upper cell along axis a. */
enum { CORNERS = 1 << AXES };

typedef struct {
    const Grid *grid;
    double position[AXES];
    int64_t low[AXES];  /* the local index of the lower cell; it may be beyond a periodic end */
    int span[AXES];     /* 2 cells, or 1 between a side and the nodes next to it */
    double upper[AXES]; /* the weight of the upper one */
    bool own;           /* the block has the cell that holds the point */
} PointStencil;

PointStencil point_stencil_find(const Grid *grid, const double position[AXES]);

/* False if the corner is no cell of this block. */
bool point_stencil_own_cell(const PointStencil *stencil, int corner, Row *cell);

/* Writes shares that add up to 1, for the cells that have an equation and that no wall parts from
 * the point. All are 0 if there are none, if the point is in a hole, or if it is not `own`. `live`
 * is an equation's, and NULL without holes. */
void point_stencil_share(const PointStencil *stencil, const Geometry *geometry, const double *live,
                         double shares[CORNERS]);
