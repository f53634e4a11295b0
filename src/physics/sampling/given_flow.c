#include "physics/sampling/given_flow.h"

#include "grid/vector.h"

#include <math.h>

typedef struct {
    const GivenFlow *flow;
    int component;
} Curl;

/* Differences between corners make the velocity free of divergence to round-off. About an axis the
 * function is Stokes's, the flow through a radian of the turn. */
static void curl_row(const void *context, const Row *row)
{
    const Curl *job = context;
    const Grid *cells = job->flow->velocity.carrier.cells;
    const double *stream = job->flow->stream + row->at;
    const ptrdiff_t stride = cells->block.stride[1 - job->component];
    double *values = job->flow->velocity.components[job->component].values + row->at;
    const Axis *y = &cells->axis[1];
    const double turn = y->radial ? 2 * M_PI : 1, girth = y->girth[row->cell[1]];
    const double across = job->component == 0 ? turn * y->inverse_measure[row->cell[1]]
                          : girth > 0         ? -turn / girth
                                              : 0;
    for (int i = 0; i < row->n; i++) {
        values[i] = (stream[i + stride] - stream[i]) * across;
        if (job->component == 1)
            values[i] *= cells->axis[0].inverse_measure[row->cell[0] + i];
    }
}

/* Within a hole a formula may be singular, and must not set the step. */
static void close_row(const void *context, const Row *row)
{
    const Equation *component = context;
    const double *aperture = component->grid->aperture[component->grid->stagger];
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        component->values[at] = aperture[at] > 0 ? component->values[at] : 0;
}

static void evaluate_swirl(GivenFlow *flow, double time)
{
    Equation *swirl = &flow->velocity.components[SWIRL];
    sampler_fill_field(flow->samplers[SWIRL], time, swirl->values);
    for (int side = 0; side < SIDES; side++)
        edge_extrapolate(&swirl->edges[side], &swirl->grid->block, swirl->values);
    swirl->complete = false;
}

/* The swirl carries nothing, and is there for formulas and results. */
static void create_swirl(GivenFlow *flow, Setting *setting)
{
    const Lattice nodes = lattice_of_nodes(&setting->cells);
    flow->samplers[SWIRL] =
        sampler_create(flow->spec->prescribed[SWIRL], &nodes, &setting->fields, &setting->arena);
}

static void evaluate(GivenFlow *flow, double time, bool at_rest)
{
    if (flow->stream && !at_rest)
        sampler_fill_field(flow->samplers[0], time, flow->stream);
    for (int c = 0; c < flow->velocity.count; c++) {
        Equation *component = &flow->velocity.components[c];
        const Block *block = &component->grid->block;
        if (at_rest)
            vector_fill(block, component->values, 0);
        else if (flow->stream)
            sweep(block, curl_row, &(Curl){flow, c});
        else
            sampler_fill_field(flow->samplers[c], time, component->values);
        if (component->grid->aperture[c] && !flow->holes_move)
            sweep(block, close_row, component);
        for (int side = 0; side < SIDES; side++)
            edge_extrapolate(&component->edges[side], block, component->values);
        component->complete = false;
    }
    velocity_complete(&flow->velocity);
    if (flow->velocity.carrier.cells->axis[1].radial && !at_rest)
        evaluate_swirl(flow, time);
}

static void move_to(void *owner, double time)
{
    GivenFlow *flow = owner;
    if (flow->time != time)
        evaluate(flow, time, false);
    flow->time = time;
}

static void follow(void *owner, double time, bool with_fields)
{
    evaluate(owner, time, !with_fields);
}

static void create_stream(GivenFlow *flow, Setting *setting)
{
    flow->corners = flow->velocity.grids[0];
    flow->corners.axis[1] = flow->velocity.grids[1].axis[1];
    /* Each rank evaluates its own last corners: across a period the function may jump. */
    Lattice lattice = {.grid = &flow->corners, .box = block_box(&setting->cells.block)};
    lattice.box.high[0]++;
    lattice.box.high[1]++;
    flow->samplers[0] =
        sampler_create(flow->spec->stream_function, &lattice, &setting->fields, &setting->arena);
    flow->stream = block_field(&setting->cells.block, &setting->arena);
}

bool given_flow_create(GivenFlow *flow, Setting *setting, const FlowSpec *spec, Error *error)
{
    *flow = (GivenFlow){.spec = spec};
    if (!velocity_create(&flow->velocity, setting, false, error))
        return false;
    if (spec->kind == FLOW_STREAM_FUNCTION)
        create_stream(flow, setting);
    for (int c = 0; spec->kind == FLOW_PRESCRIBED && c < flow->velocity.count; c++) {
        const Lattice nodes = lattice_of_nodes(&flow->velocity.grids[c]);
        flow->samplers[c] =
            sampler_create(spec->prescribed[c], &nodes, &setting->fields, &setting->arena);
    }
    if (setting->spec->grid.axisymmetric)
        create_swirl(flow, setting);
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    if (given_flow_uses(spec, VARIABLE_FIELD))
        flow->velocity.follow = follow;
    else if (given_flow_uses(spec, VARIABLE_TIME))
        flow->velocity.move_to = move_to;
    flow->velocity.owner = flow;
    flow->holes_move = setting->geometry->moves;
    evaluate(flow, 0, flow->velocity.follow != NULL);
    return true;
}

/* A stream function that varies along the axis has a source on it, which no face could carry. */
static bool check_axis(GivenFlow *flow, Error *error)
{
    const Grid *cells = flow->velocity.carrier.cells;
    const Block *block = &cells->block;
    if (!flow->stream || !cells->axis[1].radial || cells->axis[1].from > 0)
        return true;
    double step = 0;
    for (int i = 0; block_touches(block, side_of(1, false)) && i < block->n[0]; i++)
        step = fmax(step, fabs(flow->stream[i + 1] - flow->stream[i]));
    const double size = range_magnitude(vector_range(block, flow->stream));
    return team_max(block->team, step) <= 1e-9 * size ||
           fail_at(error, flow->spec->stream_function->origin,
                   "`%s` varies along the axis, so fluid would spring from it; keep it constant at "
                   "y = 0",
                   flow->spec->stream_function->text);
}

bool given_flow_check(GivenFlow *flow, double time, Error *error)
{
    if (flow->samplers[SWIRL] && flow->velocity.count < AXES &&
        !sampler_check_finite(flow->samplers[SWIRL], time, error))
        return false;
    if (isfinite(velocity_peak(&flow->velocity)))
        return check_axis(flow, error);
    for (int c = 0; c < AXES; c++)
        if (flow->samplers[c] && !sampler_check_finite(flow->samplers[c], time, error))
            return false;
    return true;
}
