/* The linear operator behind every implicit solve. For a cell with value x and neighbours x':
 *
 *     (A x) = (capacity*volume + sink) x
 *           + sum over faces between cells of (link + inflow) (x - x')
 *           + sum over boundary faces of transfer*area*x
 *
 * where `inflow` is the positive part of what `flux` carries into the cell through the face.
 * Arrays of face values hold the lower face of cell i at index i; they are valid on every face
 * of the block's own cells, so up to index n along their axis. Their values on boundary faces are
 * ignored. Other arrays are valid on the block's own cells. */
#pragma once

#include "grid/grid.h"

typedef struct {
    const Grid *grid;

    /* link = conductivity*area/gap, unless the arrays give it. */
    double conductivity;
    const double *link[AXES];

    /* Links of zero may form thin walls, which the coarse levels then keep. Not with a flux. */
    bool walled;

    double capacity;
    const double *sink; /* or NULL */

    const double *flux[AXES]; /* along the axis; NULL for a symmetric operator */

    bool contrasts; /* with a flux: the links differ so much that solves are deflated if they can */

    /* From the node to a value of zero, per unit area, so conductivity/distance for a held value.
     * It is uniform, unless the array gives it for each cell of block_side_box. */
    double transfer[SIDES];
    const double *transfer_at[SIDES];

    /* The layer of nodes on that side is held at zero: its equations are dropped, whatever the
     * right-hand side says. Where held_at is given, only the nodes that it marks are held. */
    bool held[SIDES];
    const bool *held_at[SIDES];
} Operator;

/* Which arrays are given must be alike on all ranks: a rank that does not touch a side passes any
 * non-NULL pointer for transfer_at and held_at if others pass arrays. */
