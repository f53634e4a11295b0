/* A step of the flow that is implicit in every term, by BDF2 or by the weighted scheme. The outer
 * iteration of a steady case solves it, with the storage added to each balance. Every function is
 * collective. */
#pragma once

#include "physics/common/interruption.h"
#include "physics/common/step.h"
#include "physics/stepping/steady.h"

typedef struct {
    Flow *flow;
    Scalars *scalars;
    Steady iteration;    /* made for the first such step */
    double *trend[AXES]; /* the velocity's change in the last step, over its length */
    double *pressure;    /* before a weighted step */
    double last_step;    /* 0 until one has been taken */
    Interruption interruption;
} ImplicitFlow;

/* Local. Whether the case asks for such steps, and whether its fixed step may come to need them. */
bool flow_implicit_is_asked(const Case *spec);
bool flow_implicit_is_reserve(const Case *spec);

/* Local. Whether `cfl` is beyond an explicit step's reach, and so is a demand for long steps. */
bool flow_implicit_is_paced(const Case *spec);

/* Memory failure shows in the arena. */
void flow_implicit_create(ImplicitFlow *implicit, Flow *flow, Scalars *scalars);

/* Local. Whether the transported fields take the step in the same iteration. */
bool flow_implicit_takes_scalars(const ImplicitFlow *implicit);

typedef struct {
    double *const *start;   /* the velocity before the step */
    double *const *base;    /* work fields, one for each component */
    const double *pressure; /* as the last step left it, before any extrapolation */
    double top_speed;       /* the scale of a flow that comes to rest */
    double viscous_step;    /* the longest for which forward Euler is stable in whole cells */
} ImplicitPlan;

/* Leaves the flow settled at the end of the step, with the pressure that acted during it or, with
 * sound, that of its end. */
bool flow_implicit_step(ImplicitFlow *implicit, Step step, ImplicitPlan plan, Error *error);

/* Local. The share of a step by which that pressure lies before its end. */
double flow_implicit_pressure_lag(const Flow *flow, double step);

/* After a step. Returns the r.m.s. distance of the velocity from the line of its earlier trend. */
double flow_implicit_update_trend(ImplicitFlow *implicit, Step step, ImplicitPlan plan);
