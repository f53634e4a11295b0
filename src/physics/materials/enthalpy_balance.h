/* The balance of enthalpy: its explicit update, and Newton's method for implicit and steady solves.
 * Every function is collective. */
#pragma once

#include "physics/materials/enthalpy.h"

/* As explicit_update, with H for the anchor and the result. */
void enthalpy_explicit_update(Enthalpy *enthalpy, double step, double anchor_weight,
                              const double *anchor, double *result);

/* As implicit_residual, for terms = rate*volume*(H - base). A steady balance has no base. */
Defect enthalpy_residual(Enthalpy *enthalpy, double rate, const double *base);

/* As implicit_update, with the slopes of the cells' curves for capacities. */
void enthalpy_linearise(Enthalpy *enthalpy, Implicit *implicit, double rate);

/* As implicit_correct, for the residual in the workspace. Leaves H and T on their curves. */
LinearResult enthalpy_correct(Enthalpy *enthalpy, Implicit *implicit, LinearTarget target);

/* Fills the ghosts of T, and of H if it is carried. */
void enthalpy_complete(Enthalpy *enthalpy);
