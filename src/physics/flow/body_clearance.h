/* The nodes of a velocity that no body affects, which a stage may treat as in a plain flow. Each
 * node is judged alone, so the choice does not depend on the blocks. Every function is local. */
#pragma once

#include "physics/flow/flow.h"

#include <string.h>

/* Sets `flow->clear` where it can be of use. Memory failure shows in the arena. */
void body_clearance_find(Flow *flow);

/* A copy of the flow without its bodies, which holds at the clear nodes. */
void body_clearance_view(const Flow *flow, Flow *plain);

/* How many nodes from the start of a row are all clear, or all not. */
static inline int body_clearance_run(const bool *clear, int count)
{
    const bool *change = memchr(clear, !*clear, (size_t)count);
    return change ? (int)(change - clear) : count;
}
