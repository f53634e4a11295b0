#include "physics/stepping/flow_steady.h"

#include "base/numbers.h"
#include "physics/common/fault.h"
#include "physics/flow/cross_stress.h"
#include "physics/flow/drag.h"
#include "physics/flow/drive.h"
#include "physics/flow/flow_viscosity.h"
#include "physics/flow/narrows.h"
#include "physics/flow/traction.h"
#include "physics/materials/plugs.h"
#include "physics/stepping/steady_scales.h"
#include "transport/rates.h"

#include <float.h>
#include <math.h>
#include <omp.h>

enum { MOST_INNER_ITERATIONS = 20 };
static const double INNER_REDUCTION = 0.1;

/* Under a strong drag an error of the pressure hardly shows in the divergence. */
static const double DRAG_REDUCTION = 0.01;

/* SIMPLE's under-relaxation of the velocity and the pressure. */
static const double VELOCITY_RELAXATION = 0.8, PRESSURE_RELAXATION = 0.2;

/* Fields that drive the flow take longer pseudo time steps than it does, and passive ones far
 * longer. */
static const double DRIVING_STEP = 4, PASSIVE_STEP = 100;

/* A brisk iteration takes rougher projections. */
static const double BRISK_REDUCTION = 0.5;

/* Of the convective term in the pressure's update. All of it would overshoot in shear layers. */
static const double CONVECTED_SHARE = 0.5;

/* A melting front moves by conduction through the solid, which is slower still. */
static const double FRONT_STEP = 16;

/* A swirl settles by slow diffusion, so it takes steps this many times as long as the plane's. */
static const double SWIRL_STEP = 7;

/* The net force that may hold back a periodic stream, as a multiple of the force that drives it. */
static const double MOST_BRAKING = 1.5;

bool flow_steady_prepare(SteadyFlow *steady, Error *error)
{
    Flow *flow = steady->flow;
    double acceleration;
    steady->least_speed = velocity_peak(&flow->velocity);
    if (!flow_prepare(flow, TERM_SOURCE, &acceleration, error))
        return false;
    /* Forces that the pressure balances leave an acceleration of round-off, which is no scale. */
    acceleration = greater(acceleration, 1e-3 * flow_accelerations(flow).largest);
    return flow_start_viscosity(
        flow, flow->density * acceleration * grid_shortest_extent(&flow->setting->cells) / 2,
        error);
}

/* Within a step the storage makes SIMPLEC's update the better one, whichever is asked for. */
static bool is_simple(const Flow *flow)
{
    return flow->setting->spec->time.steady &&
           flow->setting->spec->solver.coupling == COUPLING_SIMPLE;
}

typedef struct {
    const Flow *flow;
    int component;
    double rate;
} Component;

static void add_driving(const void *context, const Row *row)
{
    const Component *job = context;
    double *residual = job->flow->next[job->component] + row->at;
    flow_add_buoyancy(job->flow, job->component, row, residual);
    flow_add_pressure(job->flow, job->component, row, residual);
    cross_stress_add(job->flow, job->component, row, residual);
}

/* SIMPLE leaves out the neighbours' corrections, so a node answers to its diagonal alone. */
static void mobility_row(const void *context, const Row *row)
{
    const Component *job = context;
    const Equation *component = &job->flow->velocity.components[job->component];
    double *mobility = job->flow->projection.mobility[job->component] + row->at;
    double diagonal[ROW_MAX], storage[ROW_MAX];
    rates_diagonal(component, row, diagonal);
    balance_storage(component, row, storage);
    for (int i = 0; i < row->n; i++) {
        double decay = greater(-component->source_slope, 0) +
                       (component->decay_at ? component->decay_at[row->at + i] : 0);
        mobility[i] =
            storage[i] == 0
                ? 0
                : 1 / (component->capacity *
                           (diagonal[i] / (VELOCITY_RELAXATION * storage[i]) + job->rate) +
                       decay / equation_heft(component, row->at + i));
    }
}

/* The sum of a component's residual. */
static double net_force(const Flow *flow, int c)
{
    const Block *block = &flow->velocity.grids[c].block;
    vector_fill(block, flow->setting->work.correction, 1);
    return vector_dot(block, flow->next[c], flow->setting->work.correction);
}

/* The factor, from 1 up, by which a plain periodic stream is too fast for MOST_BRAKING. Were the
 * pseudo time step to follow such a speed, a faster stream would change no more than a slower one,
 * and mixing would drive it ever faster. */
static double overspeed(const Flow *flow, int c, Defect defect)
{
    const Case *spec = flow->setting->spec;
    if (!spec->time.steady || !flow->velocity.grids[c].block.periodic[c] || spec->flow.rate[c] ||
        flow->bodies || flow->rheology || flow->drag || flow->traction || flow->boundary.open ||
        flow_feels_scalars(flow) || velocity_swirls(&flow->velocity) || defect.gross == 0)
        return 1;
    return greater(fabs(net_force(flow, c)) / defect.gross / MOST_BRAKING, 1);
}

