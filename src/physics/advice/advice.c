#include "physics/advice/advice.h"

#include "base/say.h"

/* A larger mismatch has been refused, unless it is all round-off. */
static void advise_on_inflow(const Advice *advice)
{
    const double mismatch = enclosures_mismatch(&advice->flow->boundary.enclosures);
    if (mismatch > 0.005 && mismatch < 0.5)
        warn_at(advice->warnings, advice->setting->spec->flow.origin,
                "the given inflow and outflow differ, and each is changed by %.2g%% to match; make "
                "them equal, or open a boundary with `pressure: 0`",
                100 * mismatch);
}

void advise(Scalars *scalars, Flow *flow, FlowStepper *stepper, FILE *warnings)
{
    const Advice advice = {scalars->setting,           scalars, flow, stepper,
                           prospect_of(scalars, flow), warnings};
    geometry_warn(advice.setting->geometry, warnings);
    advise_on_shapes(&advice);
    if (flow)
        advise_on_inflow(&advice);
    advise_on_peclet(&advice);
    if (!advice.setting->spec->time.steady) {
        advise_on_step(&advice);
        return;
    }
    if (flow)
        advise_on_steady_flow(&advice);
    advise_on_steady_scalars(&advice);
}
