/* At a wall that stops a drift, diffusion takes away all that the drift brings. Split apart, they
 * would heap it up in the wall's cell and spread it again, with an error of order 1/2. So a half
 * step lets that much diffuse in through the wall, and takes the same amount from the cell on the
 * side of the half where the drift acts. */
#pragma once

#include "physics/scalars/scalar.h"

typedef struct SplitDrift SplitDrift;

/* NULL for a field without drift. Memory failure shows in the arena. */
SplitDrift *split_drift_create(Scalar *scalar, Arena *arena);

/* Collective: finds what the drift brings to the walls in a step, from the settled field. */
void split_drift_measure(SplitDrift *walls, double step);

/* Adds that flux to walls that have just been closed. */
void split_drift_supply(const SplitDrift *walls);

/* Takes that flux back out of a meter, which saw it diffuse in. */
void split_drift_retract(const SplitDrift *walls, double duration, Meter *meter);

/* Takes from the walls' cells of a field what that flux gives them in a time. */
void split_drift_withdraw(const SplitDrift *walls, double duration, double *values);
