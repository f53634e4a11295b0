/* One outer iteration towards the steady transported fields. */
#pragma once

#include "physics/scalars/scalars.h"

/* A closed domain's sources and fluxes may miss each other by the error of the grid. */
static const double TOLERATED_IMBALANCE = 0.01;

/* How the outer iteration asks the fields to be corrected. */
typedef struct {
    double caution; /* from 1 up, as the iteration stalls */

    /* From a flow that is being solved, and otherwise zero. */
    double rate; /* the inverse of a pseudo time step */
    double speed, length;
    bool brisk; /* a multigrid cycle stands in for each solve */

    /* Within a step in time, whose balances start from the fields' `base`; otherwise zero. */
    double time, storage_rate;
} Carriage;

/* Collective. Clears `*converged` unless every field met the tolerance. */
bool scalars_iterate(Scalars *set, Carriage carriage, bool *converged, Error *error);

/* Collective. Another pass of a brisk iteration, which judges nothing. */
bool scalars_repeat(Scalars *set, Carriage carriage, bool relinearises, Error *error);
