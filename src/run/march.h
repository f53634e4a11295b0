/* The loop over steps or outer iterations. */
#pragma once

#include "run/job.h"

/* Goes on until the job has an outcome. False after an error, which may be divergence. */
bool march(Job *job);
