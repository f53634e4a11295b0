/* A steady flow that is pushed along an axis, with nothing to resist it. */
#include "physics/advice/advice.h"

#include "base/say.h"

#include <math.h>

enum { NET, GROSS, SUMS };

static void push_row(const void *context, const Row *row)
{
    double push[ROW_MAX];
    implicit_steady_load(context, row, push);
    tally_add(&row->tallies[NET], push, row->n);
    for (int i = 0; i < row->n; i++)
        push[i] = fabs(push[i]);
    tally_add(&row->tallies[GROSS], push, row->n);
}

/* Along the axis a face must slip, and across it be open at a static pressure. */
static bool lets_go(const BoundarySpec *entry, int side, int axis)
{
    if (!entry)
        return false;
    const MotionCondition *motion = &entry->motion;
    if (side_axis(side) == axis)
        return motion->kind == MOTION_PRESSURE && !motion->from_rest;
    return motion->kind == MOTION_STRESS && !formula_uses(motion->vector[axis], VARIABLE_FIELD);
}

/* Adds this rank's part of the pressure's push, and returns whether a side resists. */
static bool survey_sides(const Flow *flow, int axis, Tally pressure[SUMS])
{
    bool resists = false;
    for (int side = 0; side < 2 * flow->velocity.count; side++)
        for (size_t face = 0; face < flow->boundary.pressure[side].faces; face++) {
            const double area = flow_boundary_open_area(&flow->boundary, side, face);
            resists |= area > 0 && !lets_go(motion_entry_of_face(flow, side, face), side, axis);
            if (side_axis(side) != axis)
                continue;
            const double push = area * flow->boundary.pressure[side].values[0][face];
            tally_add(&pressure[NET], &(double){side_is_upper(side) ? -push : push}, 1);
            tally_add(&pressure[GROSS], &(double){fabs(push)}, 1);
        }
    return team_max(flow->setting->team, resists) > 0;
}

static void advise_on_axis(const Advice *advice, int axis)
{
    Flow *flow = advice->flow;
    const Case *spec = advice->setting->spec;
    const Equation *component = &flow->velocity.components[axis];
    Tally pressure[SUMS] = {tally_empty(), tally_empty()}, force[SUMS];
    if (spec->flow.rate[axis] || flow->forces[axis].uses_fields || component->source_slope != 0 ||
        flow->buoyancy[axis] != 0 || component->grid->axis[axis].radial ||
        survey_sides(flow, axis, pressure))
        return;
    source_update(&flow->forces[axis], 0);
    Equation still = *component;
    still.carrier = NULL;
    sweep_reduce(&still.grid->block, push_row, &still, force, SUMS);
    team_merge(advice->setting->team, pressure, SUMS);
    const double net = tally_sum(&force[NET]) + tally_sum(&pressure[NET]);
    if (fabs(net) > 0.01 * tally_sum(&force[GROSS]) + 1e-12 * tally_sum(&pressure[GROSS]))
        warn_at(advice->warnings, spec->flow.origin,
                "the flow has no steady state: a net force of %.3g drives it along %c, and no wall "
                "or drag resists; make a side a no-slip wall, %s, or give `time` an `end`",
                net, "xyz"[axis],
                component -> grid -> block.periodic[axis] ? "give `flow_rate` in place of the force"
                                                          : "give the inlet a `total_pressure`");
}

void advise_on_steady_flow(const Advice *advice)
{
    if (advice->flow->bodies || advice->flow->drag)
        return;
    for (int axis = 0; axis < advice->flow->velocity.count; axis++)
        advise_on_axis(advice, axis);
}
