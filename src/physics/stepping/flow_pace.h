/* How long a flow's step may be, for stability and for accuracy, and which scheme a given step
 * needs. Functions are collective unless marked. */
#pragma once

#include "physics/flow/centrifugal.h"
#include "physics/stepping/flow_step.h"

/* The inverses of the longest stable steps. */
typedef struct {
    double courant, convective, explicit;
    Spin spin;
} FlowRates;

/* Finds the viscous rate, once the flow has its viscosity. */
void flow_stepper_start(FlowStepper *stepper);

FlowRates flow_rates(FlowStepper *stepper);

StepWish flow_wish(FlowStepper *stepper, double time);

/* The longest step that is stable with the case's scheme. */
double flow_stable_step(FlowStepper *stepper);

/* Local. The same, from rates that are known. */
double flow_stable_step_at(const FlowStepper *stepper, FlowRates rates);

/* Buoyancy and rotation make waves, which the stages let grow even in a fluid at rest. A step up to
 * this is safe from them. */
double flow_forced_step(Flow *flow, double time);

/* Local. Whether the stages of a step take the viscosity implicitly. */
bool flow_takes_implicit_viscosity(const FlowStepper *stepper, Step step, FlowRates rates,
                                   double speed);

/* Whether the present, fixed step must be implicit throughout: for convection, or for forces. */
bool flow_is_beyond_stages(FlowStepper *stepper, FlowRates rates);
bool flow_is_beyond_forces(FlowStepper *stepper);
