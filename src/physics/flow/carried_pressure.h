/* The convective part of the pressure's update in a steady iteration. */
#pragma once

#include "physics/flow/projection.h"

/* Collective, after a projection: the pressure gains `density` times u . grad phi, taken upwind as
 * in the momentum's matrix. The velocity's ghosts must be filled, and the pressure's are not. */
void carried_pressure_add(Projection *projection, double density);
