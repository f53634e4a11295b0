#include "physics/stepping/flow_implicit.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/bodies/body_slivers.h"
#include "physics/bodies/body_walls.h"
#include "physics/flow/drag.h"
#include "physics/flow/drive.h"
#include "physics/scalars/scalars_implicit.h"
#include "physics/scalars/scalars_step.h"
#include "transport/rates.h"

#include <inttypes.h>

static bool may_choose(const Case *spec)
{
    return spec->solver.coupling == COUPLING_AUTO && spec->time.scheme != SCHEME_EXPLICIT;
}

bool flow_implicit_is_paced(const Case *spec)
{
    return spec->time.cfl > convection_stable_courant(spec->flow.convection);
}

bool flow_implicit_is_asked(const Case *spec)
{
    return spec->time.scheme == SCHEME_WEIGHTED || spec->solver.coupling == COUPLING_SIMPLE ||
           spec->solver.coupling == COUPLING_SIMPLEC ||
           (may_choose(spec) && flow_implicit_is_paced(spec));
}

bool flow_implicit_is_reserve(const Case *spec)
{
    return may_choose(spec) && spec->time.step > 0 && !flow_implicit_is_asked(spec);
}

static bool is_forward_euler(const TimeSpec *spec)
{
    return spec->scheme == SCHEME_WEIGHTED && spec->weight == 0;
}

/* Walls that slip are held differently in an iteration. */
static void adapt_bodies(Flow *flow)
{
    Bodies *bodies = flow->bodies;
    if (!bodies || bodies->iterated)
        return;
    bodies->iterated = true;
    for (int c = 0; c < bodies->count; c++)
        body_walls_assign(bodies, c);
    body_slivers_stiffness(bodies, flow->projection.stiffness, flow->setting->work.residual);
}

void flow_implicit_create(ImplicitFlow *implicit, Flow *flow, Scalars *scalars)
{
    Setting *setting = flow->setting;
    *implicit = (ImplicitFlow){.flow = flow, .scalars = scalars};
    if (!flow_implicit_is_asked(setting->spec) && !flow_implicit_is_reserve(setting->spec))
        return;
    if (flow_implicit_is_asked(setting->spec) && !is_forward_euler(&setting->spec->time))
        adapt_bodies(flow);
    if (setting->spec->time.scheme == SCHEME_WEIGHTED)
        implicit->pressure = block_field(&setting->cells.block, &setting->arena);
    state_add_numbers(&setting->state, "implicit.last_step", &implicit->last_step, 1);
    for (int c = 0; c < flow->velocity.total; c++) {
        implicit->trend[c] = block_field(&setting->cells.block, &setting->arena);
        state_add_reserve(&setting->state,
                          arena_format(&setting->arena, "implicit.change.%s", velocity_name(c)),
                          &flow->velocity.grids[c], &implicit->trend[c], &implicit->last_step);
    }
    if (flow->projection.sound.speed > 0)
        state_add_reserve(&setting->state, "implicit.p", &setting->cells,
                          &flow->projection.sound.kept, &implicit->last_step);
}

/* A split scheme has no balance to iterate on. */
bool flow_implicit_takes_scalars(const ImplicitFlow *implicit)
{
    return implicit->scalars->count > 0 && flow_feels_scalars(implicit->flow) &&
           !implicit->scalars->split && !is_forward_euler(&implicit->flow->setting->spec->time);
}

/* The velocity's divergence is only the iteration's error, and is left out of convection. With
 * sound the momentum keeps it, which gives waves in a stream their speed. Solvers that earlier
 * stages have made are for other matrices. */
