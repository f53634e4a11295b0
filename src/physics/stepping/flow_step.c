#include "physics/stepping/flow_step.h"

#include "base/numbers.h"
#include "physics/common/fault.h"
#include "physics/flow/body_clearance.h"
#include "physics/flow/centrifugal.h"
#include "physics/flow/drag_step.h"
#include "physics/flow/drive.h"
#include "physics/flow/flow_viscosity.h"
#include "physics/materials/plugs.h"
#include "physics/scalars/scalars_step.h"
#include "physics/stepping/flow_sound.h"
#include "physics/stepping/flow_stage.h"

enum { UNSTABLE_STREAK = 3 };

/* The angle through which a swirl may turn in a step. */
static const double STEP_OF_TURN = 0.15;

/* The stages bear about this many times the step that forces and buoyancy ask for. */
static const double STABLE_OVER_ACCURATE = 10;

/* Of a step with implicit eddy viscosity, in explicit steps. */
static const double COST_OF_PASSES = 6;

/* The share of a sharp limit of stability that a step takes. */
static const double SHARP_MARGIN = 0.96;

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

static bool has_subgrid(const Case *spec)
{
    const TurbulenceModel model = spec->flow.turbulence.model;
    return model == TURBULENCE_SMAGORINSKY || model == TURBULENCE_WALE;
}

/* A large-eddy simulation of a fluid that would be plain without its eddies. */
static bool is_plain_but_for_subgrid(const Flow *flow)
{
    const Case *spec = flow->setting->spec;
    return has_subgrid(spec) && flow->rheology->uniform && flow->rheology->formula->value > 0 &&
           !flow->bodies && !flow->drag && !spec->grid.axisymmetric;
}

/* The cross stress may be as large as the rest, but the uniform part of a viscosity has none. */
void flow_stepper_start(FlowStepper *stepper)
{
    const Flow *flow = stepper->flow;
    const double uniform = is_plain_but_for_subgrid(flow) ? flow->rheology->formula->value : 0;
    stepper->viscous_rate = 0;
    for (int c = 0; c < flow->velocity.total; c++)
        stepper->viscous_rate =
            greater(stepper->viscous_rate, rates_diffusive(&flow->velocity.components[c], uniform));
    if (flow->rheology && uniform == 0)
        stepper->viscous_rate *= 2 * flow_thickening(flow);
}

/* The inverses of the longest stable steps. */
typedef struct {
    double courant, convective, explicit;
    Spin spin;
} FlowRates;

/* Central convection is skew and a plain flow's viscosity symmetric, so their rates lie along the
 * two axes of the stages' stable region, which holds the ellipse through its ends. The limit is
 * then known well enough to be approached. */
static bool has_sharp_limit(const FlowStepper *stepper)
{
    const Flow *flow = stepper->flow;
    return (flow_is_plain(flow) || is_plain_but_for_subgrid(flow)) &&
           flow->setting->spec->flow.convection == CONVECTION_CENTRAL && !flow->boundary.open;
}

/* Open sides and surface stresses change the links to the sides under one viscosity. */
static void follow_viscosity(FlowStepper *stepper)
{
    const Flow *flow = stepper->flow;
    const unsigned long revision = flow->rheology->cells.revision;
    if (revision != stepper->rated_revision || !has_sharp_limit(stepper) || flow->traction)
        flow_stepper_start(stepper);
    stepper->rated_revision = revision;
}

static FlowRates rates_of(FlowStepper *stepper)
{
    if (stepper->flow->rheology)
        follow_viscosity(stepper);
    FlowRates rates = {.courant = velocity_pace(&stepper->flow->velocity).courant};
    rates.convective =
        rates.courant / convection_stable_courant(stepper->flow->setting->spec->flow.convection);
    rates.spin = centrifugal_spin(&stepper->flow->velocity);
    rates.convective += rates.spin.waves / convection_stable_courant(CONVECTION_CENTRAL);
    const double viscous = stepper->viscous_rate / RUNGE_KUTTA_REACH;
    rates.explicit =
        has_sharp_limit(stepper) ? hypot(rates.convective, viscous) : rates.convective + viscous;
    return rates;
}

