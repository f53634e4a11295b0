/* Puts the eddy viscosity into the momentum's viscosity, at the cells and on the seams. */
#pragma once

#include "physics/materials/viscosity.h"

/* Collective. Adds it to the molecular viscosity that has just been evaluated, or, if that is one
 * constant, writes their sum. */
void eddy_stress_add(Viscosity *viscosity);
