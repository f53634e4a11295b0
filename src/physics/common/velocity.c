#include "physics/common/velocity.h"

#include "base/numbers.h"
#include "grid/vector.h"

#include <math.h>

bool velocity_create(Velocity *velocity, Setting *setting, bool swirls, Error *error)
{
    const FlowSpec *flow = &setting->spec->flow;
    *velocity =
        (Velocity){.count = setting->cells.block.dimensions, .carrier = {.cells = &setting->cells}};
    for (int c = 0; c < velocity->count; c++) {
        if (!grid_stagger(&velocity->grids[c], &setting->cells, c, &setting->arena, error))
            return false;
        Equation *component = &velocity->components[c];
        *component = (Equation){.grid = &velocity->grids[c],
                                .carrier = &velocity->carrier,
                                .convection = flow->convection};
        equation_create(component, &setting->arena);
        velocity->carrier.velocity[c] = &component->values;
        velocity->carrier.aperture[c] = setting->passage->aperture[c];
    }
    velocity->total = velocity->count;
    if (velocity_is_axisymmetric(velocity)) {
        velocity->grids[SWIRL] = setting->cells;
        Equation *swirl = &velocity->components[SWIRL];
        *swirl = (Equation){.grid = &velocity->grids[SWIRL]};
        if (swirls) {
            swirl->carrier = &velocity->carrier;
            swirl->convection = flow->convection;
            swirl->turns = true;
            velocity->total++;
        }
        equation_create(swirl, &setting->arena);
    }
    return team_allocated(setting->team, &setting->arena, error);
}

void velocity_complete(Velocity *velocity)
{
    for (int c = 0; c < velocity->total; c++)
        if (!velocity->components[c].complete)
            equation_start_completing(&velocity->components[c]);
    for (int c = 0; c < velocity->total; c++)
        equation_finish_completing(&velocity->components[c]);
}

double velocity_peak(Velocity *velocity)
{
    double peak = 0;
    for (int c = 0; c < velocity->total && !isnan(peak); c++) {
        const Equation *component = &velocity->components[c];
        Range range = vector_range_with_boundaries(&component->grid->block, component->values);
        peak = greater(peak, range_magnitude(range));
    }
    return peak;
}

static void raise_to_side(const Equation *component, const Edge *edge, Tally *peak)
{
    const Block *block = &component->grid->block;
    const Box box = edge->box;
    double most = 0;
    for (int k = box.low[2]; k < box.high[2]; k++)
        for (int j = box.low[1]; j < box.high[1]; j++) {
            const double *ghost = component->values + block_index(block, 0, j, k) + edge->outward;
            for (int i = box.low[0]; i < box.high[0]; i++)
                most = greater(fabs(ghost[i]), most);
        }
    tally_peak(peak, &most, 1);
}

/* Of what the cells' faces do not show: the motion along the sides, and a swirl. */
static double peak_off_faces(const Velocity *velocity)
{
    Tally peak = tally_empty();
    for (int c = 0; c < velocity->total; c++)
        for (int side = 0; side < SIDES; side++)
            if (side_axis(side) != c)
                raise_to_side(&velocity->components[c], &velocity->components[c].edges[side],
                              &peak);
    const Block *block = &velocity->carrier.cells->block;
    team_merge(block->team, &peak, 1);
    if (!velocity_swirls(velocity))
        return peak.peak;
    return greater(peak.peak,
                   range_magnitude(vector_range(block, velocity->components[SWIRL].values)));
}

Pace velocity_pace(Velocity *velocity)
{
    unsigned long revision = 0;
    bool complete = true;
    for (int c = 0; c < velocity->total; c++) {
        revision += velocity->components[c].revision;
        complete &= velocity->components[c].complete;
    }
    if (complete && revision == velocity->paced_revision)
        return velocity->pace;
    Pace pace = carrier_pace(&velocity->carrier);
    if (!isnan(pace.speed))
        pace.speed = greater(pace.speed, peak_off_faces(velocity));
    velocity->paced_revision = complete ? revision : 0;
    return velocity->pace = pace;
}
