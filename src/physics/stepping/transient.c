#include "physics/stepping/transient.h"

#include "base/numbers.h"
#include "physics/flow/flow_viscosity.h"
#include "physics/scalars/scalars_step.h"
#include "physics/stepping/flow_pace.h"
#include "physics/turbulence/k_epsilon_step.h"

static const double GROWTH = 1.2;
static const double CAUTIOUS_FIRST_STEP = 1e-4; /* as a share of the run */
enum { FEWEST_STEPS = 20 };

void transient_create(Transient *transient, Flow *flow, Scalars *scalars, KEpsilon *turbulence,
                      const Transient *earlier)
{
    Setting *setting = scalars->setting;
    *transient = (Transient){.scalars = scalars, .first_step = INFINITY, .turbulence = turbulence};
    if (turbulence)
        k_epsilon_create_history(turbulence);
    if (flow)
        flow_stepper_create(&transient->stepper, flow, scalars);
    if (setting->spec->time.step > 0)
        return;
    if (earlier)
        forcing_copy(&transient->forcing, &earlier->forcing, &setting->arena);
    else
        forcing_create(&transient->forcing, setting);
    state_add_numbers(&setting->state, "step.allowance", &transient->allowance, 1);
    state_add_numbers(&setting->state, "step.first", &transient->first_step, 1);
}

bool transient_prepare(Transient *transient, Error *error)
{
    Flow *flow = transient->stepper.flow;
    double acceleration = 0;
    if (flow && !flow_stepper_prepare(&transient->stepper, &acceleration, error))
        return false;
    /* A fluid at rest has no Courant number yet, so its first step moves it a small part of a cell.
     */
    transient->first_step =
        0.3 * sqrt(grid_narrowest_width(&transient->scalars->setting->cells) / acceleration);
    transient->first_step = lesser(transient->first_step, scalars_first_step(transient->scalars));
    /* At rest, a viscosity of the shear rate says nothing of what it is about to be. */
    if (flow && flow->rheology && flow->rheology->shear)
        transient->first_step = lesser(transient->first_step,
                                       STEP_SHORTEST * transient->scalars->setting->spec->time.end);
    /* A ramp that starts from zero, or heat that will drive a flow, shows in no rate yet. */
    if (transient->forcing.signals || (flow && flow_feels_scalars(flow)))
        transient->first_step =
            lesser(transient->first_step, CAUTIOUS_FIRST_STEP * transient->forcing.end);
    return true;
}

void transient_resume(Transient *transient)
{
    const State *state = &transient->scalars->setting->state;
    if (!state_restored(state, "trend"))
        transient->scalars->last_step = 0;
    if (transient->turbulence && !state_restored(state, "turbulence."))
        transient->turbulence->history.last_step = 0;
    if (!state_restored(state, "flow."))
        transient->stepper.history.last_step = 0;
    if (!state_restored(state, "implicit."))
        transient->stepper.implicit.last_step = 0;
}

static StepWish joint_wish(Transient *transient, double time)
{
    StepWish wish = {.longest = INFINITY, .accurate = INFINITY};
    if (transient->scalars->count > 0)
        wish = scalars_wish(transient->scalars, time);
    if (!transient->stepper.flow)
        return wish;
    StepWish flow = flow_wish(&transient->stepper, time);
    flow.longest = lesser(flow.longest, wish.longest);
    if (!flow_steps_implicitly(&transient->stepper) ||
        !flow_implicit_is_paced(transient->scalars->setting->spec))
        flow.accurate = lesser(flow.accurate, wish.accurate);
    return flow;
}

double transient_choose_step(Transient *transient, double time)
{
    const TimeSpec *spec = &transient->scalars->setting->spec->time;
    if (spec->step > 0)
        return spec->step;
    const StepWish wish = joint_wish(transient, time);
    const double finer = spec->refinement;
    double step = transient->allowance > 0 ? transient->allowance
                                           : lesser(wish.accurate, transient->first_step / finer);
    step = lesser(step, wish.longest);
    if (transient->turbulence)
        step = lesser(step, k_epsilon_step_limit(transient->turbulence, time));
    const bool by_cfl = spec->cfl > 0 && isfinite(wish.longest);
    step = lesser(step, (by_cfl ? spec->end : spec->end / FEWEST_STEPS) / finer);
    /* Steps that the output times alone keep short must be refined as well. */
    if (finer > 1)
        step = lesser(step, case_landing_interval(transient->scalars->setting->spec) / finer);
    step = forcing_step_limit(&transient->forcing, time, step * finer) / finer;
    transient->proposed = step;
    transient->accurate = wish.accurate;
    if (spec->cfl == 0 && step > wish.cheap && step < wish.cheap_up_to)
        step = floor(step / wish.cheap) * wish.cheap;
    return step;
}

static bool follow_with_scalars(Transient *transient, Step step, double *accurate_step,
                                Error *error)
{
    if (transient->scalars->count == 0)
        return true;
    return transient->stepper.implicit.iteration.count > 0
               ? scalars_finish_step(transient->scalars, step, accurate_step, error)
               : scalars_advance(transient->scalars, step, accurate_step, error);
}

/* The stages of a step see the eddies of its middle, and an implicit step those of its end. */
static bool lead_with_turbulence(Transient *transient, Step step, Error *error)
{
    if (!transient->turbulence)
        return true;
    k_epsilon_begin_step(transient->turbulence, step,
                         flow_steps_implicitly(&transient->stepper) ? 1 : 0.5);
    return flow_update_viscosity(transient->stepper.flow, step.from, error);
}

static bool follow_with_turbulence(Transient *transient, Step step, Error *error)
{
    if (!transient->turbulence)
        return true;
    if (!k_epsilon_finish_step(transient->turbulence, step, error))
        return false;
    scalars_settle_coefficients(transient->scalars, step.to);
    return true;
}

bool transient_advance(Transient *transient, Step step, Error *error)
{
    Flow *flow = transient->stepper.flow;
    double accurate_step = INFINITY;
    scalars_begin_step(transient->scalars);
    bool advanced = lead_with_turbulence(transient, step, error) &&
                    (!flow || flow_advance(&transient->stepper, step, &accurate_step, error)) &&
                    follow_with_scalars(transient, step, &accurate_step, error);
    if (flow) {
        velocity_move_to(&flow->velocity, step.to);
        flow->velocity.move_to = NULL;
    }
    if (transient->scalars->count == 0 && transient->scalars->total > 0)
        scalars_settle(transient->scalars, step.to);
    advanced = advanced && follow_with_turbulence(transient, step, error) &&
               (!flow || flow_update_viscosity(flow, step.to, error));
    /* Growing from the proposal, not the step taken, keeps output times from holding steps back. */
    const double finer = transient->scalars->setting->spec->time.refinement;
    const double growth = finer == 1 ? GROWTH : pow(GROWTH, 1 / finer);
    transient->allowance =
        lesser(growth * transient->proposed, greater(accurate_step / finer, transient->accurate));
    return scalars_check_potentials(transient->scalars, error) && advanced;
}
