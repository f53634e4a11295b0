/* The outer iteration of a steady case, over the flow and the transported fields together. It also
 * solves the implicit steps of a flow. */
#pragma once

#include "physics/stepping/brisk.h"
#include "physics/turbulence/k_epsilon.h"

typedef struct {
    SteadyFlow flow; /* its own flow is NULL unless one is solved */
    Scalars *scalars;
    int count;           /* of the transported fields that take part: all, or none */
    double storage_rate; /* theirs, within a step */
    Anderson *anderson;  /* NULL if every equation is linear */
    double *scales;
    struct {
        double caution, best, since_best;
    } progress;
    Brisk brisk;
    KEpsilon *turbulence; /* NULL within a step, or without that model */
} Steady;

/* Memory failure shows in the arena. */
void steady_create(Steady *steady, Flow *flow, Scalars *scalars, KEpsilon *turbulence);
void steady_create_for_steps(Steady *steady, Flow *flow, Scalars *scalars, bool with_scalars);

/* Starts afresh, on the balances of a step. */
void steady_begin_step(Steady *steady, double scalar_rate);

/* Of the equation with the largest residual. */
const EquationReport *steady_worst_report(const Steady *steady);

/* Collective. */
void steady_resume(Steady *steady);
bool steady_iterate(Steady *steady, bool *converged, Error *error);

/* The fields of memory that each solved field needs beside itself. */
int steady_fields_remembered(int dimensions);
