/* The temperature that drives a flow among bodies. A node in a solid is beyond the kink at the
 * interface, and one in a hole may have no equation, so both take the fluid's continuation. A
 * linear stratification is continued exactly, and the pressure balances it. */
#pragma once

#include "physics/common/setting.h"

typedef struct {
    const Setting *setting;
    Equation *heat;
    double *values;
    double *weights; /* of the nodes that hold the fluid's own temperature; 0 for the others */
} FluidTemperature;

/* Memory failure shows in the arena. */
void fluid_temperature_create(FluidTemperature *fluid, Setting *setting, Equation *heat);

/* Collective. At the nodes, with ghosts. Cells that hold no fluid get the mean of the others. */
const double *fluid_temperature(FluidTemperature *fluid);
