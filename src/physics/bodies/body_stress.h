/* The tangential stress of a flow on the facets of bodies. The forces of the discrete equations add
 * up well but scatter from cell to cell, so this comes from a quadratic fit of the velocity. */
#pragma once

#include "physics/bodies/bodies.h"
#include "physics/materials/viscosity.h"

/* Local, for a complete velocity. `rheology` is NULL, or has its law refreshed. The last entry of
 * `stress` is its magnitude. */
void body_stress_at(const Bodies *bodies, const Viscosity *rheology, const Facet *facet,
                    double stress[AXES + 1]);
