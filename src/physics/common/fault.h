/* Messages that say where in the domain something went wrong. */
#pragma once

#include "grid/vector.h"

/* Beyond all physical sizes. */
#define RUNAWAY 1e100

typedef struct {
    char text[96];
} Place;

/* As "x = 0.5, y = 1". */
Place place_of(const Grid *grid, const double position[AXES]);

/* Collective: the place of a field's largest or undefined value. */
Place place_of_extreme(const Grid *grid, const double *values);

/* Collective. Fails with STATUS_DIVERGED if the field is undefined or beyond all physical sizes. */
bool check_bounded(const char *name, const Grid *grid, const double *values, Error *error);

/* Collective. Fails with STATUS_DIVERGED, naming the field's extreme. */
bool fail_diverged(const char *name, const Grid *grid, const double *values, const char *cure,
                   Error *error);
