/* Which points of a lattice lie in holes. */
#pragma once

#include "geometry/geometry.h"
#include "physics/common/lattice.h"

/* A point this share of a cell from a surface is on it, as users round its coordinates. */
static const double NEARLY = 1e-3;

/* Local. Whether a point lies in a hole, and not on its surface. */
bool is_buried(const Geometry *geometry, const Lattice *lattice, const int cell[AXES], double time);

/* Local. The lattice of one point. One on the face between a closed cell and an open one goes with
 * the open one, which has the wall. */
Lattice lattice_of_probe(const Geometry *geometry, const double point[AXES]);
