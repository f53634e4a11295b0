#include "physics/stepping/flow_step.h"

#include "base/numbers.h"
#include "physics/common/fault.h"
#include "physics/flow/body_clearance.h"
#include "physics/flow/drive.h"
#include "physics/materials/plugs.h"
#include "physics/scalars/scalars_step.h"
#include "physics/stepping/flow_pace.h"
#include "physics/stepping/flow_sound.h"
#include "physics/stepping/flow_stage.h"

enum { UNSTABLE_STREAK = 3 };

void flow_stepper_create(FlowStepper *stepper, Flow *flow, Scalars *scalars)
{
    Setting *setting = flow->setting;
    *stepper = (FlowStepper){.flow = flow, .scalars = scalars};
    for (int c = 0; c < flow->velocity.total; c++) {
        stepper->earlier_terms[c] = block_field(&setting->cells.block, &setting->arena);
        stepper->start[c] = block_field(&setting->cells.block, &setting->arena);
    }
    stepper->stage_pressure = block_field(&setting->cells.block, &setting->arena);
    state_add_field(&setting->state, "flow.stage_pressure", STATE_HISTORY, &setting->cells,
                    &stepper->stage_pressure);
    state_add_numbers(&setting->state, "flow.last_step", &stepper->history.last_step, 1);
    state_add_numbers(&setting->state, "flow.change_rate", &stepper->history.change_rate, 1);
    state_add_numbers(&setting->state, "flow.top_speed", &stepper->history.top_speed, 1);
    state_add_numbers(&setting->state, "flow.unstable_steps", &stepper->history.unstable_steps, 1);
    if (flow->projection.sound.speed > 0)
        state_add_numbers(&setting->state, "sound.stream_share", &stepper->stream_share, 1);
    body_clearance_find(flow);
    flow_implicit_create(&stepper->implicit, flow, scalars);
    flow->velocity.owner = stepper;
}

bool flow_stepper_prepare(FlowStepper *stepper, double *acceleration, Error *error)
{
    Flow *flow = stepper->flow;
    const double step = flow->setting->spec->time.step;
    if (flow->projection.sound.speed > 0)
        return flow_sound_prepare(flow, stepper->start, acceleration, &stepper->stream_share,
                                  error);
    const Workspace own = flow_borrow_work(flow, stepper->earlier_terms);
    const bool prepared = flow_prepare(flow, ALL_TERMS, acceleration, error);
    flow->setting->work = own;
    if (!prepared)
        return false;
    stepper->starts_calmly =
        *acceleration * step * step < grid_narrowest_width(&flow->setting->cells) / 4;
    return true;
}

bool flow_steps_implicitly(const FlowStepper *stepper)
{
    return flow_implicit_is_asked(stepper->flow->setting->spec) || stepper->implicit.last_step > 0;
}

/* The cells and the ghosts that carriers and formulas read. */
static Box with_ghosts(const Block *block)
{
    Box box = block_box(block);
    for (int a = 0; a < block->dimensions; a++) {
        box.low[a] -= GHOSTS;
        box.high[a] += GHOSTS;
    }
    return box;
}

typedef struct {
    double *values;
    const double *start, *end;
    double share;
} Interpolation;

static void interpolate_row(const void *context, const Row *row)
{
    const Interpolation *job = context;
    const double *start = job->start + row->at, *end = job->end + row->at;
    double *values = job->values + row->at;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        values[i] = start[i] + job->share * (end[i] - start[i]);
}

/* A mean of two velocities that are free of divergence is so too. */
static void move_to(void *owner, double time)
{
    FlowStepper *stepper = owner;
    Flow *flow = stepper->flow;
    const bool between = time != stepper->step.to;
    if (!between && !stepper->between)
        return;
    for (int c = 0; c < flow->velocity.total; c++) {
        Equation *component = &flow->velocity.components[c];
        if (between != stepper->between)
            equation_swap(component, &flow->next[c]);
        const Interpolation job = {component->values, stepper->start[c], flow->next[c],
                                   (time - stepper->step.from) / stepper->step.length};
        if (between)
            sweep_box(&component->grid->block, with_ghosts(&component->grid->block),
                      interpolate_row, &job);
        component->complete = true;
        component->revision++;
    }
    stepper->between = between;
}

static void keep_start(FlowStepper *stepper)
{
    for (int c = 0; c < stepper->flow->velocity.total; c++) {
        const Equation *component = &stepper->flow->velocity.components[c];
        sweep_box(&component->grid->block, with_ghosts(&component->grid->block), interpolate_row,
                  &(Interpolation){stepper->start[c], component->values, component->values, 0});
    }
}

typedef struct {
    double *pressure, *earlier, reach;
} Extrapolation;

