/* How a weakly compressible flow starts, and the step that its sound asks for. Both are collective.
 */
#pragma once

#include "physics/common/step.h"
#include "physics/flow/flow.h"

/* Takes the place of flow_prepare, and leaves the velocity as it was given. Unless the case gives
 * a pressure, that is the one with which the velocity's solenoidal part makes no sound.
 * `*stream_share` is that part's speed over the whole's. `kept` are work fields. */
bool flow_sound_prepare(Flow *flow, double *const kept[AXES], double *acceleration,
                        double *stream_share, Error *error);

/* Resolves the waves of a short run, or of one in which they are most of the motion. In any other,
 * keeps those of the start from holding the step so short that they ring on. */
void flow_sound_wish(Flow *flow, double stream_share, double courant_rate, StepWish *wish);
