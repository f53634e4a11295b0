/* The coefficients of walls with a quadratic drag. Sides take that as a traction, bodies as in
 * body_drag.h, and a turbulent flow as its law of the wall. */
#pragma once

#include "physics/flow/flow.h"

/* Collective. Fails where a coefficient is undefined, or not above zero. */
bool wall_drag_check(const Flow *flow, Error *error);
