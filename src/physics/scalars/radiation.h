/* The law of a wall that may radiate to its surroundings. */
#pragma once

#include "base/numbers.h"

#include <math.h>

#define STEFAN_BOLTZMANN 5.670374419e-8 /* W/(m^2 K^4) */

/* The inflow a unit area at a wall temperature T is
 *     flux + transfer (ambient - T) + emissivity sigma (ambient^4 - T^4),
 * with the fourth powers counted from `absolute_zero`. */
typedef struct {
    double flux, transfer, ambient, emissivity, absolute_zero;
} ExchangeLaw;

/* An inflow of `flux - transfer*T`, as edge_set_flux takes it. */
typedef struct {
    double flux, transfer;
} LinearLaw;

/* Odd, so that the law stays monotone if an iteration strays below absolute zero. */
static inline double fourth_power(double kelvin)
{
    return kelvin * kelvin * kelvin * fabs(kelvin);
}

/* The root of a T + b T^4 = c, for a, b >= 0. Newton's method falls to it from above, and starts
 * within a factor of two. */
static inline double quartic_root(double a, double b, double c)
{
    const double size = fabs(c);
    if (size == 0)
        return 0;
    double root = lesser(size / a, sqrt(sqrt(size / b)));
    for (;;) {
        const double cubic = b * root * root * root;
        const double next = (size + 3 * cubic * root) / (a + 4 * cubic);
        if (!(next < root))
            return copysign(root, c);
        root = next;
    }
}

/* The linear law that gives the same inflow and wall temperature as the full one, for a node at
 * `node` behind a `resistance` (distance over conductivity, from 0 to infinity). Its slope is
 * Newton's. Below the ambient it is the steeper chord, with which a cold body cannot overshoot. */
static inline LinearLaw wall_law_linearise(ExchangeLaw law, double node, double resistance)
{
    LinearLaw linear = {law.flux + law.transfer * law.ambient, law.transfer};
    if (law.emissivity == 0)
        return linear;
    const double emission = law.emissivity * STEFAN_BOLTZMANN, conductance = 1 / resistance;
    const double far = law.ambient - law.absolute_zero, inner = node - law.absolute_zero;
    const double gain = law.flux + law.transfer * far + emission * fourth_power(far);
    const double wall = isinf(conductance) ? inner
                                           : quartic_root(conductance + law.transfer, emission,
                                                          gain + conductance * inner);
    /* At absolute zero there would be no slope at all, so one kelvin is the least. */
    const double near = fabs(wall), warmer = greater(greater(near, far), 1);
    const double slope = emission * (warmer + near) * (warmer * warmer + near * near);
    linear.flux +=
        emission * (fourth_power(far) - fourth_power(wall)) + slope * (wall + law.absolute_zero);
    linear.transfer += slope;
    return linear;
}
