/* The point of a hole's wall that is nearest to a probe, and a field's value there. All local. */
#pragma once

#include "geometry/geometry.h"

typedef struct {
    double nearness; /* 1 on the wall, and 0 from half a cell away */
    bool touches;    /* the probe is the foot, as far as users round coordinates */
    double position[AXES];
    Hit hit;
} WallFoot;

/* For a point in an own cell, or on its rim. */
WallFoot wall_foot_find(const Geometry *geometry, const int cell[AXES], const double point[AXES]);

/* For a distance from a wall in cell widths. */
double wall_nearness(double distance);

/* Linear between the nodes round a point in or beside a cell. */
double wall_interpolate(const Grid *grid, const double *values, const int cell[AXES],
                        const double position[AXES]);
