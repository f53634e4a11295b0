/* The numbers that a case asks to follow. Every rank holds the same values, to the bit. */
#pragma once

#include "physics/model.h"

typedef struct Monitors Monitors;

/* Collective, before a checkpoint is read: running statistics join the model's state. The arena
 * owns the result, and must live as long as that state is used. */
Monitors *monitors_create(const Case *spec, Model *model, Arena *arena, Error *error);

/* Whether statistics or a stop condition need monitors_follow after every step. */
bool monitors_every_step(const Monitors *monitors);

/* Collective. Evaluates all monitors on the model's present fields; formulas see them through
 * Fields.monitors. Statistics take each time once, so calling again at the same one, or after a
 * resume, is harmless. */
void monitors_evaluate(Monitors *monitors, double time);

/* The same for only those monitors that statistics and the stop condition need. */
void monitors_follow(Monitors *monitors, double time);

/* Local. The values from the last evaluation, in the order of the case; NaN where there is none,
 * as for a crossing that does not exist or a statistic before its `after`. */
const double *monitors_values(const Monitors *monitors);

/* Local. Whether the case's stop condition held at the last evaluation of either kind. */
bool monitors_stop(const Monitors *monitors);

/* Local. A formula of t and of monitors, if those had these values. */
double monitors_combine(const Formula *formula, const double *values, double time);