static void extrapolate_row(const void *context, const Row *row)
{
    const Extrapolation *job = context;
    double *pressure = job->pressure + row->at, *earlier = job->earlier + row->at;
    const double reach = job->reach;
#pragma omp simd
    for (int i = 0; i < row->n; i++) {
        double stage = pressure[i];
        pressure[i] = stage + reach * (stage - earlier[i]);
        earlier[i] = stage;
    }
}

/* The pressure that a step leaves is of second order for a time that lies a share `lag` of the step
 * before its end. With sound, a sealed pocket's level is that of the end. */
static void extrapolate_pressure(FlowStepper *stepper, double lag)
{
    Projection *projection = &stepper->flow->projection;
    const Block *block = &stepper->flow->setting->cells.block;
    const Sound *sound = &projection->sound;
    const double step = stepper->step.length, last = stepper->history.last_step;
    const double reach = last > 0 ? lag * step / ((1 - lag) * step + lag * last) : 0;
    double *pressure = projection->pressure.values;
    sweep(block, extrapolate_row, &(Extrapolation){pressure, stepper->stage_pressure, reach});
    drive_extrapolate(stepper->flow, reach);
    if (sound->speed > 0)
        enclosures_copy_levels(&projection->boundary->enclosures, pressure, stepper->stage_pressure,
                               0);
    projection_settle(projection, stepper->step.to);
}

/* How the mean speed of change varies stands in for the curvature, and saves a stored level. */
static double curvature_of(FlowStepper *stepper)
{
    Flow *flow = stepper->flow;
    double squares = 0;
    for (int c = 0; c < flow->velocity.total; c++) {
        const Block *block = &flow->velocity.grids[c].block;
        vector_combine(block, flow->next[c], 1, flow->velocity.components[c].values, -1,
                       stepper->start[c]);
        squares +=
            vector_dot(block, flow->next[c], flow->next[c]) / (double)block_total_cells(block);
    }
    const double rate = sqrt(squares) / stepper->step.length,
                 earlier = stepper->history.change_rate;
    stepper->history.change_rate = rate;
    return earlier > 0 ? fabs(rate - earlier) * stepper->step.length / stepper->history.top_speed
                       : 0;
}

static int fastest_component(Flow *flow)
{
    int fastest = 0;
    double peak = 0;
    for (int c = 0; c < flow->velocity.total && !isnan(peak); c++) {
        double own = range_magnitude(
            vector_range(&flow->velocity.grids[c].block, flow->velocity.components[c].values));
        if (!(own <= peak)) {
            peak = own;
            fastest = c;
        }
    }
    return fastest;
}

/* Catches a blow-up while its place can still be told. `bend` shows a sawtooth in time, if known.
 */
static bool watch_stability(FlowStepper *stepper, double speed_before, double stable, double bend,
                            Error *error)
{
    Flow *flow = stepper->flow;
    const double speed = velocity_pace(&flow->velocity).speed;
    const bool surges =
        stepper->step.length > stable && speed > (bend > 0.3 * speed ? 1 : 2) * speed_before;
    stepper->history.top_speed = greater(speed, stepper->history.top_speed);
    stepper->history.unstable_steps = surges ? stepper->history.unstable_steps + 1 : 0;
    if (isfinite(speed) && stepper->history.unstable_steps < UNSTABLE_STREAK &&
        !(surges && speed > 1e3 * speed_before))
        return true;
    const int c = fastest_component(flow);
    return fail_diverged(velocity_name(c), &flow->velocity.grids[c],
                         flow->velocity.components[c].values,
                         "take a shorter step, or leave the step to buran", error);
}

static bool check_step(FlowStepper *stepper, double speed_before, double stable, double bend,
                       Error *error)
{
    if (enclosures_check(&stepper->flow->boundary.enclosures, stepper->step.to, error))
        return watch_stability(stepper, speed_before, stable, bend, error);
    error->status = STATUS_DIVERGED;
    return false;
}

static bool advance_implicitly(FlowStepper *stepper, double *accurate_step, Error *error)
{
    Flow *flow = stepper->flow;
    const TimeSpec *spec = &flow->setting->spec->time;
    const Step step = stepper->step;
    const double speed = velocity_pace(&flow->velocity).speed;
    const double stable = step_explicit_share(spec) > 0 ? flow_stable_step(stepper) : INFINITY;
    stepper->history.top_speed = greater(speed, stepper->history.top_speed);
    const ImplicitPlan plan = {stepper->start, stepper->earlier_terms, stepper->stage_pressure,
                               stepper->history.top_speed, 1 / stepper->viscous_rate};
    keep_start(stepper);
    if (!flow_implicit_step(&stepper->implicit, step, plan, error))
        return false;
    extrapolate_pressure(stepper, flow_implicit_pressure_lag(flow, step.length));
    const double bend = flow_implicit_update_trend(&stepper->implicit, step, plan);
    if (!check_step(stepper, speed, stable, bend, error))
        return false;
    if (bend > 0)
        *accurate_step = lesser(*accurate_step,
                                step_for_curvature(step.length, bend / stepper->history.top_speed));
    return true;
}

