/* What a unit volume of one material stores: the integral of density times heat capacity from
 * T = 0, and its latent heat. */
#pragma once

#include "physics/materials/capacity.h"

/* From `from` to the next panel, the capacity is a parabola in T - origin. */
typedef struct {
    double from, origin, stored, capacity[3];
} Panel;

/* A formula that does not depend on T, at each cell. */
typedef struct {
    Sampler *sampler;
    double *values;
} CellInput;

/* A factor is `scale`, if it does not depend on T, and otherwise `formula` of T and its inputs. */
typedef struct {
    CellInput scale;
    const Formula *formula;
    CellInput inputs[FORMULA_MAX_VARIABLES];
} CurveFactor;

typedef struct {
    const Melting *melting; /* or NULL */
    CurveFactor factors[FACTORS];
    bool uses_fields; /* other than T */

    /* A curve that has one shape in all cells is tabulated; any other is integrated on demand. */
    Panel *panels;
    int panel_count;
    double latent;
    double capacity; /* where it is one constant; else 0 */
} HeatCurve;

typedef struct {
    double sensible, capacity; /* its derivative */
    double latent;             /* of complete melting */
} CurvePoint;

/* Memory failure shows in the arena. */
void heat_curve_create(HeatCurve *curve, Setting *setting, const MaterialSpec *material);

/* Collective. Takes the present fields. */
void heat_curve_refresh(HeatCurve *curve);

/* For the cell at index `at`, from any thread. Where a tabulated capacity is undefined or not
 * positive, the last sound value stands in for it, so that an iteration may stray there. */
CurvePoint heat_curve_at(const HeatCurve *curve, ptrdiff_t at, double temperature);

/* The liquid fraction; at a sharp melting point it is `on_point`. */
static inline double melting_fraction(const Melting *melting, double temperature, double on_point)
{
    if (!melting || temperature < melting->solidus)
        return 0;
    if (temperature > melting->liquidus)
        return 1;
    const double range = melting->liquidus - melting->solidus;
    return range > 0 ? (temperature - melting->solidus) / range : on_point;
}