static bool create_iteration(ImplicitFlow *implicit, Error *error)
{
    Flow *flow = implicit->flow;
    const bool with_scalars = flow_implicit_takes_scalars(implicit);
    adapt_bodies(flow);
    for (int c = 0; c < flow->velocity.total; c++) {
        flow->momentum[c] = (Implicit){0};
        flow->velocity.components[c].advective |= flow->projection.sound.speed == 0;
    }
    for (int n = 0; with_scalars && n < implicit->scalars->count; n++) {
        Scalar *scalar = &implicit->scalars->fields[n];
        scalar->implicit = (Implicit){0};
        scalar->equation.advective = scalar_state(scalar)->advective = !scalar->drift;
        if (scalar->enthalpy)
            scalar->enthalpy->flowing.advective = !scalar->drift;
    }
    steady_create_for_steps(&implicit->iteration, flow, implicit->scalars, with_scalars);
    return team_allocated(flow->setting->team, &flow->setting->arena, error);
}

/* Both schemes become terms(u) = rate*density*volume*(u - base). Each returns the rate. */
static double backward_difference(ImplicitFlow *implicit, Step step, ImplicitPlan plan)
{
    Flow *flow = implicit->flow;
    const double ratio = implicit->last_step > 0 ? step.length / implicit->last_step : 0;
    const double reach = ratio / (1 + 2 * ratio), rate = 1 / ((1 - reach) * step.length);
    for (int c = 0; c < flow->velocity.total; c++)
        vector_combine(&flow->velocity.grids[c].block, plan.base[c], 1, plan.start[c],
                       reach * step.length, implicit->trend[c]);
    if (flow->projection.sound.speed > 0)
        sound_look_back(&flow->projection.sound, plan.pressure, rate, reach * ratio);
    return rate;
}

/* Sound has a weight of one half at least, or it would limit the step. */
static void weigh_sound(Flow *flow, Step step, ImplicitPlan plan, double solved_share)
{
    Sound *sound = &flow->projection.sound;
    if (sound->speed == 0)
        return;
    const double least = (1 + sound_unresolved(sound, step.length)) / 2;
    const double weight = greater(flow->setting->spec->time.weight, least);
    sound_open_step(sound, (SoundStep){step.length, weight, solved_share, plan.pressure,
                                       flow->projection.pressure.values});
}

/* A material's drag can be so stiff that its explicit share would shake a solid for ever, so that
 * share may stop the fluid, but not turn it back. A force is taken as it is. */
static void restrain_drag(Flow *flow, double length)
{
    double rate = 1 / length;
    for (int c = 0; !flow->drag->resistance && c < flow->velocity.total; c++)
        rate = greater(rate, flow->drag->most[c] / flow->density);
    drag_cap_mobility(flow, rate);
}

/* Slivers move no faster than whole cells could, or they would limit the step, or ring for ever. */
static void advance_explicitly(Flow *flow, Step step, double share, ImplicitPlan plan)
{
    const double length = share * step.length;
    flow_update_forces(flow, step.from);
    if (flow->drag && share > 0)
        restrain_drag(flow, length);
    flow_find_tendency(flow, ALL_TERMS);
    for (int c = 0; c < flow->velocity.total; c++) {
        vector_combine(&flow->velocity.grids[c].block, plan.base[c], 1, plan.start[c], length,
                       flow->next[c]);
        if (flow->bodies)
            body_slivers_damp(flow->bodies, c,
                              RUNGE_KUTTA_REACH * lesser(length, plan.viscous_step), plan.start[c],
                              plan.base[c]);
    }
}

static double weighted_difference(Flow *flow, Step step, ImplicitPlan plan)
{
    const double weight = flow->setting->spec->time.weight;
    advance_explicitly(flow, step, 1 - weight, plan);
    weigh_sound(flow, step, plan, weight);
    return 1 / (weight * step.length);
}

