/* Tensor-product sets of points, shared among ranks as the cells are. */
#pragma once

#include "grid/grid.h"

/* The nodes of `box` on a grid, except that along a fixed axis all have the coordinate `at`.
 * There the box is the one layer that holds that coordinate, or empty on other ranks. */
typedef struct {
    const Grid *grid;
    Box box;
    bool fixed[AXES];
    double at[AXES];
} Lattice;

/* The block's own nodes. */
Lattice lattice_of_nodes(const Grid *grid);

/* Their projections on a boundary; the box is block_side_box. */
Lattice lattice_of_side(const Grid *grid, int side);

/* Flattens a lattice onto a plane. A position outside the grid is taken to its end. */
void lattice_fix(Lattice *lattice, int axis, double position);

/* Adds, along a free axis, the ghost nodes that lie on the boundaries. */
void lattice_reach_boundaries(Lattice *lattice, int axis);

static inline double lattice_position(const Lattice *lattice, int axis, int index)
{
    return lattice->fixed[axis] ? lattice->at[axis] : lattice->grid->axis[axis].node[index];
}
