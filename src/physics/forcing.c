#include "physics/forcing.h"

#include "base/numbers.h"

#include <math.h>

enum { POINTS = 32, SURVEY_TIMES = 256 };

/* The share of its swing by which a formula may leave its chord: about 100 steps a period. */
static const double STRAIGHTNESS = 2.5e-4;

/* A jump is crossed with a step of this share of the run. */
static const double SHORTEST_STEP = 1e-7;

struct Signal {
    Signal *next;
    const Formula *formula;
    int points;
    double position[AXES][POINTS];
    double swing; /* the largest range over the run at any point */
};

/* Steps by an irrational share fill an interval evenly and fall in with no period. */
static double scattered(int index, int axis)
{
    const double irrational[] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    return fmod(0.5 + index * irrational[axis], 1);
}

/* A field stands in as 1: only the dependence on time is wanted. */
static void evaluate(const Signal *signal, double time, double *values)
{
    double times[POINTS], ones[POINTS];
    for (int p = 0; p < POINTS; p++) {
        times[p] = time;
        ones[p] = 1;
    }
    const double *inputs[FORMULA_MAX_VARIABLES];
    for (int v = 0; v < signal->formula->variable_count; v++) {
        const Variable *variable = &signal->formula->variables[v];
        inputs[v] = variable->kind == VARIABLE_TIME ? times : ones;
        if (variable->kind == VARIABLE_COORDINATE)
            inputs[v] = signal->position[variable->index];
    }
    formula_evaluate(signal->formula, signal->points, inputs, values);
}

static void survey(Signal *signal, double end)
{
    double least[POINTS], most[POINTS], values[POINTS];
    evaluate(signal, 0, least);
    evaluate(signal, 0, most);
    for (int n = 0; n < SURVEY_TIMES; n++) {
        evaluate(signal, end * scattered(n, 0), values);
        for (int p = 0; p < signal->points; p++) {
            least[p] = fmin(least[p], values[p]);
            most[p] = fmax(most[p], values[p]);
            double round_off = 1e-9 * fabs(values[p]);
            if (isfinite(most[p] - least[p]))
                signal->swing = fmax(signal->swing, fmax(most[p] - least[p], round_off));
        }
    }
}

static void watch(Forcing *forcing, Setting *setting, const Formula *formula, int side)
{
    Signal *signal = formula_uses(formula, VARIABLE_TIME)
                         ? arena_allocate(&setting->arena, 1, sizeof *signal)
                         : NULL;
    if (!signal)
        return;
    *signal = (Signal){.next = forcing->signals,
                       .formula = formula,
                       .points = formula_uses(formula, VARIABLE_COORDINATE) ? POINTS : 1};
    for (int a = 0; a < AXES; a++) {
        const Axis *axis = &setting->cells.axis[a];
        for (int p = 0; p < POINTS; p++) {
            double share =
                side != NO_SIDE && side_axis(side) == a ? side_is_upper(side) : scattered(p, a);
            signal->position[a][p] = axis->from + share * (axis->to - axis->from);
        }
    }
    survey(signal, forcing->end);
    forcing->signals = signal;
}

static void watch_boundary(Forcing *forcing, Setting *setting, const BoundarySpec *entry)
{
    watch(forcing, setting, entry->motion.amount, entry->side);
    for (int a = 0; a < AXES; a++)
        watch(forcing, setting, entry->motion.vector[a], entry->side);
    for (int n = 0; n < setting->spec->transported_count; n++) {
        const ScalarCondition *c = &entry->transported[n];
        const Formula *formulas[] = {c->value, c->flux, c->transfer, c->ambient, c->inflow};
        for (size_t f = 0; f < sizeof formulas / sizeof(const Formula *); f++)
            watch(forcing, setting, formulas[f], entry->side);
    }
}

void forcing_create(Forcing *forcing, Setting *setting)
{
    const Case *spec = setting->spec;
    *forcing = (Forcing){.end = spec->time.end};
    for (int a = 0; a < AXES; a++) {
        watch(forcing, setting, spec->flow.prescribed[a], NO_SIDE);
        watch(forcing, setting, spec->flow.force[a], NO_SIDE);
    }
    watch(forcing, setting, spec->flow.stream_function, NO_SIDE);
    for (int n = 0; n < spec->material_count; n++) {
        watch(forcing, setting, spec->materials[n].conductivity, NO_SIDE);
        watch(forcing, setting, spec->materials[n].heat_source, NO_SIDE);
    }
    for (int n = 0; n < spec->transported_count; n++) {
        watch(forcing, setting, spec->transported[n].diffusivity, NO_SIDE);
        watch(forcing, setting, spec->transported[n].source, NO_SIDE);
    }
    for (int n = 0; n < spec->boundary_count; n++)
        watch_boundary(forcing, setting, &spec->boundaries[n]);
}

static bool is_straight(const Signal *signal, double time, double step)
{
    double first[POINTS], last[POINTS], between[POINTS];
    evaluate(signal, time, first);
    evaluate(signal, time + step, last);
    for (int n = 0; n < 4; n++) {
        double share = scattered(n, 1);
        evaluate(signal, time + share * step, between);
        for (int p = 0; p < signal->points; p++)
            if (fabs(between[p] - first[p] - share * (last[p] - first[p])) >
                STRAIGHTNESS * signal->swing)
                return false;
    }
    return true;
}

double forcing_step_limit(const Forcing *forcing, double time, double step)
{
    for (const Signal *signal = forcing->signals; signal; signal = signal->next)
        while (step > SHORTEST_STEP * forcing->end && !is_straight(signal, time, step))
            step *= 0.8;
    return step;
}
