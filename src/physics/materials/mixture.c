#include "physics/materials/mixture.h"

#include "base/numbers.h"
#include "physics/common/presence.h"

#include <float.h>
#include <math.h>

enum { MOST_ITERATIONS = 200 };

double mixture_share(const Mixture *mixture, ptrdiff_t at)
{
    double counted = 0, others = 0;
    for (int m = 0; mixture->only && m < mixture->count; m++)
        *(mixture->only[m] ? &counted : &others) += presence(mixture->geometry, m, at);
    return counted > 0 && others > 0 ? counted : 1;
}

static double share_of(const Mixture *mixture, int material, ptrdiff_t at)
{
    const double share = presence(mixture->geometry, material, at);
    if (!mixture->only)
        return share;
    const double counted = mixture_share(mixture, at);
    return counted == 1 ? share : mixture->only[material] * share / counted;
}

static void add_melting(MixturePoint *point, const Melting *melting, double latent,
                        double temperature)
{
    const double range = melting->liquidus - melting->solidus;
    point->enthalpy += latent * melting_fraction(melting, temperature, 0);
    point->phase += (temperature >= melting->solidus) + (temperature > melting->liquidus);
    if (temperature < melting->solidus || temperature > melting->liquidus)
        return;
    point->latent += latent;
    if (range > 0)
        point->latent_slope += latent / range;
    else
        point->jump += latent;
}

static CurvePoint curve_at(const HeatCurve *curve, ptrdiff_t at, double temperature)
{
    return curve->capacity > 0
               ? (CurvePoint){curve->capacity * temperature, curve->capacity, curve->latent}
               : heat_curve_at(curve, at, temperature);
}

MixturePoint mixture_at(const Mixture *mixture, ptrdiff_t at, double temperature)
{
    MixturePoint point = {0};
    bool closed = true;
    for (int m = 0; m < mixture->count; m++) {
        const double share = share_of(mixture, m, at);
        if (!(share > 0))
            continue;
        const HeatCurve *curve = &mixture->curves[m];
        const CurvePoint own = curve_at(curve, at, temperature);
        point.enthalpy += share * own.sensible;
        point.capacity += share * own.capacity;
        if (curve->melting && mixture->molten)
            point.enthalpy += share * own.latent;
        else if (curve->melting)
            add_melting(&point, curve->melting, share * own.latent, temperature);
        closed = false;
    }
    return closed ? (MixturePoint){.enthalpy = temperature, .capacity = 1} : point;
}

typedef struct {
    double low, high;
} Bounds;

/* The kinks on either side of an enthalpy, which are equal if it lies on one. */
static Bounds find_branch(const Mixture *mixture, ptrdiff_t at, double enthalpy)
{
    Bounds bounds = {-INFINITY, INFINITY};
    for (int m = 0; !mixture->molten && m < mixture->count; m++) {
        const Melting *melting = mixture->curves[m].melting;
        for (int end = 0; melting && end < 2 && share_of(mixture, m, at) > 0; end++) {
            const double kink = end ? melting->liquidus : melting->solidus;
            if (kink <= bounds.low || kink >= bounds.high)
                continue;
            const MixturePoint point = mixture_at(mixture, at, kink);
            if (enthalpy >= point.enthalpy)
                bounds.low = kink;
            if (enthalpy <= point.enthalpy + point.jump)
                bounds.high = kink;
        }
    }
    return bounds;
}

/* The inverse of a curve of straight pieces. */
static double straight_temperature(const HeatCurve *curve, bool molten, double enthalpy)
{
    const Melting *melting = curve->melting;
    const double solid = enthalpy / curve->capacity,
                 liquid = (enthalpy - curve->latent) / curve->capacity;
    if (!melting || molten || liquid > melting->liquidus)
        return liquid;
    if (solid <= melting->solidus)
        return solid;
    const double range = melting->liquidus - melting->solidus;
    const double whole = range + curve->latent / curve->capacity;
    return range > 0 ? lesser(melting->solidus + range * (solid - melting->solidus) / whole,
                              melting->liquidus)
                     : melting->solidus;
}