static double stable_step(const FlowStepper *stepper, FlowRates rates)
{
    if (flow_steps_implicitly(stepper))
        return 1 / (step_explicit_share(&stepper->flow->setting->spec->time) *
                    (rates.courant + stepper->viscous_rate));
    return 1 / (stepper->flow->setting->spec->time.scheme == SCHEME_EXPLICIT ? rates.explicit
                                                                             : rates.convective);
}

double flow_stable_step(FlowStepper *stepper)
{
    return stable_step(stepper, rates_of(stepper));
}

/* A surface stress and the field that sets it act on each other as fast as the stress shears the
 * fluid, but no faster than it can move the first layer of cells by its own width. */
static double capillary_step(const Flow *flow, double stress)
{
    if (!(stress > 0))
        return INFINITY;
    return greater(flow->viscosity / flow->density / stress,
                   grid_narrowest_width(&flow->setting->cells) / sqrt(stress));
}

/* Buoyancy makes waves, and their period limits the step, unless viscosity or drag damps them
 * first. */
static double buoyant_step(Flow *flow, double time)
{
    const Grid *cells = &flow->setting->cells;
    if (!flow_feels_scalars(flow))
        return INFINITY;
    flow_update_forces(flow, time);
    const Accelerations forces = flow_accelerations(flow);
    const double spread = forces.spread, length = grid_shortest_extent(cells);
    const double capillary = capillary_step(flow, forces.stress);
    if (!(spread > 0))
        return capillary;
    double inviscid = sqrt(lesser(0.0025 * length, grid_narrowest_width(cells)) / spread);
    const double seeping = forces.damping * grid_narrowest_width(cells) / spread;
    const double viscous = flow->viscosity / flow->density / (spread * length);
    return lesser(greater(greater(inviscid, seeping), viscous), capillary);
}

/* How fast forces that depend on the velocity, such as rotation, change it. Rotation
 * counts twice, as its errors add up from turn to turn. */
static double force_rate(Flow *flow, double time)
{
    double fastest = 0;
    for (int c = 0; c < flow->velocity.total; c++) {
        double rate = 0;
        for (int other = 0; other < flow->velocity.total; other++)
            rate +=
                (other == c ? 1 : 2) * source_sensitivity(&flow->forces[c], FIELD_U + other, time);
        fastest = greater(rate, fastest);
    }
    return fastest;
}

/* Below a weight of one half, convection grows waves unless viscosity damps them faster. */
static double weighted_step(FlowStepper *stepper, FlowRates rates)
{
    Flow *flow = stepper->flow;
    const double share = step_explicit_share(&flow->setting->spec->time);
    if (share == 0)
        return INFINITY;
    const double speed = velocity_pace(&flow->velocity).speed;
    const double undamped = flow->density * speed * speed / flow->viscosity;
    return lesser(0.9 * stable_step(stepper, rates),
                  1 / (share * (undamped < 50 * rates.courant ? undamped : 50 * rates.courant)));
}

static StepWish implicit_wish(FlowStepper *stepper, double time)
{
    Flow *flow = stepper->flow;
    const Case *spec = flow->setting->spec;
    const FlowRates rates = rates_of(stepper);
    const double buoyant = buoyant_step(flow, time);
    const double forced = 2 * STEP_OF_SOURCE / force_rate(flow, time);
    StepWish wish = {.longest = weighted_step(stepper, rates),
                     .accurate = lesser(lesser(buoyant, forced),
                                        1 / greater(stepper->viscous_rate, 2 * rates.courant))};
    if (step_explicit_share(&spec->time) > 0)
        wish.longest = lesser(wish.longest, forced);
    if (spec->time.cfl > 0)
        wish.longest = lesser(wish.longest, spec->time.cfl / rates.courant);
    if (!flow_implicit_takes_scalars(&stepper->implicit))
        wish.longest = lesser(wish.longest, buoyant);
    if (rates.spin.rotation > 0)
        wish.accurate = lesser(wish.accurate, STEP_OF_TURN / rates.spin.rotation);
    if (flow->drag)
        wish.accurate = lesser(wish.accurate, drag_wish(flow, time).accurate);
    if (flow_implicit_is_paced(spec))
        wish.accurate = INFINITY;
    return wish;
}

