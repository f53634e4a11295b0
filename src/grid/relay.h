/* Hands the running values of a march along an axis from block to block, so that the march is the
 * same as on one rank. It starts at one end, also on a periodic axis. */
#pragma once

#include "grid/block.h"

typedef struct {
    const Block *block;
    int axis;
    int direction; /* 1 from the lower end, or -1 from the upper */
    double *values;
    int count;
} Relay;

/* Waits for the block before. False, with the values untouched, in the first block. */
bool relay_take(const Relay *relay);

/* Does nothing in the last block. */
void relay_pass(const Relay *relay);

/* On a periodic axis: gives the first block the values of the last. */
void relay_return(const Relay *relay);

/* The first two, for a march from the lower end. */
bool relay_receive(const Block *block, int axis, double *values, int count);
void relay_send(const Block *block, int axis, double *values, int count);
