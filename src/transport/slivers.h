/* The explicit update among partly filled cells, at the step of whole ones.
 *
 * A cell too small for the step takes only the change that keeps it stable, and hands the rest of
 * what it gained to its neighbours (Chern and Colella's flux redistribution). That conserves the
 * field and leaves steady states as they are. The link to a wall is implicit in the cell's value.
 */
#pragma once

#include "transport/equation.h"

/* Collective: result = f + step*df/dt. `kept` gets the change that each cell took by itself. */
void slivers_update(Equation *equation, double step, double *result, double *kept);
