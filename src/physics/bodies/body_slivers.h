/* Beside a body, viscosity can hold a node far more stiffly than any other. These keep that from
 * limiting a step, or from slowing the pressure's convergence. */
#pragma once

#include "physics/bodies/bodies.h"

/* Local. Scales back the change of each node that an explicit step from `from` to `to` would leave
 * unstable, as if it were heavier. Steady states stay as they are. */
void body_slivers_damp(const Bodies *bodies, int component, double step, const double *from,
                       double *to);

/* Collective, after that step. Brings the walls to its end, and the heavier nodes with them. */
void body_slivers_follow_walls(Bodies *bodies, double step, double time);

/* Local. Scales back the viscous acceleration of each node to that of a whole one. */
void body_slivers_soften(const Bodies *bodies, int component, double *acceleration);

/* Local. Multiplies a field at a component's nodes by their open shares. */
void body_slivers_discount(const Bodies *bodies, int component, double *values);

/* Local. From 0 for an ordinary node to 1 for one so near a wall that it has no inertia to speak
 * of. */
double body_slivers_pinned_share(const BodyPart *part, const CutNode *node);

/* Collective. For each cell, how much more pressure than in a whole one it takes to squeeze a
 * volume out through its faces against viscosity. `work` is a field. */
void body_slivers_stiffness(const Bodies *bodies, double *stiffness, double *work);