/* A stream that nothing resists speeds up until its force looks small beside its inertia. One
 * that is far slower than the rest of the flow is only what the iteration has left. */
static bool check_resisted(Flow *flow, int c, Defect defect, double speed, Error *error)
{
    const Block *block = &flow->velocity.grids[c].block;
    if (!block->periodic[c] || defect.gross == 0 || (flow->drag && flow->drag->most[c] > 0) ||
        range_magnitude(vector_range(block, flow->velocity.components[c].values)) < 1e-3 * speed)
        return true;
    const double net = net_force(flow, c);
    return fabs(net) <= defect.gross / 2 ||
           fail(error, STATUS_DIVERGED,
                "%s has no steady state: a net force of %.3g drives it, and nothing resists; add a "
                "wall, or run it in time",
                velocity_name(c), net);
}

static Defect find_residual(SteadyFlow *steady, int c, bool measure)
{
    Flow *flow = steady->flow;
    const Balance balance = {ALL_TERMS, flow->storage.rate, flow->storage.base[c],
                             .add_term = add_driving, .owner = &(Component){flow, c, 0}};
    const Defect defect =
        implicit_residual(&flow->velocity.components[c], &balance, measure, flow->next[c]);
    steady->norms[c] = defect.residual;
    return defect;
}

/* Leaves each component's residual in `next`. */
static bool find_residuals(SteadyFlow *steady, Scales *scales, bool *converged, Error *error)
{
    Flow *flow = steady->flow;
    const double tolerance = flow->setting->spec->solver.tolerance;
    const Grid *cells = &flow->setting->cells;
    double floor = 0;
    for (int c = 0; c < flow->velocity.total; c++) {
        Equation *component = &flow->velocity.components[c];
        flow->reports[c].iterations = 0;
        Defect defect = find_residual(steady, c, true);
        if (drive_balance(flow, c))
            defect = find_residual(steady, c, true);
        if (flow->drag)
            defect.residual = drag_weigh_residual(flow, c, flow->next[c], scales->force);
        if (!isfinite(defect.residual))
            return fail_diverged(velocity_name(c), component->grid, flow->next[c],
                                 flow->storage.base[c]
                                     ? "take a shorter step"
                                     : "the flow may have no steady state: run it in time",
                                 error);
        flow->reports[c].residual =
            defect.residual > 0 ? defect.residual / greater(scales->force, defect.residual) : 0;
        /* The cross stress brings one component's round-off into the others. */
        floor = flow->rheology ? greater(floor, defect.floor) : defect.floor;
        const bool met =
            defect.residual <= greater(tolerance * scales->force, floor + scales->momentum_floor);
        if (met && !check_resisted(flow, c, defect, scales->speed, error))
            return false;
        *converged &= met;

        scales->rate = greater(scales->rate, scales->crossing[c] / overspeed(flow, c, defect));

        /* From rest, only the unbalanced force tells how fast the flow will be. */
        double acceleration = defect.residual / (flow->density * grid_volume_norm(cells));
        double gap = grid_shortest_extent(cells);
        scales->rate = greater(scales->rate, flow_driven_speed(flow, acceleration, gap) / gap);
    }
    return true;
}

static bool linearise(Flow *flow, int c, double rate, Error *error)
{
    Equation *component = &flow->velocity.components[c];
    const double relaxation = is_simple(flow) ? 1 / VELOCITY_RELAXATION - 1 : 0;
    if (!flow->momentum[c].solver &&
        !implicit_create(&flow->momentum[c], component, true, relaxation,
                         flow->setting->spec->solver.linear, &flow->setting->arena, error))
        return false;
    implicit_update(&flow->momentum[c], rate, true);
    if (is_simple(flow) && c < flow->velocity.count)
        sweep(&component->grid->block, mobility_row, &(Component){flow, c, rate});
    return true;
}

static void improve(SteadyFlow *steady, int c, double damping)
{
    Flow *flow = steady->flow;
    Equation *component = &flow->velocity.components[c];
    double *correction = flow->setting->work.correction;
    const LinearTarget target = {INNER_REDUCTION, 0, MOST_INNER_ITERATIONS};
    const double started = omp_get_wtime();
    flow_temper(flow, c, damping, flow->next[c]);
    flow->reports[c].iterations +=
        steady->brisk && !steady->wary
            ? implicit_cycle(&flow->momentum[c], component, flow->next[c], steady->norms[c],
                             correction, target)
            : implicit_correct(&flow->momentum[c], component, flow->next[c], correction, target)
                  .iterations;
    flow->reports[c].seconds += omp_get_wtime() - started;
}

