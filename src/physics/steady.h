/* The outer iteration of a steady case, over the flow and the transported fields together. */
#pragma once

#include "physics/flow_steady.h"

typedef struct {
    SteadyFlow flow; /* its own flow is NULL unless one is solved */
    Scalars *scalars;
    Anderson *anderson; /* NULL if every equation is linear */
    double *scales;
    struct {
        double caution, best, since_best;
    } progress;
} Steady;

/* Memory failure shows in the arena. */
void steady_create(Steady *steady, Flow *flow, Scalars *scalars);

/* Collective. */
void steady_resume(Steady *steady);
bool steady_iterate(Steady *steady, bool *converged, Error *error);

/* The fields of memory that each solved field needs beside itself. */
int steady_fields_remembered(int dimensions);
