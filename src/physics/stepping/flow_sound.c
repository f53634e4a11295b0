#include "physics/stepping/flow_sound.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/sampling/initial.h"

#include <math.h>

static const double STEPS_A_PERIOD = 100;

/* In periods of the gravest wave. A run of few is about its sound, and one of very many is not. */
static const double FEW_PERIODS = 20, MOST_PERIODS = 1000;

static double fastest_node(const Velocity *velocity)
{
    double peak = 0;
    for (int c = 0; c < velocity->total; c++)
        peak = greater(peak, range_magnitude(vector_range(&velocity->grids[c].block,
                                                          velocity->components[c].values)));
    return peak;
}

bool flow_sound_prepare(Flow *flow, double *const kept[AXES], double *acceleration,
                        double *stream_share, Error *error)
{
    Velocity *velocity = &flow->velocity;
    Setting *setting = flow->setting;
    const double speed = fastest_node(velocity);
    for (int c = 0; c < velocity->total; c++)
        vector_copy(&velocity->grids[c].block, kept[c], velocity->components[c].values);
    if (!flow_prepare(flow, ALL_TERMS, acceleration, error))
        return false;
    /* A closed domain's net inflow has no solenoidal continuation, and only compresses. */
    const bool streams = speed > 0 && (flow->boundary.open ||
                                       sound_dilatation(&flow->projection.sound) <
                                           0.1 * speed / grid_longest_extent(&setting->cells));
    *stream_share = streams ? fastest_node(velocity) / speed : 0;
    for (int c = 0; c < velocity->total; c++)
        vector_copy(&velocity->grids[c].block, velocity->components[c].values, kept[c]);
    flow_settle(flow, 0);
    const Formula *given = setting->spec->flow.initial_pressure;
    if (given &&
        !initial_fill(setting, given, &setting->cells, flow->projection.pressure.values, error))
        return false;
    projection_settle(&flow->projection, 0);
    return true;
}

static double resolving_step(Flow *flow, double length)
{
    const Sound *sound = &flow->projection.sound;
    const double gravest = M_PI / length, speed = velocity_peak(&flow->velocity);
    const double wavenumber = speed > 0 ? sound_dilatation(sound) / speed : gravest;
    return wavenumber < 0.1 * gravest
               ? INFINITY
               : 2 * M_PI / (STEPS_A_PERIOD * sound->speed * greater(wavenumber, gravest));
}

void flow_sound_wish(Flow *flow, double stream_share, double courant_rate, StepWish *wish)
{
    const TimeSpec *time = &flow->setting->spec->time;
    const double length = grid_longest_extent(&flow->setting->cells);
    const double crossing = length / flow->projection.sound.speed,
                 periods = time->end / (2 * crossing);
    if (periods <= FEW_PERIODS || (periods <= MOST_PERIODS && stream_share <= 0.5))
        wish->longest = lesser(wish->longest, resolving_step(flow, length) / time->refinement);
    else
        wish->accurate =
            greater(wish->accurate, lesser(crossing / time->refinement, 0.5 / courant_rate));
}