static StepWish staged_wish(FlowStepper *stepper, double time)
{
    Flow *flow = stepper->flow;
    const Case *spec = flow->setting->spec;
    const FlowRates rates = rates_of(stepper);
    /* Scalars would need more substeps beyond the safe number. */
    const bool bold = has_sharp_limit(stepper) && stepper->scalars->count == 0;
    const double usual = bold ? SHARP_MARGIN * convection_stable_courant(spec->flow.convection)
                              : convection_safe_courant(spec->flow.convection);
    const double cfl = spec->time.cfl > 0 ? spec->time.cfl : usual;
    const double explicit_step = (bold ? SHARP_MARGIN : 0.9) / rates.explicit;
    StepWish wish = {.longest = lesser(cfl / rates.courant, buoyant_step(flow, time)),
                     .accurate = 1 / stepper->viscous_rate};
    const StepWish forces = flow->drag
                                ? drag_wish(flow, time)
                                : (StepWish){.longest = 2 * STEP_OF_SOURCE / force_rate(flow, time),
                                             .accurate = INFINITY};
    wish.longest = lesser(wish.longest, forces.longest);
    wish.accurate = lesser(wish.accurate, forces.accurate);
    if (rates.spin.rotation > 0)
        wish.longest = lesser(wish.longest,
                              lesser(STEP_OF_TURN / rates.spin.rotation, 0.9 / rates.convective));
    if (spec->time.scheme == SCHEME_EXPLICIT)
        wish.longest = lesser(wish.longest, explicit_step);
    if (spec->time.scheme == SCHEME_AUTO) {
        /* Implicit viscosity about doubles the cost of a step, and more so in passes. */
        wish.cheap = explicit_step;
        wish.cheap_up_to = 2 * explicit_step;
        if (has_subgrid(spec) && spec->time.cfl == 0 &&
            wish.longest < COST_OF_PASSES * explicit_step)
            wish.longest = lesser(wish.longest, explicit_step);
    }
    return wish;
}

StepWish flow_wish(FlowStepper *stepper, double time)
{
    StepWish wish =
        flow_steps_implicitly(stepper) ? implicit_wish(stepper, time) : staged_wish(stepper, time);
    if (stepper->flow->projection.sound.speed > 0)
        flow_sound_wish(stepper->flow, stepper->stream_share, rates_of(stepper).courant, &wish);
    return wish;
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

static bool takes_implicit_viscosity(const FlowStepper *stepper, Step step, FlowRates rates,
                                     double speed)
{
    const Flow *flow = stepper->flow;
    const TimeSpec *spec = &flow->setting->spec->time;
    const bool viscous = flow->rheology || flow->viscosity > 0;
    if (!viscous || spec->scheme != SCHEME_AUTO)
        return viscous && spec->scheme != SCHEME_EXPLICIT;
    if (spec->step > 0 &&
        !step_is_convective(&flow->setting->cells, speed, flow->viscosity / flow->density))
        return true;
    return step.length * rates.explicit > 1 && step.length * stepper->viscous_rate > 0.1;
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

static bool is_beyond_stages(FlowStepper *stepper, FlowRates rates)
{
    return flow_implicit_is_reserve(stepper->flow->setting->spec) &&
           !(stepper->step.length * rates.convective <= 1);
}

/* Buoyancy and rotation make waves, which the stages let grow even in a fluid at rest. */
static bool is_beyond_forces(FlowStepper *stepper)
{
    Flow *flow = stepper->flow;
    const double time = stepper->step.from;
    if (!flow_implicit_is_reserve(flow->setting->spec))
        return false;
    const double forced =
        flow->drag ? drag_wish(flow, time).longest : 2 * STEP_OF_SOURCE / force_rate(flow, time);
    return stepper->step.length > STABLE_OVER_ACCURATE * lesser(forced, buoyant_step(flow, time));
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
    const FlowRates rates = rates_of(stepper);
    if (is_beyond_stages(stepper, rates) || is_beyond_forces(stepper))
        return advance_implicitly(stepper, accurate_step, error);
    const double speed = velocity_pace(&flow->velocity).speed;
    const bool implicit = takes_implicit_viscosity(stepper, step, rates, speed);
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
        is_beyond_stages(stepper, rates_of(stepper))) {
        *error = (Error){0};
        take_back(stepper, &before);
        return advance_implicitly(stepper, accurate_step, error);
    }
    if (!taken)
        return false;
    extrapolate_pressure(stepper, flow_stage_pressure_lag(flow, step.length));
    if (!check_step(stepper, speed, stable_step(stepper, rates), 0, error))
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
