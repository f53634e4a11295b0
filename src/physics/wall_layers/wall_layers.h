/* The pieces of wall that grip a turbulent flow, and the state of the layer on each. The flow keeps
 * it up to date; heat and scalars read it. All local. */
#pragma once

#include "physics/common/setting.h"
#include "physics/wall_layers/wall_law.h"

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

typedef struct WallFriction {
    struct Flow *flow;
    const Setting *setting;
    double density;
    WallSites sites;
    WallLayer *layers;           /* one for each site */
    WallLayer **on_sides[SIDES]; /* for each face, its site's layer or NULL */
    const double *viscosity_at;  /* the molecular, dynamic one; NULL where it is constant */

    /* For each cell, the area of its sites; and among bodies their sums by area, with ghosts. */
    double *area, *friction, *roughness, *viscosity;
    double *transfer; /* likewise; NULL without a drag law */
    bool drags;       /* some wall has one, so the layers follow the velocity */
    Halo *halo;
} WallFriction;

/* Half the cell's reach along a unit normal. */
static inline double wall_depth(const Grid *cells, const int cell[AXES], const double normal[AXES])
{
    double reach = 0;
    for (int a = 0; a < cells->block.dimensions && a < AXES; a++)
        reach += fabs(normal[a]) * cells->axis[a].width[cell[a]];
    return reach / 2;
}

/* The molecular, kinematic viscosity of a cell, as of the last update. */
static inline double wall_friction_viscosity(const WallFriction *walls, ptrdiff_t at)
{
    const Case *spec = walls->setting->spec;
    return (walls->viscosity_at ? walls->viscosity_at[at]
                                : spec->materials[spec->flow.fluid].viscosity->value) /
           walls->density;
}

/* The mean layer of the sites in a cell and in the one below it along an axis, which may be
 * CELL_CENTRED for none; failing those, of the cells around. False if there are none either. */
bool wall_friction_near(const WallFriction *walls, const int cell[AXES], int axis,
                        const double normal[AXES], WallLayer *layer);
