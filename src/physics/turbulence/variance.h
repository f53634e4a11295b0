/* The variance of the temperature, which the algebraic flux makes and the eddies dissipate. Unlike
 * k and epsilon it may be zero. It takes their steps and iterations. */
#pragma once

#include "base/numbers.h"
#include "physics/scalars/scalars_steady.h"

struct KEpsilon;

/* Local. A cell in a body holds a continuation, which may be negative. */
static inline double variance_at(const Scalar *variance, ptrdiff_t at)
{
    return greater(variance->equation.values[at], 0);
}

/* The rest are collective, and do nothing in a model with no variance. */
bool variance_start(const struct KEpsilon *model, Error *error);

/* As k_epsilon_correct, after the production of k has been found. */
bool variance_correct(const struct KEpsilon *model, Carriage carriage, bool *converged,
                      Error *error);

/* Follows the mixing of a steady iteration. */
void variance_clip(const struct KEpsilon *model);
