/* One outer iteration towards the steady transported fields. */
#pragma once

#include "physics/scalars.h"

/* What a flow that is still being solved asks of the fields that it carries. All zero otherwise. */
typedef struct {
    double rate; /* the inverse of a pseudo time step */
    double speed, length;
} Carriage;

/* Collective. Clears `*converged` unless every field met the tolerance. */
bool scalars_iterate(Scalars *set, Carriage carriage, bool *converged, Error *error);
