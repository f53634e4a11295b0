/* Where a function, linear between its samples, changes sign. */
#pragma once

#include "physics/sampling/sampler.h"

typedef struct {
    int64_t count;
    const double *positions, *values; /* a value that is NaN breaks the line */
    double after, until;              /* only crossings in (after, until] count */
} SampledLine;

/* The position of change number `nth`, from 1, or NaN. Touching zero is no change, and a change
 * through several zeros lies midway along them. */
double crossing_find(const SampledLine *line, int nth);

/* Local. Moves a crossing to the zero of the formula itself, which has kinks between nodes where
 * materials meet. Gives minus infinity on all ranks but the one that holds it. */
double crossing_refine(Sampler *sampler, const Lattice *line, int axis, double position);
