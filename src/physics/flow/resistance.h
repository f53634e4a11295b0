/* The drag that materials put up: Darcy's and Forchheimer's where they are porous, and Carman and
 * Kozeny's where they are partly frozen. The force is -(linear + quadratic |u|) u. */
#pragma once

#include "physics/flow/flow.h"

typedef struct Resistance Resistance;

/* Local. */
bool resistance_is_needed(const Case *spec);

/* Local. NULL if memory ran out. */
Resistance *resistance_create(Flow *flow);

/* Collective. Adds the force to the components' `source_at`, and its slope to their `decay_at`. */
void resistance_add(Resistance *resistance, double time);

/* Local. The linear coefficient at the cells, as the last `resistance_add` found it. */
const double *resistance_linear(const Resistance *resistance);

/* Collective. Fails where a permeability or a Forchheimer coefficient is unsound. */
bool resistance_check(Resistance *resistance, double time, Error *error);
