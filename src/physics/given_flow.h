/* A velocity given by formulas, for its components or for a stream function. */
#pragma once

#include "physics/sampler.h"
#include "physics/velocity.h"

typedef struct {
    Velocity velocity;
    Sampler *samplers[AXES]; /* of the components, or of the stream function alone */
    Grid corners;
    double *stream; /* at the corners; NULL if components are given */
    bool evaluated;
    double time;
} GivenFlow;

/* Both are collective. The velocity starts as that of time 0. */
bool given_flow_create(GivenFlow *flow, Setting *setting, Error *error);
bool given_flow_check(GivenFlow *flow, double time, Error *error);
