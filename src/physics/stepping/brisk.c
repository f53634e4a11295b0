#include "physics/stepping/brisk.h"

#include "base/numbers.h"

#include <math.h>

enum { PASSES = 5, MOST_RELAPSES = 3, WARY_SPELL = 20 };

/* The growth of the speed in an iteration under which brisk ones begin, and over which they end. */
static const double SETTLED = 1.1, RUNAWAY = 2;

/* They also end if the residual goes from low to high, and then wait for an ever lower one. */
static const double LOW = 0.1, HIGH = 0.9, DELAY = 0.1;

/* Above this residual the flow changes too much in a pass for the next to keep its matrices. */
static const double STALE_ABOVE = 0.1;

/* Only mixing holds an unstable flow, so the passes end where its residual has grown this much. */
static const double MOST_GROWTH = 2;

void brisk_register(Brisk *brisk, State *state)
{
    state_add_numbers(state, "brisk.active", &brisk->active, 1);
    state_add_numbers(state, "brisk.relapses", &brisk->relapses, 1);
    state_add_numbers(state, "brisk.gained", &brisk->gained, 1);
    state_add_numbers(state, "brisk.speed", &brisk->speed, 1);
    state_add_numbers(state, "brisk.wary", &brisk->wary, 1);
}

/* Coefficients that answer sharply to the fields, and the waves of a swirl, need every pass solved
 * well, and mixed. */
bool brisk_suits(const Flow *flow, const Scalars *scalars)
{
    const Case *spec = scalars->setting->spec;
    return flow && spec->time.steady && spec->solver.coupling != COUPLING_SIMPLE &&
           !flow->rheology && !velocity_swirls(&flow->velocity) && !flow->drag && !flow->traction &&
           !(scalars->count > 0 && scalars->fields->enthalpy);
}

/* That of continuity is left out, as it only follows the momentum's. */
static double largest_residual(const Flow *flow, const Scalars *scalars)
{
    double residual = 0;
    for (int c = 0; c < flow->velocity.total; c++)
        residual = greater(residual, flow->reports[c].residual);
    for (int n = 0; n < scalars->count; n++)
        residual = greater(residual, scalars->fields[n].report->residual);
    return residual;
}

bool brisk_watch(Brisk *brisk, const SteadyFlow *steady, const Scalars *scalars, double stalled)
{
    const double residual = largest_residual(steady->flow, scalars);
    /* Fields that still grow would outgrow the pseudo time step of an iteration's first pass. */
    const bool widened = scalars->count > 0 && scalars->widened;
    const bool was = brisk->active != 0;
    bool is = !widened && steady->speed <= (was ? RUNAWAY : SETTLED) * brisk->speed;
    if (was)
        is &= brisk->gained == 0 || residual < HIGH;
    else if (brisk->relapses > 0)
        is &= brisk->relapses < MOST_RELAPSES && residual < LOW * pow(DELAY, brisk->relapses - 1);
    *brisk =
        (Brisk){is, brisk->relapses + (was && !is), is && (brisk->gained != 0 || residual < LOW),
                steady->speed, brisk->wary != 0 || (was && stalled >= WARY_SPELL)};
    return is != was;
}

void brisk_give_up(Brisk *brisk)
{
    *brisk = (Brisk){.relapses = MOST_RELAPSES};
}

bool brisk_repeat(SteadyFlow *steady, Scalars *scalars, Carriage carriage, double residual,
                  Error *error)
{
    const bool stale = residual > STALE_ABOVE;
    const double limit = MOST_GROWTH * flow_residual_norm(steady);
    for (int pass = 1; pass < PASSES; pass++) {
        flow_renew_residuals(steady);
        if (!(flow_residual_norm(steady) <= limit))
            break;
        if (!flow_repeat(steady, stale, error) ||
            (scalars->count > 0 && !scalars_repeat(scalars, carriage, stale, error)))
            return false;
    }
    return true;
}
