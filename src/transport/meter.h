/* Adds up what a rank's part of the domain gains. The sums are tallies, so they can run on for a
 * whole run with no message, and still have the same bits on any ranks and threads. */
#pragma once

#include "grid/sweep.h"

enum {
    ENTRY_IN,
    ENTRY_OUT,
    ENTRY_SOURCES,
    ENTRY_WALLS, /* the net part of the first two that came through the walls of holes */
    ENTRY_RIM,   /* net, through walls in cells that have no equation */
    ENTRY_SWEPT, /* net, by walls that moved */
    ENTRIES
};

enum { METER_ROOM = 512, METER_NUMBERS = ENTRIES * (2 + 2 * TALLY_BINS) };

typedef struct {
    Tally sums[ENTRIES];
    int count;
    double crossings[METER_ROOM]; /* inward, and not yet in the sums */
} Meter;

void meter_clear(Meter *meter);

/* Starts again with the bins of other sums, which saves finding them for terms of a like size. */
void meter_restart(Meter *meter, const Tally like[ENTRIES]);

/* Sorts the waiting crossings by their signs. It must come before the sums are read. */
void meter_flush(Meter *meter);

/* A place for up to METER_ROOM crossings, all of which the caller must fill in. */
static inline double *meter_room(Meter *meter, int count)
{
    if (meter->count + count > METER_ROOM)
        meter_flush(meter);
    meter->count += count;
    return meter->crossings + meter->count - count;
}

static inline void meter_cross(Meter *meter, double inward)
{
    *meter_room(meter, 1) = inward;
}

/* Takes back an earlier crossing, from the side that it went to. */
void meter_retract(Meter *meter, double inward);

void meter_merge(Meter *into, Meter *from);

/* Between the sums and numbers that a checkpoint can hold, without loss. */
void meter_pack(Meter *meter, double numbers[METER_NUMBERS]);
void meter_unpack(Meter *meter, const double numbers[METER_NUMBERS]);

typedef void MeterKernel(const void *context, Box box, Meter *meter);

/* Shares a box among the threads, if it is large enough. */
void meter_sweep(Meter *meter, const Block *block, Box box, MeterKernel *kernel,
                 const void *context);
