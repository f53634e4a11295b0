/* Fields that are evaluated once from a formula of position. */
#pragma once

#include "physics/common/setting.h"

/* Collective. A NULL formula gives zeros; one that is not finite somewhere is bad input. */
bool initial_fill(Setting *setting, const Formula *formula, const Grid *grid, double *values,
                  Error *error);

/* A formula need not be defined in a closed cell. */
void clear_undefined_in_holes(const Geometry *geometry, double *values);
