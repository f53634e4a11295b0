/* How fast a flow is going to be, though it may start from rest. */
#pragma once

#include "physics/flow/flow.h"
#include "physics/scalars/scalars.h"

/* Collective. A given flow is sampled through the run. A solved one is estimated, on the low side,
 * from its initial field, its boundaries and its forces. */
typedef Pace Prospect;
Prospect prospect_of(Scalars *scalars, Flow *flow);

/* The times at which to look at what changes. Their spacing suits no likely period. */
enum { PROSPECT_TIMES = 4 };

static inline double prospect_time(const Case *spec, int n)
{
    const double shares[PROSPECT_TIMES] = {0, 0.236, 0.618, 1};
    return spec->time.steady ? 0 : shares[n] * spec->time.end;
}

/* Collective. Brings a given flow that changes to the nth time, or back to the present with n =
 * PROSPECT_TIMES. */
void prospect_visit(const Scalars *scalars, int n);

static inline double axis_extent(const Grid *grid, int axis)
{
    return grid->axis[axis].to - grid->axis[axis].from;
}

static inline double mean_width(const Grid *grid, int axis)
{
    return axis_extent(grid, axis) / (double)grid->block.cells[axis];
}

/* The entry that governs the motion of a face of the cells on a side; NULL for a wall at rest. */
static inline const BoundarySpec *motion_entry_of_face(const Flow *flow, int side, size_t face)
{
    const int owner = flow->boundary.pressure[side].owner[face];
    return owner == NO_BOUNDARY ? NULL : &flow->setting->spec->boundaries[owner];
}
