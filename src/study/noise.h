/* How far the solver's tolerance and round-off may leave a monitor from its value on this grid. */
#pragma once

#include "run/job.h"
#include "study/estimate.h"

/* Collective. A monitor may be zero, as by symmetry, so this goes by the size of what it is made
 * from. `earlier` has the monitors before it. A failure shows in the job's error. */
double noise_of_monitor(Job *job, int monitor, const Reading *earlier);
