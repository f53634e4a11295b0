/* Strang splitting round the schemes that advance convection by themselves: half a step of all
 * other terms of all fields, a step of those schemes, and the other half. All are collective. */
#pragma once

#include "physics/common/step.h"
#include "physics/scalars/scalars.h"

/* Does nothing unless a field has such a scheme. */
bool split_create(Scalars *set, Error *error);

/* Starts the schemes whose state no checkpoint gave, from fields that are settled at `time`. */
void split_start(Scalars *set, double time);

/* The step that the schemes prefer, when settled. */
double split_preferred_step(const Scalars *set);

/* Ends every settling: within a half step, fits the sides' values to the split fields. */
void split_settle(Scalars *set, double time);

/* Advances the other terms from `start`, which holds the present values. */
typedef bool OtherTerms(Scalars *set, Step step, Error *error);

bool split_advance(Scalars *set, Step step, OtherTerms *other_terms, Error *error);
