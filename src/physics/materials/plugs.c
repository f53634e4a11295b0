#include "physics/materials/plugs.h"

#include "base/say.h"

#include <math.h>

/* The iteration has stalled when its residual does not halve within a spell. */
enum { SPELL = 200 };

enum { ITERATIONS_A_MIX = 10 };

/* A remedy is for a ratio of the largest viscosity to the typical one of at least `contrast`. Its
 * floor is a share of the mean shear rate. */
static const struct {
    double contrast, floor;
} REMEDIES[] = {{10, 0}, {300, 1e-4}, {300, 1e-3}};

static const double RIGID_CONTRAST = 2000;

void plugs_restart(Viscosity *viscosity)
{
    if (viscosity)
        viscosity->plugs.best = viscosity->plugs.since_best = viscosity->plugs.unmixed = 0;
}

bool plugs_watch(Viscosity *viscosity, double residual)
{
    if (!viscosity)
        return false;
    const size_t next = (size_t)viscosity->plugs.stalls;
    if (next == (viscosity->shear ? sizeof REMEDIES / sizeof *REMEDIES : 1))
        return false;
    const bool lags = viscosity->plugs.best > 0 && residual > viscosity->plugs.best / 2;
    if (lags && ++viscosity->plugs.since_best < SPELL)
        return false;
    viscosity->plugs.best = residual;
    viscosity->plugs.since_best = 0;
    if (!lags || viscosity->scales.peak < REMEDIES[next].contrast * viscosity->scales.typical)
        return false;
    viscosity->plugs.stalls++;
    plugs_restart(viscosity);
    viscosity->scales.least_rate = REMEDIES[next].floor * viscosity->scales.mean_rate;
    return true;
}

bool plugs_allow_mixing(Viscosity *viscosity)
{
    if (viscosity && viscosity->plugs.stalls > 0)
        viscosity->plugs.unmixed = fmod(viscosity->plugs.unmixed + 1, ITERATIONS_A_MIX);
    return !plugs_are_unmixed(viscosity);
}

bool plugs_are_rigid(const Viscosity *viscosity)
{
    return viscosity && viscosity->scales.peak > RIGID_CONTRAST * viscosity->scales.typical;
}

void plugs_warn(const Viscosity *viscosity, FILE *warnings)
{
    if (!viscosity || viscosity->scales.least_rate == 0)
        return;
    say(warnings,
        "warning: the iteration stalled where the fluid is nearly rigid, so the viscosity is taken "
        "at a shear rate of at least %.3g; that may change speeds by about %.1g of the largest\n",
        viscosity->scales.least_rate, REMEDIES[(size_t)viscosity->plugs.stalls - 1].floor);
}
