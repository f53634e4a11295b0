/* A stress on a body that is a formula of heat and scalars. Their values and derivatives on the
 * wall come from a quadratic fitted to the cells of the fluid. Both functions are collective. */
#pragma once

#include "physics/bodies/bodies.h"

/* Brings the walls to the present fields. */
void body_traction_update(Bodies *bodies, double time);

/* This rank's largest stress, or change of one where the derivatives of each field grow by its
 * `steeper`. */
double body_traction_strength(Bodies *bodies, double time, const double *steeper);
