/* A step that the case asks for, and that its scheme cannot bear. */
#include "physics/advice/advice.h"

#include "base/numbers.h"
#include "base/say.h"
#include "physics/scalars/scalars_step.h"
#include "physics/stepping/flow_pace.h"

#include <math.h>

/* flow_forced_step is on the safe side by this factor for a rotation, and by more for buoyancy or
 * drag. */
static const double FORCED_MARGIN = 1.73;

/* The lowest limit so far. Where it is an estimate, `safe` is shorter than `unstable`. */
typedef struct {
    double unstable, safe;
    const char *cause, *subject;
    bool shifts; /* it follows a property that changes, so that no step can be called safe */
} Limit;

static const Limit NO_LIMIT = {INFINITY, INFINITY, "", "", false};

static void tighten(Limit *limit, Limit other)
{
    const double safe = fmin(limit->safe, other.safe);
    const bool shifts = limit->shifts || other.shifts;
    if (other.unstable < limit->unstable)
        *limit = other;
    limit->safe = safe;
    limit->shifts = shifts;
}

/* Below a weight of one half a step takes away a diffusivity of share*u^2*step/2, and central
 * convection has none of its own to spare. A short run may end before the waves have grown. */
static void limit_waves(Limit *limit, const Advice *advice, Pace pace, double diffusivity,
                        const char *subject)
{
    const TimeSpec *time = &advice->setting->spec->time;
    const double share = step_explicit_share(time);
    if (time->scheme != SCHEME_WEIGHTED || !(pace.courant > 0))
        return;
    const double damped = 2 * diffusivity / (share * pace.speed * pace.speed);
    /* Most of a solved flow has under half of its top speed. */
    const double lenience = advice->flow ? 4 : 1;
    const double brief = 2 / (share * pace.courant * pace.courant * time->end);
    tighten(limit, (Limit){lenience * (damped + brief), greater(damped, brief),
                           "central convection", subject, false});
}

static Pace pace_of(const Advice *advice, const Scalar *scalar)
{
    const Pace now = scalar->equation.carrier ? carrier_pace(scalar->equation.carrier) : (Pace){0};
    return !scalar->equation.carrier || (scalar->drift && !advice->flow)
               ? now
               : (Pace){greater(now.courant, advice->prospect.courant),
                        greater(now.speed, advice->prospect.speed)};
}

static void limit_scalar(Limit *limit, const Advice *advice, Scalar *scalar)
{
    const TimeSpec *time = &advice->setting->spec->time;
    const Equation *equation = &scalar->equation;
    const ExplicitRates rates = rates_explicit(equation);
    const Pace pace = pace_of(advice, scalar);
    const double source =
        source_sensitivity(&scalar->source, scalar->source.field, advice->setting->fields.time) / 2;

    /* A weighted step is built on forward Euler, which reaches less far than Runge-Kutta. */
    const bool euler = time->scheme == SCHEME_WEIGHTED;
    const double reach = convection_stable_courant(equation->convection);
    const double convective = pace.courant / (euler ? lesser(reach, 1) : reach);
    const double diffusive =
        rates.diffusive / (equation->carrier && !euler ? RUNGE_KUTTA_REACH : 1);
    const bool known = !euler && !advice->flow && !velocity_changes(advice->scalars->velocity);
    const double least = greater(rates.stable, greater(convective, diffusive));
    const double most = known ? least : greater(least, convective + diffusive);

    /* Round a split scheme the other terms take two half steps. */
    const double span = (advice->scalars->split ? 2 : 1) / step_explicit_share(time);
    const char *cause = source > least           ? "the source"
                        : convective > diffusive ? "the convection"
                                                 : "the diffusion";
    tighten(limit, (Limit){span / (least + source), span / (most + source), cause,
                           scalar->spec->name, scalar->diffusivity.changes});
    if (equation->convection == CONVECTION_CENTRAL)
        limit_waves(limit, advice, pace, scalar_mean_diffusivity(scalar), scalar->spec->name);
}

/* A diffusivity that is a formula of time alone can be looked at ahead. */
static void limit_scalar_later(Limit *limit, const Advice *advice, Scalar *scalar)
{
    Diffusivity *diffusivity = &scalar->diffusivity;
    if (!diffusivity->changes || diffusivity->uses_fields || diffusivity->film)
        return;
    for (int n = 1; n < PROSPECT_TIMES; n++) {
        diffusivity_update(diffusivity, prospect_time(advice->setting->spec, n));
        limit_scalar(limit, advice, scalar);
    }
    diffusivity_update(diffusivity, advice->setting->fields.time);
}

static void limit_scalars(Limit *limit, const Advice *advice)
{
    const double share = step_explicit_share(&advice->setting->spec->time);
    if (share == 0 || advice->scalars->count == 0)
        return;
    for (int n = 0; n < advice->scalars->count; n++) {
        limit_scalar(limit, advice, &advice->scalars->fields[n]);
        limit_scalar_later(limit, advice, &advice->scalars->fields[n]);
    }
    const double mutual = (advice->scalars->split ? 4 : 2) / share /
                          scalars_source_rate(advice->scalars, advice->setting->fields.time);
    if (mutual < limit->unstable * (1 - 1e-9))
        tighten(limit,
                (Limit){mutual, mutual, "the sources", "fields that drive each other", false});
}

