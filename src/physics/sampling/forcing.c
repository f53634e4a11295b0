#include "physics/sampling/forcing.h"

#include "base/formula_native.h"
#include "base/numbers.h"
#include "case/point_source.h"
#include "physics/common/step.h"

#include <math.h>

enum { POINTS = 32, CANDIDATES = 128 * POINTS, CANDIDATE_TIMES = 32 };

/* A formula is looked at this often in a run, however long the steps, so that none jumps a pulse.
 */
enum { LOOKS = 1 << 17, LOOKS_IN_SPACE = 1 << 14 };

/* The share of its swing by which a formula may leave its chord: about 100 steps a period. */
static const double STRAIGHTNESS = 2.5e-4;

struct Signal {
    Signal *next;
    const Formula *formula;
    int points, looks;
    double position[AXES][POINTS];
    double swing; /* the largest range over the run at any point */
};

/* Steps by an irrational share fill an interval evenly and fall in with no period. */
static double scattered(int index, int axis)
{
    const double irrational[] = {0.8191725133961645, 0.6710436067037893, 0.5497004779019703};
    return fmod(0.5 + index * irrational[axis], 1);
}

/* Only the dependence on time is wanted. Fields stand in as odd numbers, which differ so that
 * factors such as 1 - C or A - B do not vanish. */
static void evaluate(const Signal *signal, double time, double *values)
{
    double uniform[FORMULA_MAX_VARIABLES][POINTS];
    const double *inputs[FORMULA_MAX_VARIABLES];
    for (int v = 0; v < signal->formula->variable_count; v++) {
        const Variable *variable = &signal->formula->variables[v];
        const double value = variable->kind == VARIABLE_TIME ? time : 1 / (1.37 + v);
        for (int p = 0; p < signal->points; p++)
            uniform[v][p] = value;
        inputs[v] =
            variable->kind == VARIABLE_COORDINATE ? signal->position[variable->index] : uniform[v];
    }
    formula_evaluate(signal->formula, signal->points, inputs, values);
}

/* The range of the values at each point. */
static void survey(const Signal *signal, double end, int times, double *swings)
{
    double least[POINTS], most[POINTS], values[POINTS];
    evaluate(signal, 0, least);
    evaluate(signal, 0, most);
    for (int n = 0; n < times; n++) {
        evaluate(signal, end * scattered(n, 0), values);
        for (int p = 0; p < signal->points; p++) {
            least[p] = fmin(least[p], values[p]);
            most[p] = fmax(most[p], values[p]);
        }
    }
    for (int p = 0; p < signal->points; p++)
        swings[p] =
            isfinite(most[p] - least[p]) ? fmax(most[p] - least[p], 1e-9 * fabs(most[p])) : 0;
}

static void scatter_points(Signal *signal, const Grid *cells, int side, int first)
{
    for (int a = 0; a < AXES; a++) {
        const Axis *axis = &cells->axis[a];
        for (int p = 0; p < POINTS; p++) {
            double share = side != NO_SIDE && side_axis(side) == a ? side_is_upper(side)
                                                                   : scattered(first + p, a);
            signal->position[a][p] = axis->from + share * (axis->to - axis->from);
        }
    }
}

/* A point moves to a candidate that changes far more, so that a small heater is not overlooked. */
static void choose_points(Signal *signal, const Grid *cells, int side, double end)
{
    Signal trial = *signal;
    double best[POINTS], swings[POINTS];
    for (int first = 0; first < CANDIDATES; first += POINTS) {
        scatter_points(&trial, cells, side, first);
        survey(&trial, end, CANDIDATE_TIMES, swings);
        for (int p = 0; p < POINTS; p++) {
            if (first > 0 && swings[p] <= 10 * best[p])
                continue;
            best[p] = swings[p];
            for (int a = 0; a < AXES; a++)
                signal->position[a][p] = trial.position[a][p];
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
    const bool in_space = formula_uses(formula, VARIABLE_COORDINATE);
    *signal = (Signal){.next = forcing->signals,
                       .formula = formula,
                       .points = in_space ? POINTS : 1,
                       .looks = in_space ? LOOKS_IN_SPACE : LOOKS};
    if (in_space)
        choose_points(signal, &setting->cells, side, forcing->end);
    double swings[POINTS];
    survey(signal, forcing->end, signal->looks, swings);
    for (int p = 0; p < signal->points; p++)
        signal->swing = fmax(signal->swing, swings[p]);
    forcing->signals = signal;
    if (formula_is_native(formula))
        forcing->team = setting->team;
}

static void watch_boundary(Forcing *forcing, Setting *setting, const BoundarySpec *entry)
{
    watch(forcing, setting, entry->motion.amount, entry->side);
    for (int a = 0; a < AXES; a++)
        watch(forcing, setting, entry->motion.vector[a], entry->side);
    for (int n = 0; n < setting->spec->transported_count; n++) {
        const ScalarCondition *c = &entry->transported[n];
        const Formula *formulas[] = {c->value,   c->flux,   c->transfer,
                                     c->ambient, c->inflow, c->emissivity};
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
        watch(forcing, setting, spec->flow.rate[a], NO_SIDE);
    }
    watch(forcing, setting, spec->flow.stream_function, NO_SIDE);
    for (int n = 0; n < spec->material_count; n++) {
        const Formula *const *conductivity = spec->materials[n].conductivity;
        for (int a = 0; a < AXES; a++)
            if (a == 0 || conductivity[a] != conductivity[0])
                watch(forcing, setting, conductivity[a], NO_SIDE);
        watch(forcing, setting, spec->materials[n].heat_source, NO_SIDE);
        watch(forcing, setting, spec->materials[n].permeability, NO_SIDE);
        watch(forcing, setting, spec->materials[n].forchheimer, NO_SIDE);
    }
    for (int n = 0; n < spec->transported_count; n++) {
        watch(forcing, setting, spec->transported[n].diffusivity, NO_SIDE);
        watch(forcing, setting, spec->transported[n].source, NO_SIDE);
        for (int p = 0; p < spec->transported[n].point_count; p++)
            watch(forcing, setting, spec->transported[n].points[p].rate, NO_SIDE);
        for (int a = 0; a < AXES; a++)
            watch(forcing, setting, spec->transported[n].drift.prescribed[a], NO_SIDE);
    }
    for (int n = 0; n < spec->boundary_count; n++)
        watch_boundary(forcing, setting, &spec->boundaries[n]);
}

void forcing_copy(Forcing *forcing, const Forcing *original, Arena *arena)
{
    *forcing = *original;
    for (Signal **link = &forcing->signals; *link; link = &(*link)->next) {
        const Signal *signal = *link;
        if (!(*link = arena_allocate(arena, 1, sizeof *signal)))
            return;
        **link = *signal;
    }
}

static bool is_straight(const Signal *signal, double time, double step, double end)
{
    const int looks = 4 + (int)(signal->looks * step / end);
    double first[POINTS], last[POINTS], between[POINTS];
    evaluate(signal, time, first);
    evaluate(signal, time + step, last);
    for (int n = 0; n < looks; n++) {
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
        while (step > STEP_SHORTEST * forcing->end &&
               !is_straight(signal, time, step, forcing->end))
            step *= 0.8;
    return forcing->team ? -team_max(forcing->team, -step) : step;
}
