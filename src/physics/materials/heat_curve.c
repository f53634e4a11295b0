#include "physics/materials/heat_curve.h"

#include "base/formula_compile.h"
#include "base/numbers.h"

#include <math.h>

enum { GAUSS_POINTS = 4, GAUSS_PANELS = 4, POINTS = GAUSS_POINTS * GAUSS_PANELS, DEEPEST = 24 };

/* Panels are at most this share of |T| wide, or of one degree, so as not to miss a narrow peak.
 * They are halved until a parabola fits. */
static const double FINE_WIDTH = 2e-3, FINE_UP_TO = 1e4, COARSE_WIDTH = 0.1, FARTHEST = 1e12;
static const double FIT = 1e-9;

static bool is_thermal(Variable variable)
{
    return variable.kind == VARIABLE_FIELD &&
           (variable.index == FIELD_TRANSPORTED || variable.index == FIELD_MELTED_SHARE);
}

static int thermal_variables(const Formula *formula)
{
    int count = 0;
    for (int v = 0; v < formula->variable_count; v++)
        count += is_thermal(formula->variables[v]);
    return count;
}

typedef struct {
    int count;
    double temperature[POINTS], liquid[POINTS];
} Samples;

static void multiply(const CurveFactor *factor, ptrdiff_t at, const Samples *samples,
                     double *product)
{
    const Formula *formula = factor->formula;
    if (!formula)
        return;
    double repeated[FORMULA_MAX_VARIABLES][POINTS], values[POINTS];
    const double *arguments[FORMULA_MAX_VARIABLES];
    for (int v = 0; v < formula->variable_count; v++) {
        const double *input = factor->inputs[v].values;
        for (int p = 0; input && p < samples->count; p++)
            repeated[v][p] = input[at];
        const bool is_temperature = formula->variables[v].index == FIELD_TRANSPORTED;
        arguments[v] = input            ? repeated[v]
                       : is_temperature ? samples->temperature
                                        : samples->liquid;
    }
    if (!formula_is_constant(formula))
        formula_evaluate(formula, samples->count, arguments, values);
    for (int p = 0; p < samples->count; p++) {
        const double value = formula_is_constant(formula) ? formula->value : values[p];
        product[p] *= value > 0 && isfinite(value) ? value : NAN;
    }
}

/* The product of the first `count` factors, without their scales; NaN where it is unsound. */
static void evaluate(const HeatCurve *curve, int count, ptrdiff_t at, const Samples *samples,
                     double *product)
{
    for (int p = 0; p < samples->count; p++)
        product[p] = 1;
    for (int f = 0; f < count; f++)
        multiply(&curve->factors[f], at, samples, product);
}

typedef struct {
    double from, to;
} Interval;

/* The ends belong to the interval's own side of a sharp melting point. */
static double liquid_within(const HeatCurve *curve, Interval interval, double temperature)
{
    const Melting *melting = curve->melting;
    return melting_fraction(melting, temperature,
                            melting && greater(interval.from, interval.to) > melting->solidus);
}

static double gauss_mean(const HeatCurve *curve, int factors, ptrdiff_t at, Interval temperature,
                         Interval liquid)
{
    static const double nodes[] = {0.06943184420297371, 0.33000947820757187, 0.66999052179242813,
                                   0.93056815579702629};
    static const double weights[] = {0.17392742256872693, 0.32607257743127307, 0.32607257743127307,
                                     0.17392742256872693};
    Samples samples = {.count = POINTS};
    for (int p = 0; p < POINTS; p++) {
        const int panel = p / GAUSS_POINTS;
        const double along = (panel + nodes[p % GAUSS_POINTS]) / GAUSS_PANELS;
        samples.temperature[p] = temperature.from + along * (temperature.to - temperature.from);
        samples.liquid[p] = liquid.from + along * (liquid.to - liquid.from);
    }
    double values[POINTS], excess = 0;
    evaluate(curve, factors, at, &samples, values);
    for (int p = 0; p < POINTS; p++)
        excess += weights[p % GAUSS_POINTS] * (values[p] - values[0]);
    return values[0] + excess / GAUSS_PANELS;
}

static double latent_heat(const HeatCurve *curve, ptrdiff_t at)
{
    const Melting *melting = curve->melting;
    if (!melting)
        return 0;
    return melting->latent_heat * gauss_mean(curve, FACTOR_DENSITY + 1, at,
                                             (Interval){melting->solidus, melting->liquidus},
                                             (Interval){0, 1});
}

