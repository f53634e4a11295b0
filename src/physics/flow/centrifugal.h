/* How a swirl pushes on the flow in the plane, and how fast the two exchange their energy. */
#pragma once

#include "physics/common/velocity.h"

/* Adds density*w^2/r to what the radial component gains along a row. The swirl must be complete. */
void centrifugal_add(const Velocity *velocity, const Row *row, double *gain);

typedef struct {
    double rotation;     /* the largest angular velocity */
    double waves;        /* the highest frequency of inertial waves, or growth rate of eddies */
    double acceleration; /* the largest w^2/r */
} Spin;

/* Collective. Of a complete velocity and its boundaries; all zero without a swirl. */
Spin centrifugal_spin(const Velocity *velocity);
