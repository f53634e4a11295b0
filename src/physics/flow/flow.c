#include "physics/flow/flow.h"

#include "base/numbers.h"
#include "physics/bodies/body_slivers.h"
#include "physics/common/fault.h"
#include "physics/flow/centrifugal.h"
#include "physics/flow/cross_stress.h"
#include "physics/flow/drag.h"
#include "physics/flow/drive.h"
#include "physics/flow/flow_viscosity.h"
#include "physics/flow/hoop.h"
#include "physics/flow/narrows.h"
#include "physics/flow/traction.h"
#include "physics/flow/wall_drag.h"
#include "physics/sampling/earlier_field.h"
#include "physics/sampling/initial.h"

#include <math.h>

static bool create_bodies(Flow *flow, Error *error)
{
    if (!flow->setting->passage->open)
        return true;
    flow->bodies = bodies_create(flow->setting, &flow->velocity, &flow->projection.pressure, error);
    if (flow->bodies)
        bodies_close(flow->bodies, flow->viscosity, NULL);
    return flow->bodies != NULL;
}

static void create_buoyancy(Flow *flow, const Formula *expansion)
{
    const FlowSpec *spec = &flow->setting->spec->flow;
    const bool constant = fluid_trait_is_uniform(flow->setting->spec, TRAIT_EXPANSION);
    flow->reference = constant ? spec->reference_temperature : 0;
    flow->expansion = constant ? NULL : expansion_create(flow->setting);
    for (int c = 0; c < flow->velocity.total; c++)
        flow->buoyancy[c] = -flow->density * (constant ? expansion->value : 1) * spec->gravity[c];
}

static bool weigh_fluids(Flow *flow, Error *error)
{
    if (!fluids_weigh(flow->setting, &flow->boundary.enclosures.map, error))
        return false;
    for (int c = 0; c < flow->velocity.total; c++)
        flow->velocity.components[c].heft = flow->setting->heft;
    return true;
}

bool flow_create(Flow *flow, Setting *setting, EquationReport *reports, Error *error)
{
    const Case *spec = setting->spec;
    const MaterialSpec *fluid = &spec->materials[spec->flow.fluid];
    *flow = (Flow){.setting = setting,
                   .density = fluid->density->value,
                   .viscosity =
                       fluid_trait_is_uniform(spec, TRAIT_VISCOSITY) ? fluid->viscosity->value : 0,
                   .reports = reports};
    if (!velocity_create(&flow->velocity, setting, spec->flow.swirls, error))
        return false;
    for (int c = 0; c < flow->velocity.total; c++) {
        Equation *component = &flow->velocity.components[c];
        component->capacity = flow->density;
        component->diffusivity = flow->viscosity;
        component->advective = spec->time.steady;
        source_create(&flow->forces[c], setting, component, FIELD_U + c, spec->flow.force[c], NULL);
        flow->next[c] = block_field(&component->grid->block, &setting->arena);
        reports[c].name = velocity_name(c);
        state_add_field(&setting->state, reports[c].name, STATE_SOLUTION, component->grid,
                        &component->values);
    }
    reports[flow->velocity.total].name = "p";
    if (spec->flow.buoyant)
        create_buoyancy(flow, fluid->expansion);
    hoop_create(&flow->velocity, &setting->arena);
    drag_create(flow);
    drive_create(flow);
    return team_allocated(setting->team, &setting->arena, error) && create_bodies(flow, error) &&
           flow_boundary_create(&flow->boundary, setting, &flow->velocity, flow->bodies, error) &&
           weigh_fluids(flow, error) && flow_create_viscosity(flow, error) &&
           wall_drag_check(flow, error) && traction_create(flow, error) &&
           backflow_create(&flow->backflow, &flow->boundary, error) &&
           projection_create(&flow->projection, &flow->boundary, flow->bodies,
                             (spec->time.steady && spec->solver.coupling == COUPLING_SIMPLE) ||
                                 flow->drag || narrows_are_needed(spec),
                             error) &&
           narrows_create(flow, error);
}

