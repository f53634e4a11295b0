/* One cell of the limited Z-scheme of Kashchenko, Matsievsky and Viktorov. With primes at the new
 * time, the value that leaves cell j is n'(j) + F/2, where F limits the two diagonal differences
 * a = n(j) - n'(j-1) and b = n(j+1) - n'(j). */
#pragma once

#include "base/numbers.h"
#include "transport/convection.h"

#include <math.h>

/* Less than this counts as zero, which keeps the tails of a front out of slow subnormal numbers. */
static const double Z_NEGLIGIBLE = 1e-100;

ALWAYS_INLINE double z_newton_step(double a, double b, double feedback, double root)
{
    const double ahead = b + feedback * root, inverse = 1 / sqrt(a * a + ahead * ahead);
    const double cosine = a * inverse, scaled = M_SQRT2 * cosine;
    return root - (root - scaled * ahead) / (1 - feedback * scaled * cosine * cosine);
}

/* The one root of F = limiter(a, b + feedback*F), for a, b > 0 and a feedback under 1/2. */
ALWAYS_INLINE double z_limited(Convection scheme, double a, double b, double feedback)
{
    if (scheme == CONVECTION_Z_MINMOD)
        return lesser(a, b / (1 - feedback));
    if (scheme == CONVECTION_Z_SUPERBEE)
        return greater(lesser(2 * a, b / (1 - feedback)), lesser(a, 2 * b / (1 - 2 * feedback)));
    const double linear = a * (1 - 2 * feedback) + b;
    double root = 4 * a * b / (linear + sqrt(linear * linear + 8 * feedback * a * b));
    if (scheme == CONVECTION_Z_VAN_LEER)
        return root;
    /* This limiter is concave and lies under van Leer's, so Newton's steps fall to its root. */
    root = z_newton_step(a, b, feedback, z_newton_step(a, b, feedback, root));
    return z_newton_step(a, b, feedback, z_newton_step(a, b, feedback, root));
}

/* What a cell hands to the next: the value on the face between them, and its own new value. */
typedef struct {
    double face, value;
} ZHandover;

typedef struct {
    double behind, own, ahead; /* the old values */
    double mass, in, out;      /* what the cell holds, and what crosses its faces along the march */
} ZCell;

/* `span` is 1, or 2 where the upwind value lies on a boundary, half a cell away. */
ALWAYS_INLINE ZHandover z_through(Convection scheme, ZCell cell, ZHandover upwind, double span)
{
    const double inverse = 1 / (cell.mass + cell.in), feedback = 0.5 * cell.out * inverse;
    const double change = cell.in * inverse * (upwind.face - cell.own);
    const double a = cell.own - upwind.value, b = cell.ahead - cell.own - change;
    const double sign = copysign(1, a);
    const double root = z_limited(scheme, greater(span * fabs(a), Z_NEGLIGIBLE),
                                  greater(fabs(b), Z_NEGLIGIBLE), feedback);
    /* Beyond a Courant number of 1, the root could take the cell past its upwind neighbour. */
    const double room = greater(fabs(a) + sign * change, 0) / feedback;
    const double limited = lesser(fabs(a), sign * b) > Z_NEGLIGIBLE ? sign * lesser(root, room) : 0;
    const double value = cell.own + (change - feedback * limited);
    const double face = value + 0.5 * limited;
    return (ZHandover){fabs(face) < Z_NEGLIGIBLE ? 0 : face, value};
}

/* A cell that nothing enters starts the marches both ways, with a slope from the old values. */
ALWAYS_INLINE ZHandover z_spring(ZCell cell)
{
    const double a = cell.own - cell.behind, b = cell.ahead - cell.own;
    const double half = 0.5 * (greater(lesser(a, b), 0) + lesser(greater(a, b), 0));
    return (ZHandover){cell.own + half,
                       cell.own - half * (cell.in + cell.out) / (cell.mass + cell.in - cell.out)};
}
