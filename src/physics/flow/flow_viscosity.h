/* Gives a variable viscosity to the links, sides and walls of the momentum balances. With a
 * constant one these functions do nothing. They are collective. */
#pragma once

#include "physics/flow/flow.h"

/* After the boundaries are made. */
bool flow_create_viscosity(Flow *flow, Error *error);

/* Once the other fields have started. `stress` is one that will move the fluid, or 0. */
bool flow_start_viscosity(Flow *flow, double stress, Error *error);
bool flow_resume_viscosity(Flow *flow, double time, Error *error);

/* Brings the viscosity, and with it the links and the boundaries, to a time and the present fields,
 * and settles the flow. Matrices must then be built anew. */
bool flow_update_viscosity(Flow *flow, double time, Error *error);

/* A cross stress that lags an iteration is stable if corrections of the velocity are divided by
 * the first of these, and the viscous part of the pressure's is multiplied by the second. */
static const double LAGGING_DAMPING = 1.1, LAGGING_SQUEEZE = 0.5;

/* How much faster than the shear rate the stress may grow. A correction that is made with a frozen
 * viscosity overshoots by this factor. */
static inline double flow_thickening(const Flow *flow)
{
    return flow->rheology ? flow->rheology->scales.exponent : 1;
}

/* Divides a component's residual by that factor, and by `damping`. */
void flow_temper(const Flow *flow, int component, double damping, double *residual);
