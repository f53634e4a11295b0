/* The stream function of a 2D flow, at the corners of the cells: u = d/dy and v = -d/dx, and it is
 * zero at the lower left corner. It is not periodic where there is a net flow. */
#pragma once

#include "physics/common/fields.h"

typedef struct {
    Grid corners;
    double *values;
} StreamFunction;

/* Local; NULL if memory ran out. */
StreamFunction *stream_function_create(const Grid *cells, Arena *arena);

/* Collective. Integrates the present velocity, as far into the ghosts as probes read. */
FieldView stream_function_view(StreamFunction *stream, Fields *fields);
