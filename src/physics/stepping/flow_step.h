/* Steps a flow in time: three Runge-Kutta stages, each with a pressure correction, and viscosity
 * explicit or implicit; or steps that are implicit throughout. Every function is collective. */
#pragma once

#include "physics/stepping/flow_implicit.h"

typedef struct {
    Flow *flow;
    Scalars *scalars;
    double viscous_rate;          /* the inverse of forward Euler's longest step */
    unsigned long rated_revision; /* of a variable viscosity, when that was found */

    double *earlier_terms[AXES]; /* the explicit terms of the stage before */
    double *start[AXES];         /* the velocity before the step, where it is needed */
    Step step;                   /* the one being taken */
    bool between;                /* the components are of a time within it, and `next` of its end */

    ImplicitFlow implicit;
    bool starts_calmly; /* a first fixed step adds little to the Courant number */

    double stream_share;    /* of the initial motion, with sound */
    double *stage_pressure; /* of the last stage of the last step */
    struct {
        double last_step, change_rate, top_speed, unstable_steps;
    } history;
} FlowStepper;

/* After the flow and the scalars have started. */
void flow_stepper_create(FlowStepper *stepper, Flow *flow, Scalars *scalars);

/* Makes the initial velocity and pressure consistent, as flow_prepare does. */
bool flow_stepper_prepare(FlowStepper *stepper, double *acceleration, Error *error);

/* Local. Whether the steps are implicit throughout. Once they are, they stay so. */
bool flow_steps_implicitly(const FlowStepper *stepper);

/* Takes the step, and lowers `*accurate_step` to what the flow's curvature allows next. Afterwards
 * the velocity can be moved to any time within it. */
bool flow_advance(FlowStepper *stepper, Step step, double *accurate_step, Error *error);