/* All matrices are built before any component changes, while the flow is free of divergence. */
static bool linearise_all(Flow *flow, double rate, Error *error)
{
    for (int c = 0; c < flow->velocity.total; c++)
        if (!linearise(flow, c,
                       c < flow->velocity.count ? rate
                                                : greater(rate / SWIRL_STEP, flow->storage.rate),
                       error))
            return false;
    return true;
}

/* The plane feels the new swirl: with the old one, inertial waves would grow at any pseudo step. */
static void improve_all(SteadyFlow *steady, double damping)
{
    Flow *flow = steady->flow;
    if (velocity_swirls(&flow->velocity)) {
        improve(steady, SWIRL, damping);
        equation_complete(&flow->velocity.components[SWIRL]);
        find_residual(steady, RADIAL, false);
    }
    for (int c = 0; c < flow->velocity.count; c++)
        improve(steady, c, damping);
}

static bool predict(SteadyFlow *steady, double damping, Error *error)
{
    if (!linearise_all(steady->flow, steady->rate, error))
        return false;
    improve_all(steady, damping);
    return true;
}

/* Without bodies one iteration leaves little error, even where it hardly lowers the residual. */
static LinearTarget projection_target(const SteadyFlow *steady)
{
    const Flow *flow = steady->flow;
    if (steady->brisk)
        return (LinearTarget){BRISK_REDUCTION, 0,
                              flow->bodies || steady->wary ? MOST_INNER_ITERATIONS : 1};
    return (LinearTarget){flow->drag ? DRAG_REDUCTION : INNER_REDUCTION, 0, MOST_INNER_ITERATIONS};
}

/* SIMPLEC divides by the momentum matrix's row sum, which relaxation by a pseudo time step makes
 * uniform. The viscous term restores what that leaves out at short wavelengths, so that the number
 * of iterations hardly grows with the grid. */
static PressureUpdate pressure_update(const SteadyFlow *steady, bool projects)
{
    const Flow *flow = steady->flow;
    const LinearTarget target = projection_target(steady);
    if (is_simple(flow))
        return (PressureUpdate){.inertia = PRESSURE_RELAXATION, .target = target};
    const double viscosity = flow->viscosity_at ? 1 : flow->viscosity;
    return (PressureUpdate){
        flow->density * steady->rate,       projects ? viscosity : LAGGING_SQUEEZE * viscosity,
        .keeps_velocity = !projects,        .target = target,
        .viscosity_at = flow->viscosity_at, .convection = steady->convection};
}

static bool correct(SteadyFlow *steady, const Scales *scales, double caution, bool projects,
                    bool *converged, Error *error)
{
    Flow *flow = steady->flow;
    EquationReport *report = &flow->reports[flow->velocity.total];
    const double started = omp_get_wtime(), scale = flow_divergence_scale(flow, scales->speed);
    LinearResult result;
    if (flow->drag && !is_simple(flow))
        drag_set_mobility(flow, steady->rate);
    if (flow->narrows && !narrows_set_mobility(flow, steady->rate, error))
        return false;
    PressureUpdate update = pressure_update(steady, projects);
    update.viscosity /= caution;
    update.time = flow->storage.time;
    double shortfall = 0;
    if (!drive_meet(flow, (DriveUpdate){update.time, 1, true, true}, update, &shortfall, error) ||
        !projection_apply(&flow->projection, update, &result, error))
        return false;
    *converged &= shortfall <=
                  greater(flow->setting->spec->solver.tolerance, 64 * DBL_EPSILON) * scales->speed;
    if (!flow->boundary.open && !flow->bodies && flow->projection.sound.speed == 0) {
        double *pressure = flow->projection.pressure.values;
        vector_shift(&flow->setting->cells.block, pressure,
                     -vector_mean(&flow->setting->cells, pressure));
        projection_settle(&flow->projection, update.time);
    }
    report->residual = result.initial > 0 ? result.initial / greater(scale, result.initial) : 0;
    report->iterations = result.iterations;
    report->seconds += omp_get_wtime() - started;
    *converged &= result.initial <=
                  greater(flow->setting->spec->solver.tolerance * scale, scales->continuity_floor);
    return true;
}

/* The momentum balances alone move the velocity. They see the pressure's change twice, which does
 * the projection's work (the primal-dual iteration of Chambolle and Pock). */