/* Where a march from `from` towards `to` must stop: there, or at a kink on the way. */
static double next_stop(const HeatCurve *curve, double from, double to)
{
    for (int end = 0; curve->melting && end < 2; end++) {
        const double kink = end ? curve->melting->liquidus : curve->melting->solidus;
        if (kink > lesser(from, to) && kink < greater(from, to))
            to = kink;
    }
    return to;
}

static CurvePoint integrate(const HeatCurve *curve, ptrdiff_t at, double temperature)
{
    CurvePoint point = {.latent = latent_heat(curve, at)};
    Interval piece = {0, 0};
    while (piece.from != temperature && isfinite(temperature)) {
        piece.to = next_stop(curve, piece.from, temperature);
        const Interval liquid = {liquid_within(curve, piece, piece.from),
                                 liquid_within(curve, piece, piece.to)};
        point.sensible += (piece.to - piece.from) * gauss_mean(curve, FACTORS, at, piece, liquid);
        piece.from = piece.to;
    }
    const Samples here = {1, {temperature}, {melting_fraction(curve->melting, temperature, 0)}};
    evaluate(curve, FACTORS, at, &here, &point.capacity);
    return point;
}

static double panel_integral(const Panel *panel, double temperature)
{
    const double s = temperature - panel->origin, *c = panel->capacity;
    return panel->stored + s * (c[0] + s * (c[1] / 2 + s * c[2] / 3));
}

static double panel_capacity(const Panel *panel, double temperature)
{
    const double s = temperature - panel->origin, *c = panel->capacity;
    return c[0] + s * (c[1] + s * c[2]);
}

/* Returns whether the parabola fits, or the capacity is unsound throughout. */
static bool fit_panel(const HeatCurve *curve, Interval interval, Panel *panel)
{
    enum { PROBES = 5 };
    const double width = interval.to - interval.from;
    Samples samples = {.count = PROBES};
    for (int p = 0; p < PROBES; p++) {
        samples.temperature[p] = p == PROBES - 1 ? interval.to : interval.from + width * p / 4;
        samples.liquid[p] = liquid_within(curve, interval, samples.temperature[p]);
    }
    double c[POINTS];
    evaluate(curve, FACTORS, 0, &samples, c);
    const double first = c[2] - c[0], second = c[4] - c[2];
    *panel = (Panel){
        lesser(interval.from, interval.to), interval.from,
        .capacity = {c[0], (3 * first - second) / width, 2 * (second - first) / (width * width)}};
    int unsound = 0;
    bool fits = true;
    for (int p = 0; p < PROBES; p++) {
        unsound += isnan(c[p]) != 0;
        fits &= fabs(panel_capacity(panel, samples.temperature[p]) - c[p]) <= FIT * c[p];
    }
    if (!fits) /* a jump, once it is too narrow to halve */
        *panel = (Panel){panel->from, panel->origin, .capacity = {unsound > 0 ? NAN : c[2]}};
    return fits || unsound == PROBES;
}

static bool uses_temperature(const HeatCurve *curve)
{
    for (int f = 0; f < FACTORS; f++)
        if (formula_uses_field(curve->factors[f].formula, FIELD_TRANSPORTED))
            return true;
    return false;
}

/* Marches from zero, up or down, and writes every `direction`th panel unless `panels` is NULL. */
static int march(const HeatCurve *curve, int direction, Panel *panels)
{
    const bool varies = uses_temperature(curve);
    int count = 0;
    for (Interval piece = {0, 0}; fabs(piece.from) < FARTHEST; piece.from = piece.to, count++) {
        const double size = greater(fabs(piece.from), 1);
        const double width =
            varies ? size * (size < FINE_UP_TO ? FINE_WIDTH : COARSE_WIDTH) : FARTHEST;
        piece.to = next_stop(curve, piece.from, piece.from + direction * width);
        Panel panel;
        for (int depth = 0; !fit_panel(curve, piece, &panel) && depth < DEEPEST &&
                            fabs(piece.to - piece.from) > 1e-10 * size;
             depth++)
            piece.to = (piece.from + piece.to) / 2;
        if (panels)
            panels[(ptrdiff_t)direction * count] = panel;
    }
    return count;
}

