#include "physics/flow/fft_outlook.h"

#include "linear/fourier.h"
#include "physics/flow/resistance.h"

#include <limits.h>
#include <math.h>

/* Nanoseconds a value, beyond which `auto` would rather not transform an axis. */
static const double SLOW_TRANSFORM = 8;

static bool is_awkward(const Case *spec, int axis)
{
    const AxisPlan *plan = &spec->grid.axes[axis];
    const int64_t cells = axis_plan_cells(plan);
    return plan->segment_count > 1 || plan->segments[0].stretch != 1 ||
           (spec->grid.axisymmetric && axis == 1) || cells > INT_MAX ||
           !isfinite(fourier_cost((int)cells)) ||
           (spec->solver.linear == LINEAR_AUTO && fourier_cost((int)cells) > SLOW_TRANSFORM);
}

int fft_outlook(const Case *spec, int field)
{
    if (spec->solver.linear < LINEAR_FFT)
        return OUTLOOK_NONE;
    bool transfers[AXES] = {false};
    for (const BoundarySpec *entry = spec->boundaries;
         entry < spec->boundaries + spec->boundary_count; entry++) {
        const ScalarCondition *own = field == OUTLOOK_FLOW ? NULL : &entry->transported[field];
        if (entry->side == NO_SIDE || (own ? !own->stated : entry->motion.kind != MOTION_PRESSURE))
            continue;
        if (entry->where || (own && (own->emissivity || own->inflow)) ||
            (own && own->transfer && !formula_is_constant(own->transfer)))
            return OUTLOOK_NONE;
        transfers[side_axis(entry->side)] |= own && own->transfer;
    }
    int cut = spec->grid.dimensions - 1, awkward = 0;
    for (int a = 0; a < spec->grid.dimensions; a++)
        if (transfers[a] || is_awkward(spec, a)) {
            cut = a;
            awkward++;
        }
    return awkward <= 1 ? cut : OUTLOOK_NONE;
}

int fft_outlook_of_case(const Case *spec)
{
    if (plan_has_holes(&spec->regions) || spec->material_count > 1 || resistance_is_needed(spec))
        return OUTLOOK_NONE;
    if (spec->flow.kind == FLOW_SOLVED)
        return fft_outlook(spec, OUTLOOK_FLOW);
    const bool solves = spec->time.steady || spec->time.scheme != SCHEME_EXPLICIT;
    return solves && spec->flow.kind == FLOW_NONE && spec->transported_count > 0
               ? fft_outlook(spec, 0)
               : OUTLOOK_NONE;
}
