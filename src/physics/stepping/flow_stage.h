/* One stage of the low-storage Runge-Kutta scheme of Spalart, Moser and Rogers (1991): third order
 * in the explicit terms, and second order, with damping, in an implicit viscosity. */
#pragma once

#include "physics/common/step.h"
#include "physics/flow/flow.h"
#include "physics/scalars/scalars.h"

enum { FLOW_STAGES = 3 };

typedef struct {
    Step step;
    bool implicit;
    double speed;                 /* the scale of the velocity */
    double *const *earlier_terms; /* a field a component, kept from stage to stage */
    Scalars *scalars;             /* which a viscosity may need at the end of a stage */
    const double *pressure;       /* as the last step left it, before any extrapolation */
    bool backward; /* an implicit viscosity has no explicit share, and is of first order */
} StagePlan;

/* When a stage starts. */
double flow_stage_time(Step step, int stage);

/* Collective. Takes a settled flow to the end of the stage, and settles it there. */
bool flow_take_stage(Flow *flow, const StagePlan *plan, int stage, Error *error);

/* Local. The share of a step by which the last stage's pressure lies before its end. */
double flow_stage_pressure_lag(const Flow *flow, double step);
