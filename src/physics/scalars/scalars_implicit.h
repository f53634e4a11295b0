/* An implicit step of all transported fields: by BDF2, or by the weighted scheme. */
#pragma once

#include "physics/common/step.h"
#include "physics/scalars/scalars.h"

/* Collective. */
bool scalars_implicit_step(Scalars *set, Step step, Error *error);

/* Collective. For another iteration to solve the step: sets each field's `base` and a first guess,
 * and returns the rate of the storage. */
double scalars_implicit_begin(Scalars *set, Step step);

/* Collective. Books the step that this iteration has solved. */
void scalars_implicit_end(Scalars *set, Step step, double rate);

/* Collective. Takes again a step that failed with `error`, in backward-Euler parts short enough to
 * converge, and then clears the error. */
bool scalars_implicit_parts(Scalars *set, Step step, Error *error);
