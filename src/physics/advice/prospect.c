#include "physics/advice/prospect.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/common/hole_condition.h"
#include "physics/stepping/steady_scales.h"

#include <math.h>

/* A cavity heated from the side reaches a quarter of the speed of free fall. */
static const double BUOYANT_SHARE = 0.25;

/* `widths` are those of the cells that a velocity crosses. */
static void meet_velocity(Prospect *prospect, const Grid *grid, const double velocity[AXES],
                          const double widths[AXES])
{
    double courant = 0;
    for (int a = 0; a < AXES; a++) {
        prospect->speed = fmax(prospect->speed, fabs(velocity[a]));
        courant += grid->block.cells[a] > 1 ? fabs(velocity[a]) / widths[a] : 0;
    }
    prospect->courant = fmax(prospect->courant, courant);
}

/* The fluid along a wall has about half its speed, and less in the finest cells, which lie in
 * corners; so twice the mean width counts there. `normal` is the axis of a side, or any for a body.
 */
static void meet_entry(Prospect *prospect, const Flow *flow, const BoundarySpec *entry,
                       const double position[AXES], int normal, double normal_width)
{
    const Case *spec = flow->setting->spec;
    const Grid *grid = &flow->setting->cells;
    const MotionCondition *motion = &entry->motion;
    const double *areas =
        entry->side == NO_SIDE ? flow->bodies->motion.areas : flow->boundary.areas;
    double widths[AXES];
    for (int a = 0; a < AXES; a++)
        widths[a] = a == normal ? normal_width : 2 * mean_width(grid, a);
    for (int n = 0; n < PROSPECT_TIMES; n++) {
        const double time = prospect_time(spec, n);
        double velocity[AXES] = {0};
        for (int a = 0; a < AXES && motion->kind == MOTION_VELOCITY; a++)
            velocity[a] = formula_at_point(motion->vector[a], position, time);
        if (motion->kind == MOTION_FLOW_RATE && areas[entry - spec->boundaries] > 0)
            velocity[normal] =
                formula_at_point(motion->amount, position, time) / areas[entry - spec->boundaries];
        meet_velocity(prospect, grid, velocity, widths);
    }
}

static void meet_side(Prospect *prospect, const Flow *flow, int side, Range *pressure)
{
    const Grid *grid = &flow->setting->cells;
    const Patches *patches = &flow->boundary.pressure[side];
    const int axis = side_axis(side);
    for (size_t face = 0; face < patches->faces; face++) {
        const BoundarySpec *entry = motion_entry_of_face(flow, side, face);
        if (!entry || !(flow_boundary_open_area(&flow->boundary, side, face) > 0))
            continue;
        int cell[AXES];
        double position[AXES];
        box_cell(patches->lattice.box, face, cell);
        for (int a = 0; a < AXES; a++)
            position[a] = grid->axis[a].node[cell[a]];
        position[axis] = side_is_upper(side) ? grid->axis[axis].to : grid->axis[axis].from;
        meet_entry(prospect, flow, entry, position, axis, 2 * grid_side_distance(grid, side));
        if (entry->motion.kind == MOTION_PRESSURE)
            *pressure = (Range){lesser(pressure->least, patches->values[0][face]),
                                greater(pressure->most, patches->values[0][face])};
    }
}

static void meet_bodies(Prospect *prospect, const Flow *flow)
{
    const Geometry *passage = flow->setting->passage;
    for (size_t f = 0; flow->bodies && flow->bodies->motion.moves && f < passage->facet_count;
         f++) {
        const Facet *facet = &passage->facets[f];
        const BoundarySpec *entry =
            body_motion_entry(&flow->bodies->motion, facet->region, facet->centre);
        if (entry)
            meet_entry(prospect, flow, entry, facet->centre, 0, 2 * mean_width(passage->grid, 0));
    }
}

static double accelerated_speed(const Flow *flow, double acceleration)
{
    const TimeSpec *time = &flow->setting->spec->time;
    if (!(acceleration > 0))
        return 0;
    return lesser(
        flow_driven_speed(flow, acceleration, grid_shortest_extent(&flow->setting->cells)),
        time->steady ? INFINITY : acceleration * time->end);
}

/* The change of temperature across the domain at its steepest slope that is not a stable layering.
 */
static void unrest_row(const void *context, const Row *row)
{
    const Flow *flow = context;
    const Block *block = &flow->setting->cells.block;
    const double *temperature = flow->temperature + row->at, *lift = flow->buoyancy;
    double unrest[ROW_MAX] = {0};
    for (int a = 0; a < block->dimensions; a++) {
        const bool vertical = lift[(a + 1) % AXES] == 0 && lift[(a + 2) % AXES] == 0;
        for (int i = 0; i < row->n; i++)
            for (int way = -1; way <= 1; way += 2) {
                const double rise =
                    way * (temperature[i + way * block->stride[a]] - temperature[i]);
                if (!vertical || rise * lift[a] < 0)
                    unrest[i] = greater(unrest[i], fabs(rise) * (double)block->cells[a]);
            }
    }
    tally_peak(row->tallies, unrest, row->n);
}

