/* Steps the transported fields in time. Every function is collective. */
#pragma once

#include "physics/common/step.h"
#include "physics/scalars/scalars.h"

StepWish scalars_wish(Scalars *set, double time);

/* A source such as 1 - C^2 has no slope at the start, so the steps must grow into its time scale.
 */
double scalars_first_step(const Scalars *set);

/* Marks the start of a step, before the flow takes it. */
void scalars_begin_step(Scalars *set);

/* Extrapolates the fields to a time within the step, for the forces on the flow. */
void scalars_anticipate(Scalars *set, Step step, double time);

/* Takes the step, and lowers `*accurate_step` to what the fields' curvature allows next. */
bool scalars_advance(Scalars *set, Step step, double *accurate_step, Error *error);

/* The end of that, for fields that took the step together with the flow. */
bool scalars_finish_step(Scalars *set, Step step, double *accurate_step, Error *error);
