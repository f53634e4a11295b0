/* The frequency of a signal, from the times of its peaks and troughs. Unlike crossings of a level,
 * these need no knowledge of the mean, and are evenly spaced under growth, decay and drift. */
#pragma once

typedef struct {
    double time, value;
} Sample;

enum { OSCILLATION_TURNS = 16, OSCILLATION_OPENING = 4 };

/* Start from {0}. Every member is a double, so that a checkpoint can hold it as numbers. */
typedef struct {
    double least, most;
    double heading;       /* 1 towards a peak, -1 towards a trough, 0 until the signal has moved */
    Sample summit;        /* the furthest that it has gone that way */
    double retired, held; /* how many turns have left `latest`, and how many are in it */
    Sample latest[OSCILLATION_TURNS];
    double opening[OSCILLATION_OPENING]; /* the times of the first to retire */
} Oscillation;

void oscillation_start(Oscillation *oscillation, Sample first);

/* Takes the newest of three successive samples. */
void oscillation_add(Oscillation *oscillation, const Sample samples[3]);

/* Cycles a unit of time; NaN until there have been a peak and a trough. */
double oscillation_frequency(const Oscillation *oscillation);
