/* A case's running means and covariances, as fields that formulas can read.
 *
 * A sample stands for the time that is nearer to it than to the next, which is the trapezoidal
 * rule. So it is taken at the start of a step, whose length is then known; a reader in between sees
 * the present fields added for the time that they stand for so far. */
#pragma once

#include "physics/common/setting.h"
#include "physics/common/step.h"

#include <stdio.h>

typedef struct RunningMoment RunningMoment;

typedef struct {
    Setting *setting;
    int count;
    RunningMoment *items;
} Statistics;

double statistics_bytes_per_cell(const Case *spec);

/* Collective. */
bool statistics_create(Statistics *statistics, Setting *setting, Error *error);

/* Local. Whether statistics_begin_step will read the fields. */
bool statistics_are_due(const Statistics *statistics, Step step);

/* Collective, while the fields and the geometry are those of the step's start. */
void statistics_begin_step(Statistics *statistics, Step step);

/* Local. Must follow any other change to the fields. */
void statistics_outdate(Statistics *statistics);

/* Collective. As Fields.view, for statistic `number`. It is NaN before the start. */
FieldView statistics_view(Statistics *statistics, int number);

/* Local, after a checkpoint has been read. Keeps each history that is still of its statistic, and
 * warns of those that do not reach back to their start. */
void statistics_resume(Statistics *statistics, FILE *warnings);

/* Local. A line for each, and a warning if the run ends before one starts. */
void statistics_describe(const Case *spec, FILE *report, FILE *warnings);