static void limit_flow(Limit *limit, const Advice *advice)
{
    const Case *spec = advice->setting->spec;
    Flow *flow = advice->flow;
    const bool iterated = flow_implicit_is_asked(spec);
    const double share = step_explicit_share(&spec->time);
    if (flow_implicit_is_reserve(spec) || (iterated && share == 0))
        return;
    const double reach = iterated ? 1 / share : convection_stable_courant(spec->flow.convection);
    const double now = 1 / flow_stable_step(advice->stepper);
    const double present = velocity_pace(&flow->velocity).courant / reach;
    const double expected = advice->prospect.courant / reach;
    /* A flow that has yet to start may well be twice as fast somewhere as its boundaries. */
    const double most = now + (expected > present ? 2 * expected - present : 0);
    tighten(limit, (Limit){1 / greater(now, expected), 1 / most,
                           2 * expected > now ? "the convection" : "the viscosity", "the flow",
                           flow->rheology != NULL});
    if (spec->flow.convection == CONVECTION_CENTRAL)
        limit_waves(limit, advice, advice->prospect, flow->viscosity / flow->density, "the flow");
    if (iterated)
        return;
    const double forced = flow_forced_step(flow, advice->setting->fields.time);
    tighten(limit, (Limit){FORCED_MARGIN * forced, forced, "the forces", "the flow", false});
}

/* To three digits, so that the printed step is itself within the limit. */
static double rounded_down(double step)
{
    const double unit = pow(10, floor(log10(step)) - 2);
    return step > 0 ? floor(step / unit * (1 + 1e-12)) * unit : 0;
}

/* Steps are shortened to land on the end and on output times. */
static double longest_taken(const Case *spec)
{
    double step = lesser(spec->time.step, spec->time.end);
    for (int n = 0; n < spec->output.series_count; n++)
        if (spec->output.series[n].every > 0)
            step = lesser(step, spec->output.series[n].every);
    return step;
}

static void advise_on_fixed_step(const Advice *advice)
{
    const Case *spec = advice->setting->spec;
    Limit limit = NO_LIMIT;
    if (advice->flow)
        limit_flow(&limit, advice);
    limit_scalars(&limit, advice);
    if (!(longest_taken(spec) > limit.unstable * (1 + 1e-9)))
        return;
    char cure[96] = "it may fall further as the properties change, so";
    if (!limit.shifts)
        snprintf(cure, sizeof cure, "use `step: %.3g`, or", rounded_down(limit.safe));
    warn_at(advice->warnings, spec->time.origin,
            "time.step %g %s unstable: this scheme's stability limit is %s%.3g, set by %s of "
            "%s; %s leave the step out, or use `scheme: implicit`%s",
            spec->time.step, limit.safe < limit.unstable ? "may be" : "is",
            limit.safe < limit.unstable ? "about " : "", limit.unstable, limit.cause, limit.subject,
            cure, spec->solver.coupling == COUPLING_PROJECTION ? " without solver.coupling" : "");
}

/* Scalars and explicit flows keep their steps stable whatever `cfl` says. */
static void advise_on_cfl(const Advice *advice)
{
    const Case *spec = advice->setting->spec;
    const double stable = convection_stable_courant(spec->flow.convection);
    if (!flow_implicit_is_paced(spec) || flow_implicit_is_asked(spec))
        return;
    warn_at(advice->warnings, spec->time.origin,
            "time.cfl %g is above the flow's stability limit, %.3g, so %s; use `cfl: %.2g`, or %s",
            spec->time.cfl, stable,
            spec->time.scheme == SCHEME_EXPLICIT ? "the steps will be shorter than it asks"
                                                 : "the steps may be unstable",
            convection_safe_courant(spec->flow.convection),
            spec->time.scheme == SCHEME_EXPLICIT ? "`scheme: implicit`" : "remove solver.coupling");
}

/* An automatic step takes no account of the waves that a weighted scheme grows in a scalar. */
static void advise_on_weight(const Advice *advice)
{
    const TimeSpec *time = &advice->setting->spec->time;
    if (time->scheme != SCHEME_WEIGHTED || step_explicit_share(time) == 0 ||
        advice->scalars->count == 0)
        return;
    const StepWish wish = scalars_wish(advice->scalars, advice->setting->fields.time);
    Limit limit = NO_LIMIT;
    for (int n = 0; n < advice->scalars->count; n++) {
        const Scalar *scalar = &advice->scalars->fields[n];
        if (scalar->equation.convection == CONVECTION_CENTRAL)
            limit_waves(&limit, advice, pace_of(advice, scalar), scalar_mean_diffusivity(scalar),
                        scalar->spec->name);
    }
    if (lesser(wish.longest, wish.accurate) > limit.unstable)
        warn_at(advice->warnings, time->origin,
                "a weight of %g is unstable with central convection of %s at steps above about "
                "%.3g; use `weight: 0.5`, or `step: %.3g`",
                time->weight, limit.subject, limit.unstable, rounded_down(limit.safe));
}

void advise_on_step(const Advice *advice)
{
    if (advice->setting->spec->time.step > 0) {
        advise_on_fixed_step(advice);
        return;
    }
    if (advice->flow)
        advise_on_cfl(advice);
    advise_on_weight(advice);
}
