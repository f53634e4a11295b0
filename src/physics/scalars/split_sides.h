/* Between the parts of a split step a field lacks some convection, or has too much, and a side's
 * given value does not fit it. Diffusion would turn the misfit into a layer of first order, so the
 * half steps see that value moved by what convection does beside it. */
#pragma once

#include "physics/scalars/scalar.h"

typedef struct SplitSides SplitSides;

/* NULL if the field needs none. Memory failure shows in the arena. */
SplitSides *split_sides_create(Scalar *scalar, Arena *arena);

/* Collective: measures convection beside the sides, from the settled field at a step's start. */
void split_sides_measure(SplitSides *sides);

/* Sets the sides' values for a field whose convection is `lag` behind the time. */
void split_sides_shift(SplitSides *sides, double lag);
