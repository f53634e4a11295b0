/* The pieces of wall that grip a flow: on the sides and on bodies, all that neither slip nor let
 * fluid through. */
#pragma once

#include "physics/flow/flow.h"

#include <math.h>

typedef struct {
    int cell[AXES];
    ptrdiff_t at;
    int side;                            /* or NO_SIDE, for a facet of the passage */
    size_t index;                        /* of the side's face, or of the facet */
    const BoundarySpec *entry;           /* NULL for a smooth wall at rest */
    double position[AXES], normal[AXES]; /* which points into the wall */
    double area, roughness;
    double drag;     /* the coefficient of a quadratic one, which then sets the roughness; or 0 */
    double depth;    /* of the layer that a law stands for: half a whole cell */
    double distance; /* of the cell's fluid from the wall, which is less in a cut cell */
} WallSite;

typedef struct {
    size_t count;
    WallSite *items; /* of the block's own cells: the sides in order, then the facets */
} WallSites;

/* Collective. Fails where a roughness is negative or undefined. */
bool wall_sites_find(WallSites *sites, const Flow *flow, Error *error);

/* Local. Half the cell's reach along a unit normal. */
static inline double wall_depth(const Grid *cells, const int cell[AXES], const double normal[AXES])
{
    double reach = 0;
    for (int a = 0; a < cells->block.dimensions && a < AXES; a++)
        reach += fabs(normal[a]) * cells->axis[a].width[cell[a]];
    return reach / 2;
}
