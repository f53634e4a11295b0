/* The whole gradient of the velocity at the centres of a row of cells. It is what a probe would
 * give for each part, at a fraction of the cost. */
#pragma once

#include "physics/common/velocity.h"

/* part[c][a] is the derivative of component c along axis a, and zero where the grid lacks either.
 * On an axisymmetric grid the third axis goes round, and has what the turning adds. */
typedef struct {
    _Alignas(64) double part[AXES][AXES][ROW_MAX];
} GradientRow;

typedef struct {
    const Velocity *velocity;
    const double *values[AXES];
} VelocityGradient;

/* Collective. Holds until the velocity changes. */
VelocityGradient velocity_gradient_of(const Velocity *velocity, const Fields *fields);

/* Local. */
void velocity_gradient_row(const VelocityGradient *gradient, const Row *row, GradientRow *result);
