/* What a study keeps of a level that has ended. The file is written last, and vouches for the
 * level, so that a resumed study need not run it again. */
#pragma once

#include "run/job.h"
#include "study/estimate.h"

#define READINGS_FILE "readings.csv"

typedef struct {
    int64_t steps;
    Reading *monitors;
} Readings;

/* Both are collective. The first is for a job that has written its results. */
bool readings_take(Readings *readings, Job *job);

/* False if the folder has none for these monitors. */
bool readings_recall(Readings *readings, const Job *job);
