/* The brisk form of a steady flow's iteration. Once the flow has found its speed, an iteration
 * takes several cheap passes, which share its matrices, its scales and its mixing. */
#pragma once

#include "physics/stepping/flow_steady.h"

/* Doubles, to be checkpointed. */
typedef struct {
    double active;
    double relapses; /* how often it has lost what had been gained */
    double gained;   /* the residual has been low since it began */
    double speed;    /* of the last iteration */
    double wary;     /* it has stalled, so single cycles are no longer trusted */
} Brisk;

void brisk_register(Brisk *brisk, State *state);

/* Local. Whether the case may take brisk iterations at all. */
bool brisk_suits(const Flow *flow, const Scalars *scalars);

/* Local, after an iteration, which is `stalled` past the last that halved the residual. True if the
 * next one takes the other form. */
bool brisk_watch(Brisk *brisk, const SteadyFlow *steady, const Scalars *scalars, double stalled);

/* Local. All later iterations are plain. */
void brisk_give_up(Brisk *brisk);

/* Collective. The passes after an iteration's first, whose largest residual is given. */
bool brisk_repeat(SteadyFlow *steady, Scalars *scalars, Carriage carriage, double residual,
                  Error *error);
