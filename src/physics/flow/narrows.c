#include "physics/flow/narrows.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/flow/resistance.h"

#include <math.h>

/* The viscous term of the pressure update stands for a part of this drag already. */
static const double SHARE = 0.5;

/* The push acts for this many times as long as viscosity takes to cross the domain. */
static const double PUSH_TIME = 10;

struct Narrows {
    double *damping[AXES]; /* the rate at which walls slow a node, over its viscosity */
    double known;
    double rate; /* for which the mobility was last set */
};

bool narrows_are_needed(const Case *spec)
{
    bool needed = spec->time.steady && spec->solver.coupling != COUPLING_SIMPLE &&
                  plan_has_holes(&spec->passage) && !resistance_is_needed(spec);
    for (int c = 0; c < AXES; c++)
        needed &= !formula_uses_field(spec->flow.force[c], FIELD_U + c);
    for (int m = 0; m < spec->material_count; m++)
        needed &= !formula_uses_field(spec->materials[m].viscosity, FIELD_SHEAR_RATE);
    return needed;
}

bool narrows_create(Flow *flow, Error *error)
{
    Setting *setting = flow->setting;
    if (!narrows_are_needed(setting->spec))
        return true;
    struct Narrows *narrows = flow->narrows = arena_allocate(&setting->arena, 1, sizeof *narrows);
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    state_add_numbers(&setting->state, "narrows.known", &narrows->known, 1);
    for (int c = 0; c < flow->velocity.count; c++) {
        narrows->damping[c] = block_field(&setting->cells.block, &setting->arena);
        state_add_field(&setting->state,
                        arena_format(&setting->arena, "narrows.%s", velocity_name(c)),
                        STATE_HISTORY, &flow->velocity.grids[c], &narrows->damping[c]);
        vector_fill(&flow->velocity.grids[c].block, flow->projection.mobility[c], 1);
    }
    return team_allocated(setting->team, &setting->arena, error);
}

typedef struct {
    const Flow *flow;
    int component;
    double rate;
} Job;

static void push_row(const void *context, const Row *row)
{
    const Job *job = context;
    double *push = job->flow->setting->work.residual + row->at;
    balance_storage(&job->flow->velocity.components[job->component], row, push);
    for (int i = 0; i < row->n; i++)
        push[i] *= job->rate;
}

/* Without walls the response is 1. */
static void damping_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Flow *flow = job->flow;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const double response = lesser(flow->setting->work.correction[at], 1);
        flow->narrows->damping[job->component][at] =
            response > 0 ? SHARE * job->rate * (1 / response - 1) /
                               bodies_viscosity(flow->bodies, job->component, at)
                         : 0;
    }
}

static bool find_damping(Flow *flow, int c, Error *error)
{
    Setting *setting = flow->setting;
    const Equation *component = &flow->velocity.components[c];
    const double gap = grid_shortest_extent(&setting->cells);
    const Job job = {flow, c, flow->viscosity / flow->density / (PUSH_TIME * gap * gap)};
    Arena scratch = {0};
    Implicit viscous;
    const bool created =
        implicit_create(&viscous, component, false, 0, LINEAR_MULTIGRID, &scratch, error);
    if (created) {
        implicit_update(&viscous, job.rate, true);
        sweep(&component->grid->block, push_row, &job);
        linear_solve(viscous.solver, setting->work.residual, setting->work.correction,
                     (LinearTarget){1e-6, 0, FLOW_MOST_LINEAR_ITERATIONS});
        sweep(&component->grid->block, damping_row, &job);
    }
    arena_free(&scratch);
    return created;
}

static void mobility_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Flow *flow = job->flow;
    const int c = job->component;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        flow->projection.mobility[c][at] =
            job->rate /
            (job->rate + flow->narrows->damping[c][at] * bodies_viscosity(flow->bodies, c, at));
}

bool narrows_set_mobility(Flow *flow, double rate, Error *error)
{
    /* In steps of a factor of 1.4, so that the pressure's matrix is seldom built anew. */
    rate = exp2(round(2 * log2(rate)) / 2);
    flow->projection.mobility_stands =
        rate == flow->narrows->rate && !(flow->rheology && flow->rheology->changes);
    flow->narrows->rate = rate;
    for (int c = 0; !flow->projection.mobility_stands && c < flow->velocity.count; c++) {
        if (flow->narrows->known == 0 && !find_damping(flow, c, error))
            return false;
        sweep(&flow->velocity.grids[c].block, mobility_row, &(Job){flow, c, rate});
    }
    flow->narrows->known = 1;
    return true;
}
