/* The state of the layers on all walls of a turbulent flow. A layer's friction velocity comes from
 * k where that is solved, so that it does not vanish where the flow separates, and otherwise from
 * the speed in the wall's cell. Functions are local unless marked. */
#pragma once

#include "physics/wall_layers/wall_law.h"
#include "physics/wall_layers/wall_sites.h"

typedef struct WallFriction {
    Flow *flow;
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

/* Both are collective. `k` is a field, or NULL. */
bool wall_friction_create(WallFriction *walls, Flow *flow, Error *error);
void wall_friction_update(WallFriction *walls, const double *k);

/* The molecular, kinematic viscosity of a cell, as of the last update. */
static inline double wall_friction_viscosity(const WallFriction *walls, ptrdiff_t at)
{
    const Case *spec = walls->flow->setting->spec;
    return (walls->viscosity_at ? walls->viscosity_at[at]
                                : spec->materials[spec->flow.fluid].viscosity->value) /
           walls->density;
}

/* The stress of the fluid on a site over the density, from the complete velocity and the eddy
 * viscosity of its cell. Returns the magnitude. */
double wall_friction_stress(const WallFriction *walls, const WallSite *site, double eddy_viscosity,
                            double stress[AXES]);

/* The mean layer of the sites in a cell and in the one below it along an axis, which may be
 * CELL_CENTRED for none; failing those, of the cells around. False if there are none either. */
bool wall_friction_near(const WallFriction *walls, const int cell[AXES], int axis,
                        const double normal[AXES], WallLayer *layer);