void flow_apply_boundaries(Flow *flow, double time)
{
    flow_boundary_apply(&flow->boundary, time);
}

void flow_settle(Flow *flow, double time)
{
    flow_apply_boundaries(flow, time);
    if (flow->bodies)
        bodies_settle(flow->bodies);
    else
        velocity_complete(&flow->velocity);
    backflow_resist(&flow->backflow);
}

bool flow_start(Flow *flow, bool check_inflow, Error *error)
{
    const Case *spec = flow->setting->spec;
    for (int c = 0; c < flow->velocity.total; c++)
        if (spec->flow.initial_file
                ? !earlier_field_load(flow->setting, spec->flow.initial_file, c,
                                      &flow->velocity.components[c], error)
                : !initial_fill(flow->setting, spec->flow.initial[c], &flow->velocity.grids[c],
                                flow->velocity.components[c].values, error))
            return false;
    if (flow->bodies)
        bodies_clear(flow->bodies);
    backflow_start(&flow->backflow);
    /* An inflow with no way out may start from nothing, so later times are looked at too. */
    const double shares[] = {0.618, 0.236, 0};
    for (size_t n = 0; n < sizeof shares / sizeof *shares; n++) {
        double time = spec->time.steady ? 0 : shares[n] * spec->time.end;
        flow_settle(flow, time);
        projection_settle(&flow->projection, time);
        if (check_inflow && !flow_boundary_check(&flow->boundary, time, error))
            return false;
    }
    hoop_update(&flow->velocity, NULL);
    return drive_start(flow, error);
}

void flow_update_forces(Flow *flow, double time)
{
    Fields *fields = &flow->setting->fields;
    for (int c = 0; c < flow->velocity.total; c++)
        source_update(&flow->forces[c], time);
    if (flow->drag)
        drag_update(flow, time);
    if (flow->expansion)
        flow->temperature = expansion_evaluate(flow->expansion, time);
    else if (flow->setting->spec->flow.buoyant)
        flow->temperature = fields->fluid_temperature(fields->owner);
}

bool flow_feels_scalars(const Flow *flow)
{
    bool feels =
        flow->setting->spec->flow.buoyant || (flow->rheology && flow->rheology->feels_scalars);
    feels |= flow->drag && flow->drag->resistance;
    feels |= flow->traction && flow->traction->reads_scalars;
    for (int c = 0; c < flow->velocity.total; c++)
        feels |= flow->forces[c].uses_others;
    return feels && flow->setting->spec->transported_count > 0;
}

/* Adds a force a unit volume to the open part of each volume. It need not be defined elsewhere. */
static void add_force(const Flow *flow, int component, const Row *row, const double *force,
                      double *gain)
{
    const Equation *equation = &flow->velocity.components[component];
    const double *width = equation->grid->axis[0].measure + row->cell[0];
    const double section = grid_section(equation->grid, 0, row->cell);
    if (!equation->open) {
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            gain[i] += section * width[i] * force[i];
        return;
    }
    const double *open = equation->open + row->at;
#pragma omp simd
    for (int i = 0; i < row->n; i++) {
        const double whole = section * width[i] * force[i];
        gain[i] += open[i] > 0 ? open[i] * whole : 0;
    }
}

void flow_add_buoyancy(const Flow *flow, int component, const Row *row, double *gain)
{
    if (component == RADIAL && velocity_swirls(&flow->velocity))
        centrifugal_add(&flow->velocity, row, gain);
    if (flow->buoyancy[component] == 0)
        return;
    const Grid *grid = &flow->velocity.grids[component];
    const double *upper = flow->temperature + row->at,
                 *lower = upper - grid->block.stride[component];
    double force[ROW_MAX];
    const double reference = flow->reference;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        force[i] = flow->buoyancy[component] * (0.5 * (lower[i] + upper[i]) - reference);
    for (int i = 0; flow->setting->heft && i < row->n; i++)
        force[i] *= flow->setting->heft[row->at + i];
    add_force(flow, component, row, force, gain);
}

