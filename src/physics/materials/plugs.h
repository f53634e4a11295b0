/* What a steady iteration does when it stalls on plugs, where a fluid is so viscous as to be
 * nearly rigid. Each remedy costs speed or accuracy, so it is taken only when the last has failed:
 *
 * 1. The velocity is no longer projected. A projection strains a plug far more than its stress
 *    does, which makes its viscosity swing. So does mixing iterates, which is now done seldom.
 * 2. The floor on the shear rate is raised, twice at most. The momentum matrices resist a plug's
 *    rotation as they do its shear, so that converges in proportion to the viscosities' ratio. */
#pragma once

#include "physics/materials/viscosity.h"

#include <stdio.h>

/* All are local, and take NULL for a constant viscosity. */

/* Follows an iteration's residual. True if it has changed the iteration. */
bool plugs_watch(Viscosity *viscosity, double residual);

/* Starts on a new problem, with the remedies that the last one needed. */
void plugs_restart(Viscosity *viscosity);

static inline bool plugs_forbid_projection(const Viscosity *viscosity)
{
    return viscosity && viscosity->plugs.stalls > 0;
}

/* Counts an iteration. True if its result is to be mixed with earlier ones. */
bool plugs_allow_mixing(Viscosity *viscosity);

/* Whether iterations have passed since the last that was. */
static inline bool plugs_are_unmixed(const Viscosity *viscosity)
{
    return viscosity && viscosity->plugs.unmixed > 0;
}

/* Whether the strain that a step's projection leaves in a plug would give it an explicit stress
 * that drowns the true one. */
bool plugs_are_rigid(const Viscosity *viscosity);

/* Tells of a raised floor. */
void plugs_warn(const Viscosity *viscosity, FILE *warnings);
