#include "physics/stepping/steady.h"

#include "base/numbers.h"
#include "physics/materials/plugs.h"

/* An iteration whose residual does not halve within a spell is damped twice as much, or, if
 * it is brisk, becomes plain. */
enum {
    FLOW_SPELL = 1000,
    BRISK_SPELL = 500,
    SCALAR_SPELL = 100,
    SHORT_STEP_SPELL = 30,
    MOST_CAUTION = 8
};

/* The residual of T at which a melting front has found its cells, and the factors of the scales of
 * the flow in its pool. */
static const double FRONT_SETTLED = 1e-3, POOL_PRESSURE = 1e3, POOL_SPEED = 3;

/* The change of the logarithm of k or epsilon that counts as much as one of the whole speed. */
static const double LOGARITHM_SCALE = 3;

/* Their residual above which they change by too large factors to be mixed. */
static const double EDDIES_SETTLED = 0.03;

static Viscosity *viscosity_of(const Steady *steady)
{
    return steady->flow.flow ? steady->flow.flow->rheology : NULL;
}

static int anderson_depth(int dimensions)
{
    return dimensions == AXES ? 5 : 8;
}

int steady_fields_remembered(int dimensions)
{
    return 2 * anderson_depth(dimensions);
}

static void create_mixing(Steady *steady)
{
    Flow *flow = steady->flow.flow;
    Scalars *scalars = steady->scalars;
    Setting *setting = scalars->setting;
    const size_t most = (size_t)scalars->count + AXES + 1 + TURBULENT_FIELDS + 1;
    Equation **equations = arena_allocate(&setting->arena, most, sizeof(Equation *));
    steady->scales = arena_allocate(&setting->arena, most, sizeof(double));
    if (!equations)
        return;
    int count = 0;
    bool linear = !flow;
    for (; count < steady->count; count++) {
        equations[count] = scalar_state(&scalars->fields[count]);
        linear &= scalar_is_linear(&scalars->fields[count]);
    }
    if (flow) {
        equations[count++] = &flow->projection.pressure;
        for (int c = 0; c < flow->velocity.total; c++)
            equations[count++] = &flow->velocity.components[c];
    }
    for (int n = 0; steady->turbulence && n < TURBULENT_FIELDS; n++)
        equations[count++] = &steady->turbulence->logarithms[n];
    if (steady->turbulence && steady->turbulence->variance)
        equations[count++] = &steady->turbulence->variance->equation;
    if (!linear)
        steady->anderson = anderson_create(
            equations, count, anderson_depth(setting->cells.block.dimensions), &setting->arena);
}

void steady_create(Steady *steady, Flow *flow, Scalars *scalars, KEpsilon *turbulence)
{
    State *state = &scalars->setting->state;
    *steady = (Steady){{.flow = flow},
                       scalars,
                       scalars->count,
                       .progress = {.caution = 1},
                       .turbulence = turbulence};
    state_add_numbers(state, "steady.caution", &steady->progress.caution, 1);
    state_add_numbers(state, "steady.best", &steady->progress.best, 1);
    state_add_numbers(state, "steady.since_best", &steady->progress.since_best, 1);
    if (flow)
        state_add_numbers(state, "flow.least_speed", &steady->flow.least_speed, 1);
    if (brisk_suits(flow, scalars))
        brisk_register(&steady->brisk, state);
    create_mixing(steady);
    if (steady->anderson)
        anderson_register(steady->anderson, state);
}

void steady_create_for_steps(Steady *steady, Flow *flow, Scalars *scalars, bool with_scalars)
{
    *steady = (Steady){{.flow = flow}, scalars, .count = with_scalars ? scalars->count : 0};
    create_mixing(steady);
}

void steady_begin_step(Steady *steady, double scalar_rate)
{
    plugs_restart(viscosity_of(steady));
    steady->storage_rate = scalar_rate;
    steady->flow.kept_rate = 0;
    steady->progress.caution = 1;
    steady->progress.best = 0;
    anderson_forget(steady->anderson);
    if (steady->count > 0 && steady->scalars->fields->enthalpy)
        enthalpy_begin_solve(steady->scalars->fields->enthalpy);
}

void steady_resume(Steady *steady)
{
    if (steady->anderson && !state_restored(&steady->scalars->setting->state, "anderson."))
        anderson_forget(steady->anderson);
}

/* A flow leaps where a cell freezes, and the pressure in a solid means little. So the iterates of a
 * pool are judged mostly by T, and not mixed at all while the front has far to go. */
static bool has_front(const Steady *steady)
{
    const Case *spec = steady->scalars->setting->spec;
    return spec->time.steady && case_has_freezing_flow(spec);
}

static bool has_switched(const Steady *steady)
{
    const Scalar *heat = steady->scalars->fields;
    if (steady->turbulence)
        return greater(steady->turbulence->fields[KINETIC].report->residual,
                       steady->turbulence->fields[DISSIPATION].report->residual) > EDDIES_SETTLED;
    if (has_front(steady))
        return steady->progress.caution == 1 && heat->report->residual > FRONT_SETTLED;
    return steady->count > 0 && scalar_switched(heat);
}

