/* k and epsilon through time, by second-order backward differences after the flow's step. Every
 * function is collective. */
#pragma once

#include "physics/common/step.h"
#include "physics/turbulence/k_epsilon.h"

/* Memory failure shows in the arena. */
void k_epsilon_create_history(KEpsilon *model);

/* The longest step that follows the fields accurately. */
double k_epsilon_step_limit(KEpsilon *model, double time);

/* Keeps the fields, and extrapolates them to a share of the step, for the flow and the scalars. */
void k_epsilon_begin_step(KEpsilon *model, Step step, double share);

bool k_epsilon_finish_step(KEpsilon *model, Step step, Error *error);
