/* The eddy viscosity of a large-eddy simulation, from the resolved velocity's gradient. */
#pragma once

#include "physics/flow/wall_friction.h"

typedef struct Subgrid Subgrid;

/* Collective; NULL on failure. */
Subgrid *subgrid_create(const WallFriction *walls, Error *error);

/* Collective, after the walls' update. Fills the own cells. */
void subgrid_evaluate(const Subgrid *subgrid, double *eddy_viscosity);
