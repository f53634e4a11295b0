/* The law of the wall on the bodies in a turbulent flow. */
#pragma once

#include "physics/flow/flow.h"

/* Collective. Sets the `grip` of every wall link that holds the velocity, for the flow's present
 * viscosity. */
void wall_grip_update(Flow *flow);
