/* A step in time, and what each part of the model asks of the next one. */
#pragma once

#include "case/case.h"

#include <math.h>

/* `to` is `from + length` but for rounding. */
typedef struct {
    double from, length, to;
} Step;

static inline double step_time(Step step, double fraction)
{
    return fraction == 1 ? step.to : step.from + fraction * step.length;
}

typedef struct {
    double longest;  /* for stability, or the Courant number */
    double accurate; /* any step up to this is accurate, whatever the solution does */
    double cheap;    /* the longest explicit step, if a multiple of it is worth keeping to; or 0 */
    double cheap_up_to;
} StepWish;

/* How far a field may stray in a step from the straight line through its last two values, as a
 * share of its range. Second-order steps then err by about 0.1% of the range. */
static const double STEP_CURVATURE = 1e-4;

/* The step at which a curvature, measured over `length`, would be as large as allowed. */
static inline double step_for_curvature(double length, double curvature)
{
    return curvature > 0 ? length * sqrt(STEP_CURVATURE / curvature) : INFINITY;
}

/* The share of the run with which a jump is crossed, or an unknown time scale approached. */
static const double STEP_SHORTEST = 1e-7;

/* The share of the time in which a source changes its field by itself that a step may take. */
static const double STEP_OF_SOURCE = 0.1;

/* How much of forward Euler's stability limit binds a scheme: all, none, or for a weight under one
 * half, a part. */
static inline double step_explicit_share(const TimeSpec *time)
{
    if (time->scheme == SCHEME_WEIGHTED)
        return fmax(1 - 2 * time->weight, 0);
    return time->scheme == SCHEME_EXPLICIT ? 1 : 0;
}

/* With a fixed step, `scheme: auto` treats diffusion implicitly unless convection dominates. That
 * depends on neither the grid nor the step, so a study that refines them sees one scheme. */
static inline bool step_is_convective(const Grid *grid, double speed, double diffusivity)
{
    return speed * grid_shortest_extent(grid) > 200 * diffusivity;
}
