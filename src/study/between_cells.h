/* A value at a point is linear between cell centres, and an extreme is that of the centres. Both
 * err by the square of the width times a factor that depends on where the point falls in its cell.
 * That factor jumps from grid to grid, and would spoil an observed order. */
#pragma once

#include "run/job.h"
#include "study/estimate.h"

/* Collective. The present value of a monitor with that error taken out by cubics and parabolas.
 * A formula takes it from the `earlier` monitors. NaN for other kinds of monitor, and beside a
 * hole. A failure shows in the job's error. */
double between_cells_value(Job *job, int monitor, const Reading *earlier);
