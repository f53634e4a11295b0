/* What a node of a flow sees of the bodies round it, along the axes. All local. */
#pragma once

#include "geometry/geometry.h"
#include "geometry/shape.h"

/* A wall nearer than this share of a cell is taken to be that far. */
static const double NEAREST_WALL = 1e-4;

/* The nodes of a velocity component, or of the pressure, among bodies. Fields have GHOSTS layers.
 */
typedef struct {
    const Geometry *passage;
    const Grid *grid;
    const double *open;           /* the share of a node's face, or cell, that is fluid */
    const double *centroid[AXES]; /* of that part, from the node; NULL where it is the node */
} CutGrid;

typedef struct {
    double position[AXES], width[AXES];
    double open;
    double flat; /* the same, of a ring's cross-section in place of its volume */
    Hit hits[SIDES];
    double share[AXES]; /* of a whole volume's section along each axis, that this one has */
} Sight;

static inline ptrdiff_t cut_index(const CutGrid *cut, const int node[AXES])
{
    return block_index(&cut->grid->block, node[0], node[1], node[2]);
}

static inline double cut_offset(const CutGrid *cut, int axis, ptrdiff_t at)
{
    return cut->centroid[axis] ? cut->centroid[axis][at] : 0;
}

/* For a swirl, the radius of a node's centroid over the node's own; else 1. */
static inline double cut_lever(const CutGrid *cut, const int node[AXES])
{
    if (cut->grid->stagger != CELL_CENTRED || !cut->centroid[1])
        return 1;
    return 1 + cut->centroid[1][cut_index(cut, node)] / cut->grid->axis[1].node[node[1]];
}

/* Whether an index along an axis is that of a node, and not beyond a side. */
static inline bool cut_has_node(const CutGrid *cut, int axis, int index)
{
    return cut->grid->axis[axis].width[index] > 0;
}

/* The nodes within `reach` of one along each axis. */
static inline Box cut_box_round(const CutGrid *cut, const int node[AXES], int reach)
{
    Box box;
    for (int a = 0; a < AXES; a++) {
        box.low[a] = node[a] - (a < cut->grid->block.dimensions ? reach : 0);
        box.high[a] = 2 * node[a] - box.low[a] + 1;
        while (!cut_has_node(cut, a, box.low[a]))
            box.low[a]++;
        while (!cut_has_node(cut, a, box.high[a] - 1))
            box.high[a]--;
    }
    return box;
}

static inline int side_sign(int side)
{
    return side_is_upper(side) ? 1 : -1;
}

/* From the centroid of an open node, which may be a ghost of the first layer. */
Sight sight_from_fluid(const CutGrid *cut, const int node[AXES]);

/* From the node itself, to the first surface in each direction, whichever side it is on. */
Sight sight_from_node(const CutGrid *cut, const int node[AXES]);

/* How much a hit says of the wall nearest to the node; the weights of a sight add up to 1 or 0. */
void sight_weigh(const Sight *sight, double weights[SIDES]);

/* Where a hit is. */
void sight_point(const Sight *sight, int side, double point[AXES]);