static void add_push(const Flow *flow, const double *pressure, double drive, int component,
                     const Row *row, double *gain)
{
    if (component == flow->velocity.count)
        return;
    double force[ROW_MAX];
    projection_gradient(&flow->setting->cells, pressure, component, row, force);
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        force[i] = drive - force[i];
    add_force(flow, component, row, force, gain);
}

void flow_add_push(const Flow *flow, const double *pressure, int component, const Row *row,
                   double *gain)
{
    add_push(flow, pressure, 0, component, row, gain);
}

void flow_add_pressure(const Flow *flow, int component, const Row *row, double *gain)
{
    add_push(flow, flow->projection.pressure.values, drive_force(flow, component), component, row,
             gain);
}

Accelerations flow_accelerations(Flow *flow)
{
    Range excess = {0, 0};
    if (flow->temperature) {
        excess = vector_range_with_boundaries(&flow->setting->cells.block, flow->temperature);
        excess.least -= flow->reference;
        excess.most -= flow->reference;
    }
    Accelerations result = {centrifugal_spin(&flow->velocity).acceleration,
                            .damping = flow->drag ? flow->drag->least / flow->density : 0};
    for (int c = 0; c < flow->velocity.total; c++) {
        const Equation *component = &flow->velocity.components[c];
        const double buoyancy = fabs(flow->buoyancy[c]);
        Range force = {0, 0};
        if (flow->drag)
            force = drag_driving_force(flow, c);
        else if (component->source_at)
            force = vector_range(&component->grid->block, component->source_at);
        double largest =
            fabs(component->source) + range_magnitude(force) + buoyancy * range_magnitude(excess);
        double spread = (flow->forces[c].uses_others ? force.most - force.least : 0) +
                        buoyancy * (excess.most - excess.least);
        result.largest = hypot(result.largest, largest / flow->density);
        result.spread = hypot(result.spread, spread / flow->density);
    }
    result.stress = flow->traction ? traction_strength(flow) / flow->density : 0;
    return result;
}

double flow_divergence_scale(const Flow *flow, double speed)
{
    const Grid *cells = &flow->setting->cells;
    return speed / grid_longest_extent(cells) * grid_volume_norm(cells);
}

void flow_gain(const Flow *flow, int component, unsigned terms, const Row *row, double *gain)
{
    const Equation *equation = &flow->velocity.components[component];
    balance_row(equation, terms, row, gain);
    if (terms & TERM_DIFFUSION)
        cross_stress_add(flow, component, row, gain);
    flow_add_buoyancy(flow, component, row, gain);
    flow_add_pressure(flow, component, row, gain);
    balance_drop_held(equation, row, gain);
}

typedef struct {
    const Flow *flow;
    int component;
    unsigned terms;
} Tendency;

static void tendency_row(const void *context, const Row *row)
{
    const Tendency *job = context;
    const Equation *component = &job->flow->velocity.components[job->component];
    double *tendency = job->flow->next[job->component] + row->at, inverse[ROW_MAX];
    flow_gain(job->flow, job->component, job->terms, row, tendency);
    balance_inverse_storage(component, row, inverse);
    for (int i = 0; i < row->n; i++)
        tendency[i] *= inverse[i];
    for (int i = 0; job->flow->drag && i < row->n; i++)
        tendency[i] *= drag_mobility(job->flow, job->component)[row->at + i];
}

void flow_find_tendency(Flow *flow, unsigned terms)
{
    cross_stress_update(flow);
    for (int c = 0; c < flow->velocity.total; c++)
        sweep(&flow->velocity.grids[c].block, tendency_row, &(Tendency){flow, c, terms});
}

static void swap_with_next(Flow *flow)
{
    for (int c = 0; c < flow->velocity.total; c++)
        equation_swap(&flow->velocity.components[c], &flow->next[c]);
}

static void update_first_forces(Flow *flow, double time)
{
    flow_update_forces(flow, time);
    if (flow->drag)
        drag_set_first_mobility(flow);
}

