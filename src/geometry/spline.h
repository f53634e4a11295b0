/* A smooth surface through scattered points. Cubic polyharmonic splines, each through a few dozen
 * points, are blended by a partition of unity over a quadtree, so the work grows as n log n. */
#pragma once

#include "geometry/shape.h"

typedef struct {
    double at[2], height;
} Sounding;

typedef struct Spline Spline;

/* For use within the x and y limits of `area`. No two points may share a place. NULL if memory ran
 * out. */
const Spline *spline_create(const Sounding *points, size_t count, const Bounds *area, Arena *arena);

double spline_height(const Spline *spline, const double at[2]);