static void accelerate(Steady *steady)
{
    const Scalars *scalars = steady->scalars;
    Flow *flow = steady->flow.flow;
    double *scale = steady->scales;
    for (const Scalar *scalar = scalars->fields; scalar < scalars->fields + steady->count;
         scalar++) {
        double range = scalar->extremes[1] - scalar->extremes[0];
        *scale++ = range > 1e-12 * scalar->extremes[1] ? range * scalar_state_unit(scalar) : 0;
    }
    if (flow) {
        *scale++ = steady->flow.pressure * (has_front(steady) ? POOL_PRESSURE : 1);
        for (int c = 0; c < flow->velocity.total; c++)
            *scale++ = steady->flow.speed * (has_front(steady) ? POOL_SPEED : 1);
    }
    for (int n = 0; steady->turbulence && n < TURBULENT_FIELDS; n++)
        *scale++ = LOGARITHM_SCALE;
    /* The variance follows the others, and has no say in the mixture. */
    if (steady->turbulence && steady->turbulence->variance)
        *scale = 0;
    if (steady->turbulence)
        k_epsilon_take_logarithms(steady->turbulence);
    /* A flow that had not yet felt what drives it would pass for one that has converged. */
    const bool unfelt = flow && steady->count > 0 && scalars->widened && flow_feels_scalars(flow);
    if (has_switched(steady) || unfelt)
        anderson_forget(steady->anderson);
    else
        anderson_mix(steady->anderson, steady->scales);
    if (steady->turbulence)
        k_epsilon_follow_logarithms(steady->turbulence);
    if (flow) {
        flow_settle(flow, flow->storage.time);
        projection_settle(&flow->projection, flow->storage.time);
    }
}

static const EquationReport *worse(const EquationReport *first, const EquationReport *second)
{
    return first && first->residual >= second->residual ? first : second;
}

const EquationReport *steady_worst_report(const Steady *steady)
{
    const Flow *flow = steady->flow.flow;
    const EquationReport *worst = NULL;
    for (int n = 0; flow && n <= flow->velocity.total; n++)
        worst = worse(worst, &flow->reports[n]);
    for (int n = 0; n < steady->count; n++)
        worst = worse(worst, steady->scalars->fields[n].report);
    for (int n = 0; steady->turbulence && n < k_epsilon_field_count(steady->turbulence); n++)
        worst = worse(worst, steady->turbulence->fields[n].report);
    return worst;
}

static int spell_of(const Steady *steady)
{
    if (!steady->flow.flow)
        return SCALAR_SPELL;
    if (steady->flow.brisk)
        return BRISK_SPELL;
    return steady->flow.held_by_storage ? SHORT_STEP_SPELL : FLOW_SPELL;
}

static void watch_progress(Steady *steady)
{
    const double residual = steady_worst_report(steady)->residual;
    if (plugs_watch(viscosity_of(steady), residual)) {
        steady->progress.best = 0;
        anderson_forget(steady->anderson);
    }
    if (steady->progress.best > 0 && residual > steady->progress.best / 2) {
        if (++steady->progress.since_best < spell_of(steady))
            return;
        if (steady->flow.brisk)
            brisk_give_up(&steady->brisk);
        else
            steady->progress.caution = lesser(2 * steady->progress.caution, MOST_CAUTION);
        anderson_forget(steady->anderson);
    }
    steady->progress.best = residual;
    steady->progress.since_best = 0;
}

bool steady_iterate(Steady *steady, bool *converged, Error *error)
{
    const double time = steady->flow.flow ? steady->flow.flow->storage.time : 0;
    const bool may_be_brisk =
        steady->progress.caution == 1 && brisk_suits(steady->flow.flow, steady->scalars);
    steady->flow.brisk = may_be_brisk && steady->brisk.active != 0;
    steady->flow.wary = steady->brisk.wary != 0;
    Carriage carriage = {steady->progress.caution, .brisk = steady->flow.brisk, .time = time,
                         .storage_rate = steady->storage_rate};
    *converged = true;
    if (steady->turbulence)
        k_epsilon_take_logarithms(steady->turbulence);
    if (steady->anderson && !plugs_are_unmixed(viscosity_of(steady)))
        anderson_begin(steady->anderson);
    if (steady->flow.flow && !flow_iterate(&steady->flow, &carriage, converged, error))
        return false;
    if (steady->count > 0 && !scalars_iterate(steady->scalars, carriage, converged, error))
        return false;
    if (steady->turbulence && !k_epsilon_correct(steady->turbulence, carriage, converged, error))
        return false;
    if (carriage.brisk && !*converged &&
        !brisk_repeat(&steady->flow, steady->scalars, carriage,
                      steady_worst_report(steady)->residual, error))
        return false;
    if (steady->anderson && !*converged) {
        if (plugs_allow_mixing(viscosity_of(steady)) && steady->progress.caution < MOST_CAUTION)
            accelerate(steady);
        watch_progress(steady);
        if (may_be_brisk && brisk_watch(&steady->brisk, &steady->flow, steady->scalars,
                                        steady->progress.since_best))
            anderson_forget(steady->anderson);
    }
    /* A result's checkpoint would otherwise be mostly the way there. */
    if (steady->anderson && *converged)
        anderson_forget(steady->anderson);
    if (steady->turbulence)
        k_epsilon_settle(steady->turbulence, time);
    if (steady->count == 0)
        return true;
    scalar_recover(steady->scalars->fields);
    scalars_settle(steady->scalars, time);
    return true;
}
