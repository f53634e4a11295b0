#include "physics/flow/flow_viscosity.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/flow/hoop.h"
#include "physics/flow/wall_grip.h"

bool flow_create_viscosity(Flow *flow, Error *error)
{
    Setting *setting = flow->setting;
    const Block *block = &setting->cells.block;
    if (!fluid_viscosity_varies(setting->spec))
        return true;
    flow->boundary.viscosity = flow->rheology = viscosity_create(setting, &flow->velocity, error);
    if (!flow->rheology)
        return false;
    flow->viscosity_at = flow->rheology->cells.values;
    const bool passes =
        !setting->spec->time.steady && setting->spec->time.scheme != SCHEME_EXPLICIT;
    for (int c = 0; c < flow->velocity.total; c++) {
        Equation *component = &flow->velocity.components[c];
        for (int a = 0; a < block->dimensions; a++)
            if (!component->link[a])
                component->link[a] = block_field(block, &setting->arena);
        for (int side = 0; side < SIDES; side++)
            component->edges[side].varies = true;
        if (c < flow->velocity.count)
            flow->cross_stress[c] = block_field(block, &setting->arena);
        if (passes)
            flow->defect[c] = block_field(block, &setting->arena);
    }
    if (passes)
        flow->squeeze = block_field(block, &setting->arena);
    return team_allocated(setting->team, &setting->arena, error);
}

typedef struct {
    const Flow *flow;
    int component, axis;
} Linking;

ALWAYS_INLINE void link_along(const Linking *job, const Row *row, bool along_x)
{
    const Equation *component = &job->flow->velocity.components[job->component];
    const Axis *axes = component->grid->axis;
    const int a = job->axis, first = along_x ? 1 : 0, second = a == 2 ? 1 : 2, n = row->n;
    const double *viscosity = viscosity_across(job->flow->rheology, job->component, a) + row->at;
    const double *openings = axes[a].opening + row->cell[a], across = *openings;
    const double *widths = axes[first].measure + row->cell[first], height = *widths;
    const double depth = axes[second].measure[row->cell[second]];
    double *link = component->link[a] + row->at;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double opening = along_x ? openings[i] : across;
        const double value = viscosity[i] * opening * ((along_x ? height : widths[i]) * depth);
        link[i] = opening > 0 ? value : 0;
    }
}

static void link_row(const void *context, const Row *row)
{
    const Linking *job = context;
    if (job->axis == 0)
        link_along(job, row, true);
    else
        link_along(job, row, false);
}

static void take_viscosity(Flow *flow, double time)
{
    flow->viscosity = flow->rheology->scales.typical;
    for (int c = 0; c < flow->velocity.total; c++) {
        Equation *component = &flow->velocity.components[c];
        const Block *block = &component->grid->block;
        component->diffusivity = flow->viscosity;
        for (int a = 0; a < block->dimensions; a++) {
            Box faces = block_box(block);
            faces.high[a]++;
            sweep_box(block, faces, link_row, &(Linking){flow, c, a});
        }
    }
    if (flow->bodies && flow->setting->wall_friction)
        wall_grip_update(flow);
    if (flow->bodies)
        bodies_close(flow->bodies, flow->viscosity, flow->viscosity_at);
    flow->boundary.stale = true;
    if (!flow->setting->wall_friction || !flow_boundary_renew_stresses(&flow->boundary, time))
        flow_settle(flow, time);
    hoop_update(&flow->velocity, flow->viscosity_at);
}

static bool evaluate(Flow *flow, double time, Error *error)
{
    if (!viscosity_update(flow->rheology, time, error))
        return false;
    take_viscosity(flow, time);
    return true;
}

bool flow_start_viscosity(Flow *flow, double stress, Error *error)
{
    if (!flow->rheology)
        return true;
    viscosity_start(flow->rheology, stress, flow->density);
    return evaluate(flow, 0, error);
}

bool flow_resume_viscosity(Flow *flow, double time, Error *error)
{
    if (!flow->rheology)
        return true;
    if (!viscosity_restore(flow->rheology))
        return evaluate(flow, time, error);
    take_viscosity(flow, time);
    return true;
}

bool flow_update_viscosity(Flow *flow, double time, Error *error)
{
    if (!flow->rheology || !flow->rheology->changes || evaluate(flow, time, error))
        return true;
    error->status = STATUS_DIVERGED;
    return false;
}

void flow_temper(const Flow *flow, int component, double damping, double *residual)
{
    const double share = 1 / (damping * flow_thickening(flow));
    if (share < 1)
        vector_combine(&flow->velocity.grids[component].block, residual, share, residual, 0,
                       residual);
}