static bool take_euler_step(Flow *flow, Step step, ImplicitPlan plan, Error *error)
{
    const double tolerance = flow->setting->spec->solver.tolerance;
    const double scale = flow_divergence_scale(flow, velocity_peak(&flow->velocity));
    const PressureUpdate update = {
        .inertia = flow->density / step.length,
        .time = step.from,
        .target = {tolerance, tolerance * scale, FLOW_MOST_LINEAR_ITERATIONS}};
    advance_explicitly(flow, step, 1, plan);
    weigh_sound(flow, step, plan, 1);
    for (int c = 0; c < flow->velocity.total; c++)
        vector_copy(&flow->velocity.grids[c].block, flow->velocity.components[c].values,
                    plan.base[c]);
    flow_apply_boundaries(flow, step.to);
    LinearResult result;
    if (!drive_meet(flow, (DriveUpdate){step.to, .gain = update.inertia}, update, NULL, error) ||
        !projection_apply(&flow->projection, update, &result, error))
        return false;
    EquationReport *report = &flow->reports[flow->velocity.total];
    report->iterations = result.iterations;
    report->residual = result.initial > 0 ? result.final / greater(scale, result.initial) : 0;
    flow_settle(flow, step.to);
    return flow_check_solved(flow, "p", &flow->setting->cells, result, error);
}

static void guess(ImplicitFlow *implicit, Step step, ImplicitPlan plan)
{
    Flow *flow = implicit->flow;
    for (int c = 0; c < flow->velocity.total; c++)
        vector_combine(&flow->velocity.grids[c].block, flow->velocity.components[c].values, 1,
                       plan.start[c], implicit->last_step > 0 ? step.length : 0,
                       implicit->trend[c]);
    flow_settle(flow, step.to);
    projection_settle(&flow->projection, step.to);
}

/* The last iteration that halved the residual, and that residual. */
typedef struct {
    int64_t iteration;
    double residual;
} Headway;

/* A step cannot be paused, and to give it up loses all since the last checkpoint. So only one that
 * has stalled listens for a request to stop. */
static bool check_wanted(const ImplicitFlow *implicit, int64_t iteration, Headway *headway,
                         Error *error)
{
    enum { STALLED_AFTER = 500, ASKS_EVERY = 10 };
    const EquationReport *worst = steady_worst_report(&implicit->iteration);
    if (worst->residual < headway->residual / 2)
        *headway = (Headway){iteration, worst->residual};
    const Interruption *outside = &implicit->interruption;
    const bool asks = outside->cause && iteration - headway->iteration >= STALLED_AFTER &&
                      iteration % ASKS_EVERY == 0;
    const char *cause = asks ? outside->cause(outside->owner) : NULL;
    return !cause ||
           fail(error, STATUS_DIVERGED,
                "the step did not converge in %" PRId64
                " iterations, and was given up for %s: the residual of %s has stalled at %.2g; "
                "take a shorter step, and --resume from the last checkpoint if there is one",
                iteration + 1, cause, worst->name, worst->residual);
}

/* Leaves in the reports the linear iterations of the whole step. */
static bool iterate(ImplicitFlow *implicit, Error *error)
{
    Flow *flow = implicit->flow;
    const int64_t most = flow->setting->spec->solver.max_iterations;
    int iterations[AXES + 1] = {0};
    bool converged = false;
    Headway headway = {0, INFINITY};
    for (int64_t iteration = 0; iteration < most && !converged; iteration++) {
        if (!steady_iterate(&implicit->iteration, &converged, error))
            return false;
        for (int n = 0; n <= flow->velocity.total; n++)
            flow->reports[n].iterations = iterations[n] += flow->reports[n].iterations;
        if (!converged && !check_wanted(implicit, iteration, &headway, error))
            return false;
    }
    if (converged)
        return true;
    const EquationReport *worst = steady_worst_report(&implicit->iteration);
    return fail(error, STATUS_DIVERGED,
                "the step did not converge in %" PRId64 " iterations: the residual of %s is %.2g; "
                "take a shorter step, or raise solver.max_iterations",
                most, worst->name, worst->residual);
}

