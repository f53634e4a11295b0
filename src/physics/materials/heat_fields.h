/* The enthalpy and the liquid fraction as fields with ghosts. */
#pragma once

#include "physics/materials/enthalpy.h"

/* Collective. Fills `values` as a FieldView promises, with FIELD_ENTHALPY, FIELD_LIQUID_FRACTION or
 * FIELD_MELTED_SHARE. `enthalpy` is NULL for heat with a plain capacity. `values` may be its H. */
void heat_field_fill(Equation *heat, Enthalpy *enthalpy, int field, double *values);

/* Collective. Likewise the H that a flow carries beside a still solid, from a complete T. */
void heat_field_fill_flowing(Enthalpy *enthalpy);

/* Collective. Fills the ghosts of a field: beyond a side with the value of the cell inside. */
void heat_field_extend(Equation *heat, double *values);
