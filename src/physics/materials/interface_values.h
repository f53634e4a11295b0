/* The temperature at a point near an interface, which follows the resistances between the nodes. */
#pragma once

#include "physics/common/fields.h"

/* A FieldView's `near_interface`, whose `media` are a Diffusivity. */
bool interface_value(const FieldView *view, const int cell[AXES], const double point[AXES],
                     double *value);
