/* Warnings of what may spoil a run, from its fields at the start. They change nothing. Every
 * function is collective, and the stream may be NULL. */
#pragma once

#include "physics/advice/prospect.h"
#include "physics/stepping/flow_step.h"

#include <stdio.h>

/* Gives all of it. `flow` is NULL unless it is solved; its stepper counts in a transient case. */
void advise(Scalars *scalars, Flow *flow, FlowStepper *stepper, FILE *warnings);

/* What the kinds of advice share. */
typedef struct {
    Setting *setting;
    Scalars *scalars;
    Flow *flow;
    FlowStepper *stepper;
    Prospect prospect;
    FILE *warnings;
} Advice;

void advise_on_shapes(const Advice *advice);
void advise_on_peclet(const Advice *advice);
void advise_on_step(const Advice *advice);
void advise_on_steady_flow(const Advice *advice);
void advise_on_steady_scalars(const Advice *advice);
