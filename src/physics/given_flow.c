#include "physics/given_flow.h"

#include <math.h>

typedef struct {
    const GivenFlow *flow;
    int component;
} Curl;

/* Differences between corners make the velocity free of divergence to round-off. */
static void curl_row(const void *context, const Row *row)
{
    const Curl *job = context;
    const Grid *cells = job->flow->velocity.carrier.cells;
    const double *stream = job->flow->stream + row->at;
    const ptrdiff_t stride = cells->block.stride[1 - job->component];
    double *values = job->flow->velocity.components[job->component].values + row->at;
    for (int i = 0; i < row->n; i++) {
        double difference = stream[i + stride] - stream[i];
        values[i] = job->component == 0
                        ? difference * cells->axis[1].inverse_measure[row->cell[1]]
                        : -difference * cells->axis[0].inverse_measure[row->cell[0] + i];
    }
}

static void evaluate(void *owner, double time)
{
    GivenFlow *flow = owner;
    if (flow->evaluated && flow->time == time)
        return;
    flow->evaluated = true;
    flow->time = time;
    if (flow->stream)
        sampler_fill_field(flow->samplers[0], time, flow->stream);
    for (int c = 0; c < flow->velocity.count; c++) {
        Equation *component = &flow->velocity.components[c];
        const Block *block = &component->grid->block;
        if (flow->stream)
            sweep(block, curl_row, &(Curl){flow, c});
        else
            sampler_fill_field(flow->samplers[c], time, component->values);
        for (int side = 0; side < SIDES; side++)
            edge_extrapolate(&component->edges[side], block, component->values);
        component->complete = false;
    }
    velocity_complete(&flow->velocity);
}

static void create_stream(GivenFlow *flow, Setting *setting)
{
    flow->corners = flow->velocity.grids[0];
    flow->corners.axis[1] = flow->velocity.grids[1].axis[1];
    /* Each rank evaluates its own last corners: across a period the function may jump. */
    Lattice lattice = {.grid = &flow->corners, .box = block_box(&setting->cells.block)};
    lattice.box.high[0]++;
    lattice.box.high[1]++;
    flow->samplers[0] = sampler_create(setting->spec->flow.stream_function, &lattice,
                                       &setting->fields, &setting->arena);
    flow->stream = block_field(&setting->cells.block, &setting->arena);
}

bool given_flow_create(GivenFlow *flow, Setting *setting, Error *error)
{
    const FlowSpec *spec = &setting->spec->flow;
    *flow = (GivenFlow){0};
    if (!velocity_create(&flow->velocity, setting, error))
        return false;
    bool unsteady = formula_uses(spec->stream_function, VARIABLE_TIME);
    if (spec->kind == FLOW_STREAM_FUNCTION)
        create_stream(flow, setting);
    for (int c = 0; spec->kind == FLOW_PRESCRIBED && c < flow->velocity.count; c++) {
        const Lattice nodes = lattice_of_nodes(&flow->velocity.grids[c]);
        flow->samplers[c] =
            sampler_create(spec->prescribed[c], &nodes, &setting->fields, &setting->arena);
        unsteady |= formula_uses(spec->prescribed[c], VARIABLE_TIME);
    }
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    flow->velocity.move_to = unsteady ? evaluate : NULL;
    flow->velocity.owner = flow;
    evaluate(flow, 0);
    return true;
}

bool given_flow_check(GivenFlow *flow, double time, Error *error)
{
    if (isfinite(velocity_peak(&flow->velocity)))
        return true;
    for (int c = 0; c < AXES; c++)
        if (flow->samplers[c] && !sampler_check_finite(flow->samplers[c], time, error))
            return false;
    return true;
}
