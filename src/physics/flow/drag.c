#include "physics/flow/drag.h"

#include "base/numbers.h"

#include <math.h>

static const double DIFFERENCE_STEP = 1e-7;

/* The share of a run that stands in for an automatic step that is not known yet. */
static const double TYPICAL_STEP = 1e-3;

static void create_component(Flow *flow, int c)
{
    Drag *drag = flow->drag;
    Arena *arena = &flow->setting->arena;
    Equation *component = &flow->velocity.components[c];
    const Block *block = &component->grid->block;
    if (drag->resistance && !component->source_at)
        component->source_at = block_field(block, arena);
    if (drag->resistance && !component->decay_at)
        component->decay_at = block_field(block, arena);
    /* Beside a body the view is a fit to the neighbours, to which no stiff drag may answer. */
    for (int part = 0; part < flow->forces[c].count; part++)
        sampler_read_directly(flow->forces[c].samplers[part], FIELD_U + c, &component->values);
    if (c >= block->dimensions)
        drag->swirl_mobility = block_field(block, arena);
    if (flow->setting->spec->time.steady)
        return;
    drag->earlier_slope[c] = block_field(block, arena);
    drag->earlier_velocity[c] = block_field(block, arena);
}

void drag_create(Flow *flow)
{
    Setting *setting = flow->setting;
    const bool resists = resistance_is_needed(setting->spec);
    bool needed = resists;
    for (int c = 0; c < flow->velocity.total; c++)
        needed |= flow->forces[c].uses_own || flow->velocity.components[c].source_slope < 0;
    flow->drag = needed ? arena_allocate(&setting->arena, 1, sizeof *flow->drag) : NULL;
    if (!flow->drag)
        return;
    flow->drag->resistance = resists ? resistance_create(flow) : NULL;
    if (!setting->spec->time.steady)
        flow->drag->inertia = block_field(&setting->cells.block, &setting->arena);
    for (int c = 0; c < flow->velocity.total; c++)
        create_component(flow, c);
}

/* Where the pressure balances a force, the speed is round-off, and too small a scale. */
static double shift_of(Flow *flow)
{
    double speed = velocity_peak(&flow->velocity);
    const double width = grid_narrowest_width(&flow->setting->cells);
    for (int c = 0; c < flow->velocity.total; c++) {
        const Equation *component = &flow->velocity.components[c];
        if (!flow->forces[c].uses_fields)
            continue;
        double force = range_magnitude(vector_range(&component->grid->block, component->source_at));
        speed = greater(speed, 0.01 * sqrt(force / flow->density * width));
    }
    return DIFFERENCE_STEP * (speed > 1e-200 ? speed : 1);
}

void drag_slope_row(const Equation *component, const Row *row, double *slope)
{
    const double uniform = greater(-component->source_slope, 0);
    for (int i = 0; i < row->n; i++)
        slope[i] = uniform + (component->decay_at ? component->decay_at[row->at + i] : 0);
    for (int i = 0; component->heft && i < row->n; i++)
        slope[i] /= component->heft[row->at + i];
}

typedef struct {
    const Flow *flow;
    int component;
    double size;
    const double *residual;
} Job;

static const Equation *component_of(const Job *job)
{
    return &job->flow->velocity.components[job->component];
}

static void linearise_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Source *force = &job->flow->forces[job->component];
    double *decay = component_of(job)->decay_at + row->at;
    if (force->uses_own)
        source_slope_row(force, force->field, job->size, row, decay);
    for (int i = 0; i < row->n; i++)
        decay[i] = force->uses_own ? greater(-decay[i], 0) : 0;
}

enum { MOST, LEAST, EXTREMES };

/* Nodes without an equation are left out. */
static void extremes_row(const void *context, const Row *row)
{
    const Equation *component = component_of(context);
    double slope[ROW_MAX], solved[ROW_MAX], values[EXTREMES][ROW_MAX];
    drag_slope_row(component, row, slope);
    for (int i = 0; i < row->n; i++)
        solved[i] = 1;
    balance_drop_held(component, row, solved);
    for (int i = 0; i < row->n; i++) {
        values[MOST][i] = solved[i] > 0 ? slope[i] : 0;
        values[LEAST][i] = solved[i] > 0 ? -slope[i] : -INFINITY;
    }
    for (int e = 0; e < EXTREMES; e++)
        tally_peak(&row->tallies[e], values[e], row->n);
}

