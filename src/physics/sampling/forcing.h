/* Looks ahead at the formulas that depend on time, so that no step jumps over a change in them.
 * It samples the same few points on every rank, and a case's own formulas need no messages. */
#pragma once

#include "physics/common/setting.h"

typedef struct Signal Signal;

typedef struct {
    Signal *signals;
    double end;
    const Team *team; /* NULL unless a signal is native code, on which ranks may differ */
} Forcing;

/* Memory failure shows in the arena. */
void forcing_create(Forcing *forcing, Setting *setting);

/* The same for another model of the case, without the long survey. */
void forcing_copy(Forcing *forcing, const Forcing *original, Arena *arena);

/* Collective. The longest step, up to `step`, over which every formula is nearly straight. */
double forcing_step_limit(const Forcing *forcing, double time, double step);
