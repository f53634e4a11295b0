/* A field of an earlier run, brought to the nodes of a grid. */
#pragma once

#include "case/case.h"

/* Collective. Each rank reads only the cells round its own nodes. `component` is that of a vector,
 * or NO_COMPONENT. Nodes that lie in the earlier run's holes are left NaN. */
bool initial_file_read(const InitialFile *source, int component, const Grid *grid, double *values,
                       Error *error);
