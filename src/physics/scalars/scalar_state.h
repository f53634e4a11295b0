/* What a scheme advances: a field's own values or, for heat by the enthalpy method, H. A scalar's
 * `start`, `base`, `next` and `trend` are all of that. Every function is collective. */
#pragma once

#include "physics/scalars/scalar.h"

/* Local. */
static inline bool scalar_stores_enthalpy(const Scalar *scalar)
{
    return scalar->enthalpy && scalar->enthalpy->stored.values;
}

static inline Equation *scalar_state(Scalar *scalar)
{
    return scalar_stores_enthalpy(scalar) ? &scalar->enthalpy->stored : &scalar->equation;
}

/* Local. The state's change for a unit change of the field, roughly. */
static inline double scalar_state_unit(const Scalar *scalar)
{
    return scalar_stores_enthalpy(scalar) ? scalar->equation.capacity : 1;
}

/* Follows a change to the state, or to a field on which the capacity depends. */
void scalar_recover(Scalar *scalar);

/* Fills the ghosts of the field, and of what the flow carries in its place. */
void scalar_complete_carried(Scalar *scalar);

/* As explicit_update, implicit_residual and implicit_correct, on the setting's workspace. The first
 * leaves what cells kept in its residual. */
void scalar_explicit_update(Scalar *scalar, double step, double anchor_weight, const double *anchor,
                            double *result);
Defect scalar_residual(Scalar *scalar, double rate, const double *base);
LinearResult scalar_correct(Scalar *scalar, LinearTarget target);

/* Local. Whether the last correction changed the balance's form, so that earlier iterates say
 * little about later ones. */
static inline bool scalar_switched(const Scalar *scalar)
{
    return scalar->enthalpy && scalar->enthalpy->switched;
}
