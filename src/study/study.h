/* A convergence study: a case run on ever finer grids and steps, for the error of its monitors. */
#pragma once

#include "run/run.h"
#include "study/refine.h"

enum { DEFAULT_LEVELS = 3, FEWEST_LEVELS = 2, MOST_LEVELS = 12, DEFAULT_CELL_LIMIT = 10000000 };

/* A member is 0 if it was not given. */
typedef struct {
    int levels;    /* with a target, the fewest */
    double target; /* for every uncertainty */
    bool relative; /* the target is a share of each value */
    double max_cells;
} StudyPlan;

/* Collective, and returns the same on all ranks. STATUS_MISSED says that the target was not met.
 * Any status but OK and PAUSED comes with an error. */
Status study_run(const Coarsest *coarsest, const StudyPlan *plan, const Team *team,
                 const RunOptions *options, const Console *console, Error *error);