void drag_update(Flow *flow, double time)
{
    Drag *drag = flow->drag;
    drag->shift = shift_of(flow);
    for (int c = 0; c < flow->velocity.total; c++) {
        Equation *component = &flow->velocity.components[c];
        if (component->decay_at)
            sweep(&component->grid->block, linearise_row, &(Job){flow, c, .size = drag->shift});
        if (drag->resistance && flow->forces[c].count == 0)
            vector_fill(&component->grid->block, component->source_at, 0);
        flow->forces[c].filled &= !drag->resistance;
    }
    if (drag->resistance)
        resistance_add(drag->resistance, time);
    double least = INFINITY;
    for (int c = 0; c < flow->velocity.total; c++) {
        Tally extremes[EXTREMES];
        sweep_reduce(&flow->velocity.components[c].grid->block, extremes_row,
                     &(Job){flow, .component = c}, extremes, EXTREMES);
        drag->most[c] = extremes[MOST].peak;
        least = lesser(least, -extremes[LEAST].peak);
    }
    drag->least = isfinite(least) ? least : 0;
}

static void mobility_row(const void *context, const Row *row)
{
    const Job *job = context;
    double *mobility = drag_mobility(job->flow, job->component) + row->at;
    drag_slope_row(component_of(job), row, mobility);
    for (int i = 0; i < row->n; i++)
        mobility[i] = job->size / (job->size + mobility[i]);
}

static void capped_mobility_row(const void *context, const Row *row)
{
    const Job *job = context;
    double *mobility = drag_mobility(job->flow, job->component) + row->at;
    drag_slope_row(component_of(job), row, mobility);
    for (int i = 0; i < row->n; i++)
        mobility[i] = job->size / greater(job->size, mobility[i]);
}

static void set_mobility(Flow *flow, RowKernel *kernel, double rate)
{
    for (int c = 0; c < flow->velocity.total; c++)
        sweep(&flow->velocity.components[c].grid->block, kernel,
              &(Job){flow, c, .size = flow->density * rate});
}

void drag_set_mobility(Flow *flow, double rate)
{
    set_mobility(flow, mobility_row, rate);
}

void drag_cap_mobility(Flow *flow, double rate)
{
    set_mobility(flow, capped_mobility_row, rate);
}

void drag_set_first_mobility(Flow *flow)
{
    const TimeSpec *time = &flow->setting->spec->time;
    const double gap = grid_shortest_extent(&flow->setting->cells);
    drag_cap_mobility(
        flow, time->steady
                  ? (velocity_peak(&flow->velocity) + flow->viscosity / flow->density / gap) / gap
                  : 1 / (time->step > 0 ? time->step : TYPICAL_STEP * time->end));
}

static void driving_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Source *source = &job->flow->forces[job->component];
    double values[EXTREMES][ROW_MAX] = {{0}}, part[ROW_MAX];
    for (int p = 0; p < source->count; p++) {
        sampler_row_at_rest(source->samplers[p], row, NULL, part);
        for (int i = 0; i < row->n; i++) {
            values[MOST][i] += isfinite(part[i]) ? part[i] : 0;
            values[LEAST][i] = -values[MOST][i];
        }
    }
    for (int e = 0; e < EXTREMES; e++)
        tally_peak(&row->tallies[e], values[e], row->n);
}

Range drag_driving_force(Flow *flow, int component)
{
    if (flow->forces[component].count == 0)
        return (Range){0, 0};
    Tally extremes[EXTREMES];
    sweep_reduce(&flow->velocity.components[component].grid->block, driving_row,
                 &(Job){flow, .component = component}, extremes, EXTREMES);
    return (Range){-extremes[LEAST].peak, extremes[MOST].peak};
}

static void weigh_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Equation *component = component_of(job);
    double weighed[ROW_MAX];
    drag_slope_row(component, row, weighed);
    for (int i = 0; i < row->n; i++) {
        const double drag = weighed[i] * fabs(component->values[row->at + i]);
        weighed[i] = job->residual[row->at + i] * (drag > 0 ? job->size / (job->size + drag) : 1);
    }
    tally_add_products(row->tallies, weighed, weighed, row->n);
}

double drag_weigh_residual(Flow *flow, int component, const double *residual, double force)
{
    const Job job = {flow, component, force / grid_volume_norm(&flow->setting->cells), residual};
    Tally squares;
    sweep_reduce(&component_of(&job)->grid->block, weigh_row, &job, &squares, 1);
    return sqrt(tally_sum(&squares));
}
