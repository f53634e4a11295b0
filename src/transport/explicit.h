/* The explicit update that every explicit scheme is made of. */
#pragma once

#include "transport/equation.h"

/* Collective: result = anchor_weight*anchor + (1 - anchor_weight)*(f + step*df/dt).
 * The anchor may be NULL. */
void explicit_update(Equation *equation, double step, double anchor_weight, const double *anchor,
                     double *result);