/* Newton's method, which falls back on bisection where it would leave the bounds. */
double mixture_temperature(const Mixture *mixture, ptrdiff_t at, double enthalpy, double guess)
{
    /* A temperature at which the capacity is unsound stays, for the check to name. */
    if (!isfinite(enthalpy))
        return isnan(mixture_at(mixture, at, guess).capacity) ? guess : enthalpy;
    if (mixture->count == 1 && mixture->curves->capacity > 0 && share_of(mixture, 0, at) == 1)
        return straight_temperature(mixture->curves, mixture->molten, enthalpy);
    Bounds bounds = find_branch(mixture, at, enthalpy);
    if (bounds.low == bounds.high)
        return bounds.low;
    double temperature = isfinite(guess) ? guess : 0;
    if (temperature <= bounds.low)
        temperature = bounds.low + greater(DBL_EPSILON * fabs(bounds.low), 1e-100);
    if (temperature >= bounds.high)
        temperature = bounds.high - greater(DBL_EPSILON * fabs(bounds.high), 1e-100);
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        const MixturePoint point = mixture_at(mixture, at, temperature);
        const double slope = point.capacity + point.latent_slope, lack = enthalpy - point.enthalpy;
        if (!isfinite(lack + slope))
            return temperature;
        const double next = temperature + lack / slope;
        if (fabs(lack) <= 4 * DBL_EPSILON * (fabs(enthalpy) + slope * fabs(temperature)))
            return lesser(greater(next, bounds.low), bounds.high);
        *(lack > 0 ? &bounds.low : &bounds.high) = temperature;
        temperature =
            next >= bounds.low && next <= bounds.high ? next : (bounds.low + bounds.high) / 2;
    }
    return temperature;
}

double mixture_room(const Mixture *mixture, ptrdiff_t at, double temperature, double change)
{
    double room = INFINITY;
    for (int m = 0; !mixture->molten && m < mixture->count; m++) {
        const Melting *melting = mixture->curves[m].melting;
        if (!melting || !(share_of(mixture, m, at) > 0))
            continue;
        const double gap =
            change > 0 ? melting->solidus - temperature : temperature - melting->liquidus;
        room = gap > 0 ? lesser(gap, room) : room;
    }
    return room;
}

static double clamped(double share)
{
    return lesser(greater(share, 0), 1);
}

double mixture_progress(MixturePoint point, double enthalpy)
{
    return point.jump > 0 ? clamped((enthalpy - point.enthalpy) / point.jump) : 0;
}

/* A flow that feels the front needs it to pass smoothly through a cell, whatever the range. */
static double liquid_of(const Mixture *mixture, const Melting *melting, Warmth warmth)
{
    const double range = melting ? melting->liquidus - melting->solidus : INFINITY;
    if (melting && (range == 0 || mixture->molten) && warmth.spread > range)
        return clamped(0.5 + (warmth.temperature - (melting->solidus + range / 2)) / warmth.spread);
    return melting_fraction(melting, warmth.temperature, warmth.progress);
}

static double enthalpy_of(const Mixture *mixture, ptrdiff_t at, Warmth warmth)
{
    double enthalpy = 0;
    for (int m = 0; m < mixture->count; m++) {
        const double share = share_of(mixture, m, at);
        if (!(share > 0))
            continue;
        const HeatCurve *curve = &mixture->curves[m];
        const CurvePoint own = heat_curve_at(curve, at, warmth.temperature);
        enthalpy +=
            share * (own.sensible + own.latent * liquid_of(mixture, curve->melting, warmth));
    }
    return enthalpy;
}

double mixture_field(const Mixture *mixture, ptrdiff_t at, int field, Warmth warmth)
{
    if (field == FIELD_ENTHALPY)
        return enthalpy_of(mixture, at, warmth);
    double liquid = 0, fusible = 0;
    const Melting *first = NULL;
    for (int m = 0; m < mixture->count; m++) {
        const Melting *melting = mixture->curves[m].melting;
        const double share = melting ? share_of(mixture, m, at) : 0;
        liquid += share * liquid_of(mixture, melting, warmth);
        fusible += share;
        first = first ? first : melting;
    }
    if (field == FIELD_LIQUID_FRACTION)
        return liquid;
    /* A material's formulas are also read at the nodes just outside it. */
    return fusible > 0 ? liquid / fusible : liquid_of(mixture, first, warmth);
}
