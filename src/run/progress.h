/* How far a run has come: one line redrawn on a terminal, and ever rarer plain lines in a log. */
#pragma once

#include "physics/model.h"
#include "run/clock.h"
#include "run/console.h"

/* Start from the first three members. */
typedef struct {
    const Console *console;
    const Case *spec;
    double started; /* in wall_seconds */
    bool begun;
    double first_elapsed, first_distance, next_elapsed;
} Progress;

/* Local: the one with the largest residual. */
EquationReport worst_equation(const Model *model);

/* Local; prints if it is time to. */
void progress_show(Progress *progress, const Model *model, const Clock *clock);

/* Clears the line on a terminal. */
void progress_finish(const Progress *progress);
