/* One outer iteration of SIMPLE or SIMPLEC towards a steady flow, or the end of a step. */
#pragma once

#include "physics/flow/flow.h"
#include "physics/scalars/scalars_steady.h"

typedef struct {
    Flow *flow;
    double least_speed;     /* the scale of a flow that comes to rest */
    double speed, pressure; /* the scales of the last iteration */
    bool
        held_by_storage; /* a step is shorter than the pseudo time step, and should converge fast */
    double kept_rate;    /* of the pseudo time step, since that step began */
    bool brisk, wary;    /* the caller's choices, for each iteration (brisk.h) */

    /* What the passes of an iteration share. */
    double rate;        /* the inverse of the pseudo time step */
    double convection;  /* as in a PressureUpdate */
    double norms[AXES]; /* of the components' latest residuals */
} SteadyFlow;

/* Both are collective. */
bool flow_steady_prepare(SteadyFlow *steady, Error *error);

/* Clears `*converged` unless the flow met the tolerance, and says how to carry the scalars. */
bool flow_iterate(SteadyFlow *steady, Carriage *carriage, bool *converged, Error *error);

/* Both are collective. In turn they make another pass of a brisk iteration, which judges nothing.
 */
void flow_renew_residuals(SteadyFlow *steady);
bool flow_repeat(SteadyFlow *steady, bool relinearises, Error *error);

/* The 2-norm of the momentum's latest residual. */
double flow_residual_norm(const SteadyFlow *steady);
