/* Finds the pieces of wall that grip a flow: on the sides and on bodies, all that neither slip nor
 * let fluid through. */
#pragma once

#include "physics/flow/flow.h"
#include "physics/wall_layers/wall_layers.h"

/* Collective. Fails where a roughness is negative or undefined. */
bool wall_sites_find(WallSites *sites, const Flow *flow, Error *error);