static void bridge_unsound_panels(Panel *panels, int count)
{
    int first = 0;
    while (first < count && isnan(panels[first].capacity[0]))
        first++;
    double last = first < count ? panel_capacity(&panels[first], panels[first].from) : 1;
    for (int p = 0; p < count; p++) {
        if (isnan(panels[p].capacity[0]))
            panels[p].capacity[0] = last;
        else if (p + 1 < count)
            last = panel_capacity(&panels[p], panels[p + 1].from);
    }
}

static void tabulate(HeatCurve *curve, Arena *arena)
{
    const int below = march(curve, -1, NULL), count = below + march(curve, 1, NULL);
    Panel *panels = arena_allocate(arena, (size_t)count, sizeof *panels);
    if (!panels)
        return;
    march(curve, -1, panels + below - 1);
    march(curve, 1, panels + below);
    bridge_unsound_panels(panels, count);
    for (int p = below + 1; p < count; p++)
        panels[p].stored = panel_integral(&panels[p - 1], panels[p].origin);
    for (int p = below - 2; p >= 0; p--)
        panels[p].stored = panel_integral(&panels[p + 1], panels[p].origin);
    curve->panels = panels;
    curve->panel_count = count;
    curve->latent = latent_heat(curve, 0);
    /* A melting point outside the density's table is never reached. */
    curve->latent = isnan(curve->latent) ? 0 : curve->latent;
}

static CellInput create_input(HeatCurve *curve, Setting *setting, const Formula *formula)
{
    const Lattice nodes = lattice_of_nodes(&setting->cells);
    curve->uses_fields |= formula_uses(formula, VARIABLE_FIELD);
    return (CellInput){sampler_create(formula, &nodes, &setting->fields, &setting->arena),
                       block_field(&setting->cells.block, &setting->arena)};
}

void heat_curve_create(HeatCurve *curve, Setting *setting, const MaterialSpec *material)
{
    *curve = (HeatCurve){.melting = material->melting};
    bool one_shape = true;
    for (int f = 0; f < FACTORS; f++) {
        const Formula *formula = capacity_factor(material, f);
        CurveFactor *factor = &curve->factors[f];
        if (!formula_is_constant(formula) && thermal_variables(formula) == 0) {
            factor->scale = create_input(curve, setting, formula);
            continue;
        }
        factor->formula = formula;
        one_shape &= thermal_variables(formula) == formula->variable_count;
        for (int v = 0; v < formula->variable_count; v++)
            if (!is_thermal(formula->variables[v]))
                factor->inputs[v] =
                    create_input(curve, setting,
                                 formula_of_variable(formula->text, formula->variables[v],
                                                     formula->origin, &setting->arena));
    }
    if (one_shape)
        tabulate(curve, &setting->arena);
    if (formula_is_constant(material->density) && formula_is_constant(material->heat_capacity))
        curve->capacity = material->density->value * material->heat_capacity->value;
}

static void refresh_input(CellInput input)
{
    if (input.sampler)
        sampler_fill_field(input.sampler, 0, input.values);
}

void heat_curve_refresh(HeatCurve *curve)
{
    for (const CurveFactor *factor = curve->factors; factor < curve->factors + FACTORS; factor++) {
        refresh_input(factor->scale);
        for (int v = 0; factor->formula && v < factor->formula->variable_count; v++)
            refresh_input(factor->inputs[v]);
    }
}

static CurvePoint look_up(const HeatCurve *curve, double temperature)
{
    int low = 0, high = curve->panel_count;
    while (high - low > 1) {
        const int middle = low + (high - low) / 2;
        if (curve->panels[middle].from <= temperature)
            low = middle;
        else
            high = middle;
    }
    const Panel *panel = &curve->panels[low];
    return (CurvePoint){panel_integral(panel, temperature), panel_capacity(panel, temperature),
                        curve->latent};
}

CurvePoint heat_curve_at(const HeatCurve *curve, ptrdiff_t at, double temperature)
{
    CurvePoint point =
        curve->panels ? look_up(curve, temperature) : integrate(curve, at, temperature);
    for (int f = 0; f < FACTORS; f++) {
        const double *scale = curve->factors[f].scale.values;
        if (!scale)
            continue;
        point.sensible *= scale[at];
        point.capacity *= scale[at] > 0 ? scale[at] : NAN;
        point.latent *= f == FACTOR_DENSITY ? scale[at] : 1;
    }
    return point;
}
