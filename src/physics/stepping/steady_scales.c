#include "physics/stepping/steady_scales.h"

#include "base/numbers.h"
#include "physics/flow/centrifugal.h"
#include "physics/flow/drag.h"

#include <float.h>
#include <math.h>

/* The pseudo time step of a plain iteration and of a brisk one, in the times that the flow takes to
 * cross the domain. */
static const double CONVECTIVE_STEP = 0.5, BRISK_STEP = 1;

/* In widths of a turbulent channel. */
static const double DEVELOPING_LENGTH = 10;

double flow_driven_speed(const Flow *flow, double acceleration, double length)
{
    const double drag = flow->drag ? flow->drag->least : 0;
    const double seeping = drag > 0 ? acceleration * flow->density / drag : INFINITY;
    return lesser(lesser(sqrt(acceleration * length), seeping),
                  acceleration * length * length * flow->density / (10 * flow->viscosity));
}

/* A turbulent flow between plain walls settles over many of their distances, however short its
 * period, and is too nonlinear for mixing to make up for short steps. */
static double way_along(const Flow *flow, int axis)
{
    const Grid *cells = &flow->setting->cells;
    const double extent = cells->axis[axis].to - cells->axis[axis].from;
    if (!flow->setting->wall_friction || !cells->block.periodic[axis])
        return extent;
    double across = 0;
    for (int a = 0; a < cells->block.dimensions; a++)
        if (!cells->block.periodic[a])
            across = greater(across, cells->axis[a].to - cells->axis[a].from);
    return greater(extent, (flow->bodies ? 1 : DEVELOPING_LENGTH) * across);
}

/* The inverse of the shortest time in which the flow crosses the domain along an axis. A step that
 * long would upset the wake of a far smaller body, so the way is shortened towards its size. */
static double crossing_rate(const Flow *flow, int axis)
{
    const Equation *component = &flow->velocity.components[axis];
    const Range range = vector_range_with_boundaries(&component->grid->block, component->values);
    const double extent = way_along(flow, axis);
    const double body = flow->bodies ? flow->bodies->diameter : 0;
    return range_magnitude(range) / (body > 0 && body < extent ? sqrt(body * extent) : extent);
}

/* In a step the storage resists a change too, and sound has round-off of its own. */
static void add_storage(SteadyFlow *steady, double pressure, Scales *scales)
{
    const Flow *flow = steady->flow;
    const double inertia = flow->density * flow->storage.rate;
    const double compliance = flow->projection.sound.compliance;
    const double volume = grid_volume_norm(&flow->setting->cells);
    scales->force += inertia * scales->speed * volume;
    scales->continuity_floor += 4 * DBL_EPSILON * compliance * pressure * volume;
    steady->pressure += inertia * scales->speed * scales->length /
                        sqrt(1 + inertia * compliance * scales->length * scales->length);
}

Scales steady_scales(SteadyFlow *steady)
{
    Flow *flow = steady->flow;
    const Grid *cells = &flow->setting->cells;
    const double length = grid_longest_extent(cells), gap = grid_shortest_extent(cells);
    const double speed = velocity_peak(&flow->velocity), width = grid_narrowest_width(cells);
    const double pressure = range_magnitude(
        vector_range_with_boundaries(&cells->block, flow->projection.pressure.values));
    const Accelerations forces = flow_accelerations(flow);

    /* Forces that the pressure balances exactly leave a speed of round-off, which is no scale. */
    const double balanced =
        1e-5 * flow_driven_speed(flow, forces.largest + forces.stress / gap, gap);
    Scales scales = {.speed = greater(speed, greater(balanced, 1e-3 * steady->least_speed)),
                     .length = length};
    scales.force = (flow->density * scales.speed + flow->viscosity / gap * length / gap) *
                   scales.speed / length * grid_volume_norm(cells);
    scales.momentum_floor = 4 * DBL_EPSILON * (pressure / width + flow->density * forces.largest) *
                            grid_volume_norm(cells);

    scales.buoyant_rate = flow_driven_speed(flow, forces.spread + forces.stress / gap, gap) / gap;
    scales.rate = greater(scales.buoyant_rate, 0.1 * flow->viscosity / flow->density / (gap * gap));
    scales.rate = greater(scales.rate, centrifugal_spin(&flow->velocity).rotation);
    double fastest = scales.rate;
    for (int c = 0; c < flow->velocity.count; c++) {
        scales.crossing[c] =
            crossing_rate(flow, c) / (steady->brisk ? BRISK_STEP : CONVECTIVE_STEP);
        fastest = greater(fastest, scales.crossing[c]);
    }
    /* Round-off in a large pressure stirs the velocity anew in each iteration. */
    const double resistance =
        flow->density * (fastest + forces.damping) + flow->viscosity / (width * width);
    scales.continuity_floor = (4 * DBL_EPSILON * scales.speed * grid_volume_norm(cells) +
                               scales.momentum_floor / resistance) /
                              width;
    steady->speed = scales.speed;
    steady->pressure =
        scales.speed * (flow->density * scales.speed + flow->viscosity * length / (gap * gap));
    add_storage(steady, pressure, &scales);
    if (flow->drag || flow->narrows) {
        const Range range = vector_range(&cells->block, flow->projection.pressure.values);
        steady->pressure = greater(steady->pressure, range.most - range.least);
    }
    return scales;
}
