/* The pressure's second derivatives beside bodies. It has no value on a wall to hold a plane to,
 * and at a stagnation point the plane's error would be several times that of the solution. */
#pragma once

#include "physics/bodies/body_field.h"

typedef struct {
    List cells; /* whose second differences reach only cells with a sound pressure */
    double *work;
    Halo *halo;
} BodyCurvature;

/* Local, once the field has its fitted nodes. Memory failure shows in the arena. */
void body_curvature_create(BodyCurvature *curvature, const BodyField *field, Halo *halo,
                           Arena *arena);

/* Collective. Gives each fitted node the mean of those round it, from a complete pressure. */
void body_curvature_update(const BodyCurvature *curvature, BodyField *field, const double *values);
