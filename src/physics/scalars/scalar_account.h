/* Measures the terms of a transported field's balance, for its account. Local unless marked. */
#pragma once

#include "physics/scalars/scalar.h"

/* Collective. For a field that takes steps, once it is settled at a start or a resume. */
void scalar_survey_sources(Scalar *scalar, double time);

/* Books the terms that a scheme has just evaluated, as acting for `duration`. After an explicit
 * update `kept` is what that gave; else it is NULL. */
void scalar_book(Scalar *scalar, double duration, const double *kept);

/* The same, at less cost, for an explicit stage that will not be struck out. */
void scalar_book_stage(Scalar *scalar, double duration);

/* Books the sources of a stage that a pass will take. False if the pass must meter them. */
bool scalar_book_plain_sources(Scalar *scalar, double duration);

/* Collective. Makes ghosts and sources those of the present fields, which are settled. */
void scalar_complete_terms(Scalar *scalar, double time);

/* Collective. The terms of a settled field, a unit time. */
Amounts scalar_rates(Scalar *scalar, double time);

/* Collective. With sound, pressure*compliance is the share by which the fluid is compressed. */
Held scalar_held(Scalar *scalar, const double *pressure, double compliance);

/* Meters as swept what `state` holds in the present geometry, times `sign`. */
void scalar_book_swept(Scalar *scalar, const double *state, double sign);

/* A backward difference has followed the trend for a time `reach`, in cells that a wall has changed
 * since. Books as the wall's what that gives more than it would have in the old cells. */
void scalar_book_moved_trend(Scalar *scalar, double reach, double last_length);

/* Collective. The gains of the step that led to a settled field with a trend, if none were booked.
 */
Amounts scalar_recall_step(Scalar *scalar, double time, double length);
