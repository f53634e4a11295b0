/* What one monitor measures on the fields, in two halves, so that many can share a reduction. */
#pragma once

#include "physics/model.h"

typedef struct Gauge Gauge;

/* Collective, for a monitor of any kind but MONITOR_FORMULA; NULL on all ranks after an error. */
Gauge *gauge_create(const Case *spec, const MonitorSpec *monitor, Model *model, Arena *arena,
                    Error *error);

/* Collective. Returns this rank's part. */
Tally gauge_collect(Gauge *gauge, double time);

/* The value, from the merger of all the parts. */
double gauge_read(const Gauge *gauge, const Tally *total);