static bool take_stages(FlowStepper *stepper, const StagePlan *plan, Error *error)
{
    Flow *flow = stepper->flow;
    const Step step = plan->step;
    for (int stage = 0; stage < FLOW_STAGES; stage++) {
        if (flow_feels_scalars(flow))
            scalars_anticipate(stepper->scalars, step, flow_stage_time(step, stage));
        if (!flow_take_stage(flow, plan, stage, error))
            return false;
    }
    if (flow_feels_scalars(flow))
        scalars_anticipate(stepper->scalars, step, step.from);
    return true;
}

/* Whether the flow may show only after a fixed step that it was too fast for the stages. */
static bool may_surge(const FlowStepper *stepper)
{
    const Case *spec = stepper->flow->setting->spec;
    return flow_implicit_is_reserve(spec) &&
           ((stepper->history.last_step == 0 && !stepper->starts_calmly) ||
            stepper->scalars->total > 0 || flow_is_driven_in_time(spec));
}

static void take_back(FlowStepper *stepper, const Viscosity *before)
{
    Flow *flow = stepper->flow;
    if (flow->rheology)
        flow->rheology->scales = before->scales;
    for (int c = 0; c < flow->velocity.total; c++)
        vector_copy(&flow->velocity.grids[c].block, flow->velocity.components[c].values,
                    stepper->start[c]);
    flow_settle(flow, stepper->step.from);
    vector_copy(&flow->setting->cells.block, flow->projection.pressure.values,
                stepper->stage_pressure);
    projection_settle(&flow->projection, stepper->step.from);
    drive_restore(flow);
    if (flow_feels_scalars(flow))
        scalars_anticipate(stepper->scalars, stepper->step, stepper->step.from);
}

static bool advance_by_stages(FlowStepper *stepper, double *accurate_step, Error *error)
{
    Flow *flow = stepper->flow;
    const Case *spec = flow->setting->spec;
    const Step step = stepper->step;
    const FlowRates rates = flow_rates(stepper);
    if (flow_is_beyond_stages(stepper, rates) || flow_is_beyond_forces(stepper))
        return advance_implicitly(stepper, accurate_step, error);
    const double speed = velocity_pace(&flow->velocity).speed;
    const bool implicit = flow_takes_implicit_viscosity(stepper, step, rates, speed);
    const bool paced = (implicit || flow->drag) && spec->time.step == 0,
               reserve = may_surge(stepper);
    if (paced || reserve || stepper->scalars->total > 0)
        keep_start(stepper);

    const Viscosity before = flow->rheology ? *flow->rheology : (Viscosity){0};
    const StagePlan plan = {step,
                            implicit,
                            speed,
                            stepper->earlier_terms,
                            stepper->scalars,
                            stepper->stage_pressure,
                            plugs_are_rigid(flow->rheology)};
    const bool taken = take_stages(stepper, &plan, error);
    if (reserve && (taken || error->status == STATUS_DIVERGED) &&
        flow_is_beyond_stages(stepper, flow_rates(stepper))) {
        *error = (Error){0};
        take_back(stepper, &before);
        return advance_implicitly(stepper, accurate_step, error);
    }
    if (!taken)
        return false;
    extrapolate_pressure(stepper, flow_stage_pressure_lag(flow, step.length));
    if (!check_step(stepper, speed, flow_stable_step_at(stepper, rates), 0, error))
        return false;
    if (paced)
        *accurate_step =
            lesser(*accurate_step, step_for_curvature(step.length, curvature_of(stepper)));
    else
        stepper->history.change_rate = 0;
    return true;
}

bool flow_advance(FlowStepper *stepper, Step step, double *accurate_step, Error *error)
{
    Flow *flow = stepper->flow;
    stepper->step = step;
    flow->velocity.move_to = NULL;
    if (stepper->history.last_step == 0)
        drive_keep(flow);
    if (stepper->history.last_step == 0)
        vector_copy(&flow->setting->cells.block, stepper->stage_pressure,
                    flow->projection.pressure.values);
    if (flow_steps_implicitly(stepper) ? !advance_implicitly(stepper, accurate_step, error)
                                       : !advance_by_stages(stepper, accurate_step, error))
        return false;
    stepper->history.last_step = step.length;
    flow->velocity.move_to = move_to;
    return true;
}