static bool improve_unprojected(SteadyFlow *steady, const Scales *scales, double caution,
                                bool *converged, Error *error)
{
    Flow *flow = steady->flow;
    const Block *block = &flow->setting->cells.block;
    Equation *pressure = &flow->projection.pressure;
    double **spare = &flow->rheology->work;
    vector_copy(block, *spare, pressure->values);
    if (!correct(steady, scales, caution, false, converged, error))
        return false;
    vector_combine(block, *spare, 2, pressure->values, -1, *spare);
    equation_swap(pressure, spare);
    projection_settle(&flow->projection, flow->storage.time);
    for (int c = 0; c < flow->velocity.count; c++)
        find_residual(steady, c, false);
    const bool predicted = predict(steady, LAGGING_DAMPING, error);
    equation_swap(pressure, spare);
    projection_settle(&flow->projection, flow->storage.time);
    return predicted;
}

/* The term is exact in a uniform stream. Shear turns it into a force across the stream, which only
 * a step shorter than the shear's own time holds down. It also upsets a flow that enters by an open
 * boundary, which is a likely cause of a stall. */
static double convected_density(const SteadyFlow *steady)
{
    const Flow *flow = steady->flow;
    if (steady->wary && flow->boundary.open)
        return 0;
    const double gap = grid_shortest_extent(&flow->setting->cells);
    const double body = flow->bodies ? flow->bodies->diameter : 0;
    const double across = steady->rate * (body > 0 ? lesser(body, gap) : gap);
    return CONVECTED_SHARE * flow->density * (across < steady->speed ? across / steady->speed : 1);
}

/* A pseudo time step that followed the speed would make a faster flow change less, which mixing
 * takes for progress. So within a step it changes only when it is far off. */
static double keep_rate(SteadyFlow *steady, double wanted)
{
    if (wanted > 2 * steady->kept_rate || wanted < steady->kept_rate / 4)
        steady->kept_rate = wanted;
    return steady->kept_rate;
}

bool flow_iterate(SteadyFlow *steady, Carriage *carriage, bool *converged, Error *error)
{
    Flow *flow = steady->flow;
    const double time = flow->storage.time;
    if (flow->traction && flow->storage.rate > 0) {
        traction_update(flow, time);
        flow_settle(flow, time);
    }
    if (flow->rheology)
        *converged &= viscosity_ease(flow->rheology);
    if (!flow_update_viscosity(flow, time, error))
        return false;
    flow_update_forces(flow, time);
    cross_stress_update(flow);
    Scales scales = steady_scales(steady);
    if (!find_residuals(steady, &scales, converged, error))
        return false;
    if (flow->storage.rate > 0)
        scales.rate = keep_rate(steady, scales.rate);
    steady->rate = greater(scales.rate, flow->storage.rate) * carriage->caution;
    steady->convection = steady->brisk ? convected_density(steady) : 0;
    steady->held_by_storage = flow->storage.rate > scales.rate;
    const double caution = steady->held_by_storage ? carriage->caution : 1;
    if (plugs_forbid_projection(flow->rheology) && !is_simple(flow)
            ? !improve_unprojected(steady, &scales, caution, converged, error)
            : !predict(steady, 1, error) ||
                  !correct(steady, &scales, caution, true, converged, error))
        return false;
    flow_settle(flow, time);
    const double driving_step =
        case_has_freezing_flow(flow->setting->spec) ? FRONT_STEP : DRIVING_STEP;
    carriage->rate = greater(scales.buoyant_rate * carriage->caution / driving_step,
                             steady->rate / PASSIVE_STEP);
    carriage->speed = scales.speed;
    carriage->length = scales.length;
    return true;
}

static bool correct_again(SteadyFlow *steady, Error *error)
{
    Flow *flow = steady->flow;
    EquationReport *report = &flow->reports[flow->velocity.total];
    const double started = omp_get_wtime();
    const PressureUpdate update = pressure_update(steady, true);
    LinearResult result;
    if (!drive_meet(flow, (DriveUpdate){0, 1, true, true}, update, NULL, error) ||
        !projection_apply(&flow->projection, update, &result, error))
        return false;
    report->iterations += result.iterations;
    report->seconds += omp_get_wtime() - started;
    return true;
}

double flow_residual_norm(const SteadyFlow *steady)
{
    return hypot(hypot(steady->norms[0], steady->norms[1]), steady->norms[2]);
}

void flow_renew_residuals(SteadyFlow *steady)
{
    Flow *flow = steady->flow;
    flow_update_forces(flow, 0);
    cross_stress_update(flow);
    for (int c = 0; c < flow->velocity.total; c++) {
        find_residual(steady, c, false);
        if (drive_balance(flow, c))
            find_residual(steady, c, false);
    }
}

bool flow_repeat(SteadyFlow *steady, bool relinearises, Error *error)
{
    Flow *flow = steady->flow;
    if (relinearises && !linearise_all(flow, steady->rate, error))
        return false;
    improve_all(steady, 1);
    if (!correct_again(steady, error))
        return false;
    flow_settle(flow, 0);
    return true;
}
