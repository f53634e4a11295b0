/* What leaves a region through its interfaces with other materials.
 *
 * A cell that an interface cuts has one temperature, so the region's part of it warms as fast as
 * the rest. What that part gains beyond its share of the cell's whole gain has crossed the
 * interface. The sum closes the region's own balance, and needs no derivative in time. */
#pragma once

#include "physics/scalars/scalar.h"

typedef struct RegionFlux RegionFlux;

/* Local; NULL if memory ran out. The locus is a region with a material, or a part of a solid.
 * `blown` is the volume that enters the fluid through each facet of the passage, or NULL. */
RegionFlux *region_flux_create(Scalar *scalar, const Locus *locus, const double *blown,
                               Arena *arena);

/* Collective. This rank's part. The source and the ghosts must be up to date. */
Tally region_flux_collect(RegionFlux *flux);
