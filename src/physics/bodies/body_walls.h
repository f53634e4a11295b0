/* The laws of the wall links of bodies, from the conditions on their surfaces. All local. */
#pragma once

#include "physics/bodies/bodies.h"

/* Finds the entry that governs each wall link of a component. */
void body_walls_assign(const Bodies *bodies, int component);

/* Takes the given velocities and stresses for the motion's time. */
void body_walls_sample(Bodies *bodies);

/* Takes the gradient on walls that slip from the complete velocity. */
void body_walls_follow(Bodies *bodies);

/* The mean velocity of the walls that hold a node; NaN if none does. */
double body_walls_velocity(const BodyPart *part, const CutNode *node);

/* Sums the laws into the equations' wall terms. */
void body_walls_gather(const Bodies *bodies);

/* Whether an iteration must also restrain the walls that hold the flow, which is turbulent. */
static inline bool bodies_are_loose(const Bodies *bodies)
{
    return bodies->iterated && bodies->setting->spec->flow.turbulence.model != TURBULENCE_NONE;
}