static bool solve(ImplicitFlow *implicit, Step step, ImplicitPlan plan, Error *error)
{
    Flow *flow = implicit->flow;
    Steady *iteration = &implicit->iteration;
    if (!iteration->flow.flow && !create_iteration(implicit, error))
        return false;
    const double rate = flow->setting->spec->time.scheme == SCHEME_WEIGHTED
                            ? weighted_difference(flow, step, plan)
                            : backward_difference(implicit, step, plan);
    const double scalar_rate =
        iteration->count > 0 ? scalars_implicit_begin(implicit->scalars, step) : 0;
    guess(implicit, step, plan);
    if (iteration->count > 0) {
        scalar_recover(implicit->scalars->fields);
        scalars_settle(implicit->scalars, step.to);
    }
    const bool anticipates = iteration->count == 0 && flow_feels_scalars(flow);
    if (anticipates)
        scalars_anticipate(implicit->scalars, step, step.to);
    flow->storage = (FlowStorage){step.to, rate, {plan.base[0], plan.base[1], plan.base[2]}};
    steady_begin_step(iteration, scalar_rate);
    iteration->flow.least_speed = plan.top_speed;
    const bool solved = iterate(implicit, error);
    if (solved && iteration->count > 0)
        scalars_implicit_end(implicit->scalars, step, scalar_rate);
    if (anticipates)
        scalars_anticipate(implicit->scalars, step, step.from);
    return solved;
}

/* Of the two pressures in a weighted step without sound, only their mean is determined. */
static void take_acting_pressure(Flow *flow, const double *before, const double drive[AXES])
{
    const double weight = flow->setting->spec->time.weight;
    double *pressure = flow->projection.pressure.values;
    vector_combine(&flow->setting->cells.block, pressure, weight, pressure, 1 - weight, before);
    drive_weigh(flow, weight, drive);
}

bool flow_implicit_step(ImplicitFlow *implicit, Step step, ImplicitPlan plan, Error *error)
{
    Flow *flow = implicit->flow;
    const TimeSpec *spec = &flow->setting->spec->time;
    const Sound *sound = &flow->projection.sound;
    const bool weighted = spec->scheme == SCHEME_WEIGHTED;
    const double drive[AXES] = {drive_force(flow, 0), drive_force(flow, 1), drive_force(flow, 2)};
    if (weighted)
        vector_copy(&flow->setting->cells.block, implicit->pressure,
                    flow->projection.pressure.values);
    if (is_forward_euler(spec) ? !take_euler_step(flow, step, plan, error)
                               : !solve(implicit, step, plan, error))
        return false;
    if (weighted && sound->speed > 0)
        sound_close_step(sound, flow->projection.pressure.values);
    else if (weighted && spec->weight > 0)
        take_acting_pressure(flow, implicit->pressure, drive);
    return true;
}

double flow_implicit_pressure_lag(const Flow *flow, double step)
{
    const TimeSpec *spec = &flow->setting->spec->time;
    const Sound *sound = &flow->projection.sound;
    if (spec->scheme != SCHEME_WEIGHTED)
        return 0;
    return (1 - spec->weight) * (sound->speed > 0 ? sound_unresolved(sound, step) : 1);
}

double flow_implicit_update_trend(ImplicitFlow *implicit, Step step, ImplicitPlan plan)
{
    const Velocity *velocity = &implicit->flow->velocity;
    double squares = 0;
    for (int c = 0; c < velocity->total; c++) {
        const Block *block = &velocity->grids[c].block;
        double *trend = implicit->trend[c], *bend = plan.base[c];
        vector_copy(block, bend, trend);
        vector_combine(block, trend, 1 / step.length, velocity->components[c].values,
                       -1 / step.length, plan.start[c]);
        vector_combine(block, bend, step.length, trend, -step.length, bend);
        squares += vector_dot(block, bend, bend) / (double)block_total_cells(block);
    }
    const bool first = implicit->last_step == 0;
    implicit->last_step = step.length;
    return first ? 0 : sqrt(squares);
}
