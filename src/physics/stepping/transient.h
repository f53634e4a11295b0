/* A step in time of the whole model, and the choice of its length. */
#pragma once

#include "physics/sampling/forcing.h"
#include "physics/stepping/flow_step.h"

typedef struct {
    FlowStepper stepper; /* its flow is NULL unless one is solved */
    Scalars *scalars;
    Forcing forcing;
    double allowance; /* what growth and accuracy allow the next step; 0 before the first */
    double first_step;
    double proposed, accurate; /* from the last choice of a step */
    KEpsilon *turbulence;      /* or NULL */
} Transient;

/* Memory failure shows in the arena. */
/* `earlier` is that of the model which this one replaces, or NULL. */
void transient_create(Transient *transient, Flow *flow, Scalars *scalars, KEpsilon *turbulence,
                      const Transient *earlier);

/* The rest are collective. */
bool transient_prepare(Transient *transient, Error *error);
void transient_resume(Transient *transient);
double transient_choose_step(Transient *transient, double time);
bool transient_advance(Transient *transient, Step step, Error *error);
