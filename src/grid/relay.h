/* Hands the running values of a march along an axis from block to block, so that the march is the
 * same as on one rank. It starts at the lower end, also on a periodic axis. */
#pragma once

#include "grid/block.h"

/* Waits for the block below. False, with `values` untouched, in the first block. */
bool relay_receive(const Block *block, int axis, double *values, int count);

/* Does nothing in the last block. */
void relay_send(const Block *block, int axis, const double *values, int count);
