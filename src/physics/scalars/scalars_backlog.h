/* Explicit stages that have been put off, to be taken several in each pass through memory.
 *
 * That is possible for fields that only diffuse, each by itself and with fixed coefficients. The
 * arrays change places as if each stage had been taken, but hold nothing of use until the backlog
 * is cleared. When that happens does not change the bits. */
#pragma once

#include "physics/scalars/scalars.h"

/* An Euler step from a time, which is then mixed with an anchor. */
typedef struct {
    double time, length, anchor_weight;
    double share; /* that its terms have in the result of the whole scheme */
} Stage;

/* Gives the set a backlog if it can have one. Memory failure shows in the arena. */
void backlog_create(Scalars *set);

bool backlog_is_empty(const Scalars *set);

/* Collective. Notes a stage from each field's values to its `next`, anchored in its `base`. */
void backlog_add(Scalars *set, Stage stage);

/* Whether the gains of a field are metered only at some of its steps. */
bool backlog_samples(const Scalars *set, int field);

/* Collective. Takes the stages, if there are any, and settles the fields at the model's time. */
void backlog_clear(Scalars *set);
