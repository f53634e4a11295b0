/* Sources at points. Each is shared among the cells whose nodes surround it, by the weights of
 * linear interpolation, so that its total and its centre are exact. Collective unless marked. */
#pragma once

#include "case/point_source.h"
#include "physics/common/setting.h"

typedef struct PointSources PointSources;

/* Local. NULL if the field has none, or if memory ran out. */
PointSources *point_sources_create(Setting *setting, const TransportedSpec *field,
                                   const Geometry *geometry, const Equation *equation);

/* Brings them to a time and the present walls. False if a point has no cell left to feed. */
bool point_sources_update(PointSources *points, double time);

/* Local, after an update. Adds what a unit of each cell's open volume gains. */
void point_sources_add_row(const PointSources *points, const Row *row, double *values);

/* Local. Calls a kernel on each own cell whose gain the last update changed. */
void point_sources_visit_changed(const PointSources *points, RowKernel *kernel,
                                 const void *context);

/* Fails where a rate is undefined, or a point lies in a body. */
bool point_sources_check(PointSources *points, double time, Error *error);
