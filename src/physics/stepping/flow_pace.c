#include "physics/stepping/flow_pace.h"

#include "base/numbers.h"
#include "physics/flow/drag_step.h"
#include "physics/flow/flow_viscosity.h"
#include "physics/stepping/flow_sound.h"
#include "physics/stepping/flow_stage.h"

/* The angle through which a swirl may turn in a step. */
static const double STEP_OF_TURN = 0.15;

/* The stages bear about this many times the step that forces and buoyancy ask for. */
static const double STABLE_OVER_ACCURATE = 10;

/* Of a step with implicit eddy viscosity, in explicit steps. */
static const double COST_OF_PASSES = 6;

/* The share of a sharp limit of stability that a step takes. */
static const double SHARP_MARGIN = 0.96;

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

FlowRates flow_rates(FlowStepper *stepper)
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

double flow_stable_step_at(const FlowStepper *stepper, FlowRates rates)
{
    if (flow_steps_implicitly(stepper))
        return 1 / (step_explicit_share(&stepper->flow->setting->spec->time) *
                    (rates.courant + stepper->viscous_rate));
    return 1 / (stepper->flow->setting->spec->time.scheme == SCHEME_EXPLICIT ? rates.explicit
                                                                             : rates.convective);
}

double flow_stable_step(FlowStepper *stepper)
{
    return flow_stable_step_at(stepper, flow_rates(stepper));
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
    const double finer = flow->setting->spec->time.refinement;
    const double capillary = capillary_step(flow, forces.stress);
    if (!(spread > 0))
        return capillary;
    double inviscid =
        sqrt(lesser(0.0025 * length, grid_narrowest_width(cells) * finer) / spread) / finer;
    const double seeping = forces.damping * grid_narrowest_width(cells) / spread;
    const double viscous = flow->viscosity / flow->density / (spread * length) / finer;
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
    return lesser(0.9 * flow_stable_step_at(stepper, rates),
                  1 / (share * (undamped < 50 * rates.courant ? undamped : 50 * rates.courant)));
}

static StepWish implicit_wish(FlowStepper *stepper, double time)
{
    Flow *flow = stepper->flow;
    const Case *spec = flow->setting->spec;
    const FlowRates rates = flow_rates(stepper);
    const double buoyant = buoyant_step(flow, time);
    const double finer = spec->time.refinement;
    const double forced = 2 * STEP_OF_SOURCE / force_rate(flow, time) / finer;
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
        wish.accurate = lesser(wish.accurate, STEP_OF_TURN / rates.spin.rotation / finer);
    if (flow->drag)
        wish.accurate = lesser(wish.accurate, drag_wish(flow, time).accurate / finer);
    if (flow_implicit_is_paced(spec))
        wish.accurate = INFINITY;
    return wish;
}

static StepWish staged_wish(FlowStepper *stepper, double time)
{
    Flow *flow = stepper->flow;
    const Case *spec = flow->setting->spec;
    const FlowRates rates = flow_rates(stepper);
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
    const double finer = spec->time.refinement;
    wish.longest = lesser(wish.longest, forces.longest / finer);
    wish.accurate = lesser(wish.accurate, forces.accurate / finer);
    if (rates.spin.rotation > 0)
        wish.longest = lesser(wish.longest, lesser(STEP_OF_TURN / rates.spin.rotation / finer,
                                                   0.9 / rates.convective));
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
        flow_sound_wish(stepper->flow, stepper->stream_share, flow_rates(stepper).courant, &wish);
    return wish;
}

bool flow_takes_implicit_viscosity(const FlowStepper *stepper, Step step, FlowRates rates,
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

bool flow_is_beyond_stages(FlowStepper *stepper, FlowRates rates)
{
    return flow_implicit_is_reserve(stepper->flow->setting->spec) &&
           !(stepper->step.length * rates.convective <= 1);
}

double flow_forced_step(Flow *flow, double time)
{
    const double forced =
        flow->drag ? drag_wish(flow, time).longest : 2 * STEP_OF_SOURCE / force_rate(flow, time);
    return STABLE_OVER_ACCURATE * lesser(forced, buoyant_step(flow, time));
}

bool flow_is_beyond_forces(FlowStepper *stepper)
{
    return flow_implicit_is_reserve(stepper->flow->setting->spec) &&
           stepper->step.length > flow_forced_step(stepper->flow, stepper->step.from);
}
