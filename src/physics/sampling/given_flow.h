/* A velocity given by formulas, for its components or for a stream function. */
#pragma once

#include "physics/common/velocity.h"
#include "physics/sampling/sampler.h"

typedef struct {
    const FlowSpec *spec;
    Velocity velocity;
    Sampler *samplers[AXES]; /* of the components, or of the stream function alone */
    Grid corners;
    double *stream; /* at the corners; NULL if components are given */
    bool holes_move;
    double time;
} GivenFlow;

/* Both are collective. The velocity starts as that of time 0, or at rest if it depends on fields.
 */
bool given_flow_create(GivenFlow *flow, Setting *setting, const FlowSpec *spec, Error *error);
bool given_flow_check(GivenFlow *flow, double time, Error *error);
