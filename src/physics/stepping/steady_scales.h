/* The sizes that a steady flow's residuals are set against, and its pseudo time step. */
#pragma once

#include "physics/stepping/flow_steady.h"

typedef struct {
    double speed, length, force;
    double momentum_floor, continuity_floor;
    double rate, buoyant_rate;
    double crossing[AXES]; /* the rate that each component asks for, which `rate` leaves out */
} Scales;

/* Collective. Also leaves the scales of speed and pressure in `steady`. */
Scales steady_scales(SteadyFlow *steady);

/* Local. The speed that an acceleration sustains against inertia, viscosity or drag, whichever
 * resists most. */
double flow_driven_speed(const Flow *flow, double acceleration, double length);
