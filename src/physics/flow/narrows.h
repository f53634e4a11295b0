/* The drag of the walls round a narrow passage, for the steady iteration. A pressure correction
 * that counts inertia alone is far too weak along a channel or through a bed, where the walls
 * resist a smooth push much more. How far each node gives way to a uniform push is solved for once.
 */
#pragma once

#include "physics/flow/flow.h"

/* Whether a case has them: a steady one with bodies, and no other drag or shear-dependent
 * viscosity. */
bool narrows_are_needed(const Case *spec);

/* Collective. After the projection is made, with a mobility. */
bool narrows_create(Flow *flow, Error *error);

/* Collective. Sets the projection's mobility for a pseudo time step of 1/rate. */
bool narrows_set_mobility(Flow *flow, double rate, Error *error);
