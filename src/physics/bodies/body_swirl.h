/* The swirl beside walls that slip. Only the torque is known there, so a cut cell is a plain finite
 * volume: its node stays in the middle, its links go by the apertures, and each facet gives its
 * stress. That is second order, and conserves angular momentum exactly. */
#pragma once

#include "physics/bodies/bodies.h"

/* Collective. Recasts the nodes of the swirl's stencil that no wall holds. Memory failure shows in
 * the arena, or in the part's links. */
void body_swirl_release(const Bodies *bodies, BodyPart *swirl);