bool flow_project(Flow *flow, double time, Error *error)
{
    const double tolerance = flow->setting->spec->solver.tolerance;
    PressureUpdate update = {0};
    LinearResult result;
    if (flow->drag)
        update_first_forces(flow, time);
    if (!drive_meet(flow, (DriveUpdate){0}, update, NULL, error))
        return false;
    const double scale = flow_divergence_scale(flow, velocity_peak(&flow->velocity));
    update.target = (LinearTarget){0, tolerance * scale, FLOW_MOST_LINEAR_ITERATIONS};
    if (!projection_apply(&flow->projection, update, &result, error))
        return false;
    flow_settle(flow, time);
    return true;
}

bool flow_prepare(Flow *flow, unsigned terms, double *acceleration, Error *error)
{
    const double tolerance = flow->setting->spec->solver.tolerance;
    projection_level(&flow->projection);
    if (!flow_project(flow, 0, error))
        return false;
    if (!flow->setting->spec->time.steady && !flow_update_viscosity(flow, 0, error))
        return false;

    update_first_forces(flow, 0);
    flow_find_tendency(flow, terms);
    for (int c = 0; flow->bodies && terms & TERM_DIFFUSION && c < flow->velocity.total; c++)
        body_slivers_soften(flow->bodies, c, flow->next[c]);
    swap_with_next(flow);
    LinearResult result;
    const PressureUpdate update = {.inertia = flow->density,
                                   .of_acceleration = true,
                                   .target = {tolerance / 100, 0, FLOW_MOST_LINEAR_ITERATIONS}};
    bool solved = drive_meet(flow, (DriveUpdate){.gain = flow->density}, update, NULL, error) &&
                  projection_apply(&flow->projection, update, &result, error);
    swap_with_next(flow);
    flow_settle(flow, 0);
    *acceleration = 0;
    for (int c = 0; flow->bodies && c < flow->velocity.total; c++)
        body_slivers_discount(flow->bodies, c, flow->next[c]);
    for (int c = 0; c < flow->velocity.total; c++)
        *acceleration =
            greater(*acceleration,
                    range_magnitude(vector_range(&flow->velocity.grids[c].block, flow->next[c])));
    return solved;
}

bool flow_check_data(Flow *flow, double time, bool with_fields, Error *error)
{
    for (int c = 0; c < flow->velocity.total; c++)
        if (!source_check(&flow->forces[c], time, with_fields, error))
            return false;
    if (flow->expansion && with_fields && !expansion_check(flow->expansion, time, error))
        return false;
    if (with_fields && flow->drag && flow->drag->resistance &&
        !resistance_check(flow->drag->resistance, time, error))
        return false;
    return drive_check(flow, time, error) && (!flow->bodies || bodies_check(flow->bodies, error)) &&
           flow_boundary_check(&flow->boundary, time, error);
}

bool flow_check_solved(const Flow *flow, const char *name, const Grid *grid, LinearResult result,
                       Error *error)
{
    if (result.reason != LINEAR_ITERATION_LIMIT)
        return true;
    return fail(error, STATUS_DIVERGED,
                "the solve for %s did not converge in %d iterations, and is furthest off at %s; "
                "take a shorter step, or stretch the grid less",
                name, result.iterations,
                place_of_extreme(grid, flow->setting->work.correction).text);
}

bool flow_check_bounded(Flow *flow, Error *error)
{
    for (int c = 0; c < flow->velocity.total; c++)
        if (!check_bounded(velocity_name(c), &flow->velocity.grids[c],
                           flow->velocity.components[c].values, error))
            return false;
    return check_bounded("p", &flow->setting->cells, flow->projection.pressure.values, error);
}

bool flow_is_driven_in_time(const Case *spec)
{
    bool timed = false;
    for (int c = 0; c < AXES; c++) {
        timed |= formula_uses(spec->flow.force[c], VARIABLE_TIME);
        for (int e = 0; e < spec->boundary_count; e++)
            timed |= formula_uses(spec->boundaries[e].motion.vector[c], VARIABLE_TIME) ||
                     formula_uses(spec->boundaries[e].motion.amount, VARIABLE_TIME);
    }
    return timed;
}
