#include "physics/wall_layers/wall_law.h"

#include "base/numbers.h"

#include <math.h>

static const double LOG_INTERCEPT = 5.2;

/* Below this height in wall units the eddies carry nothing. */
static const double STILL = 1e-8;

/* An inviscid fluid is taken as a nearly inviscid one. */
static double wall_units(WallLayer layer)
{
    const double most = 1e14, product = layer.friction * layer.depth;
    return product < most * layer.viscosity ? product / layer.viscosity : product > 0 ? most : 0;
}

/* Reichardt's (1951) profile, with the constant that gives the logarithm its intercept. */
static double smooth_speed(double height)
{
    const double lift = LOG_INTERCEPT - log(KARMAN) / KARMAN;
    if (height < 1e-5) /* the differences below would lose their digits */
        return height;
    const double logarithm = log(1 + KARMAN * height) / KARMAN;
    return height > 400
               ? logarithm + lift
               : logarithm + lift * (1 - exp(-height / 11) - height / 11 * exp(-height / 3));
}

/* The smooth wall's own roughness length and the surface's add up, as in Colebrook's formula. */
static double roughened(double smooth, WallLayer layer)
{
    if (layer.roughness == 0)
        return smooth;
    return log1p(1 / (1 / expm1(KARMAN * smooth) + layer.roughness / layer.depth)) / KARMAN;
}

double wall_law_viscosity(WallLayer layer)
{
    if (layer.transfer > 0)
        return greater(layer.transfer * layer.depth, layer.viscosity);
    const double height = wall_units(layer);
    return height < STILL ? layer.viscosity
                          : layer.friction * layer.depth / roughened(smooth_speed(height), layer);
}

/* Kader's (1981) profile, for liquid metals to oils. */
static double smooth_temperature(double height, double prandtl, double turbulent_number)
{
    const double peclet = prandtl * height, square = peclet * peclet;
    const double blend = 0.01 * square * square / (1 + 5 * prandtl * prandtl * peclet);
    const double root = 3.85 * cbrt(prandtl) - 1.3;
    const double logarithm = turbulent_number / KARMAN * log(prandtl + peclet) + root * root;
    return lesser(peclet, peclet * exp(-blend) + greater(logarithm, 1) * exp(-1 / blend));
}

/* Roughness lowers the eddies' part of the resistance as it does for momentum, and leaves what a
 * slowly diffusing field meets in its own sublayer. A field that states no diffusivity has no such
 * layer, and crosses by the eddies that carry momentum. */
double wall_law_diffusivity(WallLayer layer, double molecular, double turbulent_number)
{
    const double height = wall_units(layer);
    if (height < STILL)
        return molecular;
    if (!(molecular > 0))
        return greater(wall_law_viscosity(layer) - layer.viscosity, 0) / turbulent_number;
    const double prandtl = layer.friction * layer.depth / height / molecular;
    const double heat = smooth_temperature(height, prandtl, turbulent_number);
    const double smooth = smooth_speed(height), rough = roughened(smooth, layer);
    const double resistance =
        greater(heat * rough / smooth, heat - turbulent_number * (smooth - rough));
    return layer.friction * layer.depth / resistance;
}

/* A guess over the friction that it leads to grows from zero almost linearly, and is 1 at the
 * answer. The secant method's error there is less than the product of its last two misses. The
 * first guess is the viscous sublayer's, or the logarithm's at 20 friction velocities. */
double wall_law_friction(WallLayer layer, double speed)
{
    enum { MOST_TURNS = 60 };
    const double shear = speed / layer.depth;
    layer.friction = greater(sqrt(layer.viscosity * shear), speed / 20);
    double last = 0, last_share = 0;
    for (int turn = 0; turn < MOST_TURNS && layer.friction > 0; turn++) {
        const double friction = layer.friction;
        const double share = friction / sqrt(wall_law_viscosity(layer) * shear);
        if (share == last_share)
            break;
        const double next = friction + (1 - share) * (friction - last) / (share - last_share);
        layer.friction = greater(next, friction / 4);
        if (!(fabs((1 - share) * (1 - last_share)) > 1e-8))
            break;
        last = friction;
        last_share = share;
    }
    return layer.friction;
}

double wall_law_height(WallLayer layer)
{
    layer.depth += GRAIN_OVER_ROUGHNESS * layer.roughness;
    return wall_units(layer);
}

/* Van Driest's damping, in the form of Johnson and King (1985). */
double wall_law_damping(WallLayer layer)
{
    const double height = wall_law_height(layer), reach = 17;
    if (height > 20 * reach)
        return 1;
    const double root = expm1(-height / reach);
    return root * root;
}
