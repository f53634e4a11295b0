/* The solved fields as formulas see them: by field id, each on its own grid. */
#pragma once

#include "geometry/geometry.h"

typedef struct {
    const Grid *grid;
    const double *values;
} FieldView;

typedef struct {
    const Grid *cells;
    const Geometry *geometry;
    double time; /* the value of t */

    /* Collective. Returns u, v, w, p, the viscosity or a transported field with all its ghosts
     * filled: GHOSTS layers from neighbours, and one of boundary values, edges and corners
     * included. The view holds until the fields next change; asking again is cheap. */
    FieldView (*view)(void *owner, int field);
    void *owner;

    const double *monitors; /* the values of VARIABLE_MONITOR; may be NULL */
} Fields;
