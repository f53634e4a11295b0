/* Steps or outer iterations, with what falls due between them. Both functions set the job's outcome
 * if it has reached one, and are false after an error, which may be divergence. */
#pragma once

#include "run/job.h"

bool march_begin(Job *job);

/* One step of a running job. It does not pass the time `until`, which may be infinite. */
bool march_step(Job *job, double until);

/* Steps until the job has an outcome, and concludes it. `sound` is what job_begin returned. */
void march_to_end(Job *job, bool sound);
