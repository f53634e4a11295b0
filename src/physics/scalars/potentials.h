/* The steady scalars of a transient run, which are in balance with the other fields at all times.
 */
#pragma once

#include "physics/scalars/scalars.h"

/* Collective. Brings them to their balances, from boundaries and diffusivities that are settled.
 * It leaves alone those that meet the tolerance, so that a second call changes no bit. */
bool potentials_solve(Scalars *set, double time, Error *error);
