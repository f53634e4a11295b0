/* Keeps the layers on the walls up with a turbulent flow. A layer's friction velocity comes from
 * k where that is solved, so that it does not vanish where the flow separates, and otherwise from
 * the speed in the wall's cell. Functions are local unless marked. */
#pragma once

#include "physics/flow/wall_sites.h"

/* Both are collective. `k` is a field, or NULL. */
bool wall_friction_create(WallFriction *walls, Flow *flow, Error *error);
void wall_friction_update(WallFriction *walls, const double *k);

/* The stress of the fluid on a site over the density, from the complete velocity and the eddy
 * viscosity of its cell. Returns the magnitude. */
double wall_friction_stress(const WallFriction *walls, const WallSite *site, double eddy_viscosity,
                            double stress[AXES]);