static double unbalanced_acceleration(Flow *flow)
{
    flow_update_forces(flow, flow->setting->fields.time);
    const double spread = flow_accelerations(flow).spread, *lift = flow->buoyancy;
    if (!flow->temperature)
        return spread;
    Tally unrest;
    sweep_reduce(&flow->setting->cells.block, unrest_row, flow, &unrest, 1);
    return fmin(spread, hypot(lift[0], hypot(lift[1], lift[2])) * unrest.peak / flow->density);
}

/* Above a Prandtl number of 1, viscosity holds back the thin layer that is warm. */
static double buoyant_speed(Scalars *scalars, Flow *flow)
{
    if (!flow_feels_scalars(flow) || scalars->count == 0)
        return 0;
    const double acceleration = BUOYANT_SHARE * BUOYANT_SHARE * unbalanced_acceleration(flow);
    const double prandtl =
        flow->viscosity / flow->density / scalar_fluid_diffusivity(scalars->fields);
    const double length = grid_shortest_extent(&flow->setting->cells);
    return fmin(accelerated_speed(flow, acceleration),
                isfinite(prandtl) ? sqrt(acceleration * length / prandtl) : INFINITY);
}

/* What bodies leave of a flow that is pushed cannot be told. */
static double periodic_speed(const Flow *flow, int axis)
{
    const Case *spec = flow->setting->spec;
    const Grid *grid = &flow->setting->cells;
    double rate = 0;
    for (int n = 0; n < PROSPECT_TIMES; n++)
        rate = fmax(rate, fabs(formula_at_point(spec->flow.rate[axis], (double[AXES]){0},
                                                prospect_time(spec, n))));
    if (spec->flow.rate[axis] || flow->bodies)
        return rate * axis_extent(grid, axis) / grid_total_volume(grid);
    return accelerated_speed(flow, fabs(flow->forces[axis].constant) / flow->density);
}

static void meet_speed(Prospect *prospect, double speed, double width)
{
    prospect->speed = fmax(prospect->speed, speed);
    prospect->courant = fmax(prospect->courant, speed / width);
}

static Prospect prospect_of_solved(Scalars *scalars, Flow *flow)
{
    const Grid *grid = &flow->setting->cells;
    const Team *team = flow->setting->team;
    Prospect prospect = {.speed = velocity_peak(&flow->velocity)};
    prospect.courant = velocity_pace(&flow->velocity).courant;
    Range pressure = {INFINITY, -INFINITY};
    for (int side = 0; side < 2 * grid->block.dimensions; side++)
        meet_side(&prospect, flow, side, &pressure);
    meet_bodies(&prospect, flow);

    const double drop = team_max(team, pressure.most) + team_max(team, -pressure.least);
    double coarsest = 0;
    for (int a = 0; a < grid->block.dimensions; a++) {
        coarsest = greater(coarsest, mean_width(grid, a));
        if (grid->block.periodic[a])
            meet_speed(&prospect, periodic_speed(flow, a), mean_width(grid, a));
    }
    if (!flow->bodies)
        meet_speed(&prospect,
                   accelerated_speed(flow, drop / flow->density / grid_longest_extent(grid)),
                   coarsest);
    meet_speed(&prospect, buoyant_speed(scalars, flow), coarsest);
    return (Prospect){team_max(team, prospect.courant), team_max(team, prospect.speed)};
}

void prospect_visit(const Scalars *scalars, int n)
{
    const Setting *setting = scalars->setting;
    if (setting->spec->flow.kind != FLOW_SOLVED && !setting->spec->time.steady)
        velocity_move_to(scalars->velocity, n < PROSPECT_TIMES ? prospect_time(setting->spec, n)
                                                               : setting->fields.time);
}

Prospect prospect_of(Scalars *scalars, Flow *flow)
{
    if (flow)
        return prospect_of_solved(scalars, flow);
    Prospect prospect = {0};
    for (int n = 0; scalars->velocity && n < (scalars->velocity->move_to ? PROSPECT_TIMES : 1);
         n++) {
        prospect_visit(scalars, n);
        const Pace pace = carrier_pace(&scalars->velocity->carrier);
        prospect =
            (Prospect){fmax(prospect.courant, pace.courant), fmax(prospect.speed, pace.speed)};
    }
    prospect_visit(scalars, PROSPECT_TIMES);
    return prospect;
}
