/* Monitors over the surface of a body. */
#pragma once

#include "physics/model.h"
#include "physics/sampling/sampler.h"

/* Local; NULL if the monitor has no formula, or memory ran out. */
Sampler *wall_sampler_create(const MonitorSpec *monitor, Fields *fields, Arena *arena);

/* Collective. This rank's part, as a gauge reads it; a mean is already divided by the area. */
Tally wall_collect(const Case *spec, const MonitorSpec *monitor, Model *model, Sampler *sampler);
