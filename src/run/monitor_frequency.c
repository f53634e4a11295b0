#include "run/monitor_frequency.h"

#include "base/numbers.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* A reversal smaller than these shares of the signal's range or size is the solver's noise. */
static const double NOISE_OF_RANGE = 1e-4, NOISE_OF_SIZE = 1e-9;

/* Turns that span less than this share of the swings on both sides of them are a harmonic's. */
static const double RIPPLE = 0.5;

/* So many turns at each end may be ripples that have a swing on one side only. */
enum { DOUBTFUL_TURNS = 2 };

void oscillation_start(Oscillation *oscillation, Sample first)
{
    *oscillation = (Oscillation){.least = first.value, .most = first.value, .summit = first};
}

/* Of the parabola through three samples whose middle one is the extreme. */
static double vertex_time(const Sample s[3])
{
    double before = (s[1].value - s[0].value) / (s[1].time - s[0].time);
    double after = (s[2].value - s[1].value) / (s[2].time - s[1].time);
    return (s[0].time + s[1].time + (s[2].time - s[0].time) * before / (before - after)) / 2;
}

static double swing(const Sample *turns, int from)
{
    return fabs(turns[from + 1].value - turns[from].value);
}

/* Looks behind the newest swing for ripples. Between swings in opposite directions they leave one
 * turn, the furthest; on the flank of one long swing they leave none. */
static void drop_ripples(Oscillation *oscillation)
{
    Sample *turns = oscillation->latest;
    const int newest = (int)oscillation->held - 1;
    int lowest = newest - 1, highest = newest - 1;
    for (int first = newest - 2; first >= 1; first--) {
        lowest = turns[first].value < turns[lowest].value ? first : lowest;
        highest = turns[first].value > turns[highest].value ? first : highest;
        double span = turns[highest].value - turns[lowest].value;
        if (span >= RIPPLE * lesser(swing(turns, first - 1), swing(turns, newest - 1)))
            continue;
        int next = first;
        if ((newest - first) % 2 == 1)
            turns[next++] = turns[oscillation->heading > 0 ? lowest : highest];
        turns[next] = turns[newest];
        oscillation->held = next + 1;
        return;
    }
}

static void add_turn(Oscillation *oscillation, Sample turn)
{
    if (oscillation->held == OSCILLATION_TURNS) {
        if (oscillation->retired < OSCILLATION_OPENING)
            oscillation->opening[(int)oscillation->retired] = oscillation->latest[0].time;
        memmove(oscillation->latest, oscillation->latest + 1,
                (OSCILLATION_TURNS - 1) * sizeof turn);
        oscillation->retired++;
        oscillation->held--;
    }
    oscillation->latest[(int)oscillation->held++] = turn;
    drop_ripples(oscillation);
}

void oscillation_add(Oscillation *oscillation, const Sample samples[3])
{
    const Sample newest = samples[2];
    oscillation->least = lesser(oscillation->least, newest.value);
    oscillation->most = greater(oscillation->most, newest.value);
    double noise = greater(NOISE_OF_RANGE * (oscillation->most - oscillation->least),
                           NOISE_OF_SIZE * fabs(newest.value));
    double change = newest.value - oscillation->summit.value;
    if (oscillation->heading * change > 0) {
        oscillation->summit = newest;
        return;
    }
    if (oscillation->heading != 0 && oscillation->summit.time == samples[1].time)
        oscillation->summit.time = vertex_time(samples);
    if (fabs(change) <= noise)
        return;
    if (oscillation->heading != 0)
        add_turn(oscillation, oscillation->summit);
    oscillation->heading = change > 0 ? 1 : -1;
    oscillation->summit = newest;
}

/* Of one of the first turns or one of the latest. */
static double turn_time(const Oscillation *oscillation, int64_t turn)
{
    int64_t retired = (int64_t)oscillation->retired;
    return turn < retired ? oscillation->opening[turn] : oscillation->latest[turn - retired].time;
}

double oscillation_frequency(const Oscillation *oscillation)
{
    int64_t first = 0, last = (int64_t)(oscillation->retired + oscillation->held) - 1;
    if (last < 1)
        return NAN;
    if (last >= 2 * DOUBTFUL_TURNS + 2) {
        first += DOUBTFUL_TURNS;
        last -= DOUBTFUL_TURNS;
    }
    /* Count whole cycles, as a rise and a fall may differ in length. */
    if (last - first > 1)
        first += (last - first) % 2;
    return (double)(last - first) / 2 /
           (turn_time(oscillation, last) - turn_time(oscillation, first));
}
