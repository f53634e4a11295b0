#include "run/monitors.h"

#include "base/hash.h"
#include "run/monitor_gauge.h"
#include "run/monitor_statistic.h"

#include <math.h>
#include <string.h>

/* What a checkpoint keeps of a statistic. */
typedef struct {
    double definition; /* a hash, so that a resume does not continue another quantity's past */
    Running running;
} History;

typedef struct {
    const MonitorSpec *spec;
    Gauge *gauge;  /* NULL for a formula of other monitors */
    bool followed; /* needed after every step */
    double definition;
    History history;
} Monitor;

struct Monitors {
    const Case *spec;
    Fields *fields;
    Monitor *items;
    double *values;
    Tally *tallies; /* of the gauges that await a reduction */
    bool every_step, stop;
};

static double definition_of(const MonitorSpec *spec)
{
    const Locus *locus = &spec->locus;
    const double numbers[] = {spec->kind,   spec->subject,   spec->nth,       spec->after,
                              locus->side,  locus->fixed[0], locus->fixed[1], locus->fixed[2],
                              locus->at[0], locus->at[1],    locus->at[2]};
    const char *text = spec->formula ? spec->formula->text : "";
    uint32_t hash = hash_bytes(HASH_START, numbers, sizeof numbers);
    if (locus->region != NO_REGION)
        hash = hash_bytes(hash, &locus->region, sizeof locus->region);
    if (spec->kind == MONITOR_TORQUE)
        hash = hash_bytes(hash_bytes(hash, spec->direction, sizeof spec->direction), spec->about,
                          sizeof spec->about);
    return hash_bytes(hash, text, strlen(text));
}

static void follow_inputs(Monitors *monitors, const Formula *formula)
{
    for (int v = 0; formula && v < formula->variable_count; v++)
        if (formula->variables[v].kind == VARIABLE_MONITOR)
            monitors->items[formula->variables[v].index].followed = true;
}

static void choose_followed(Monitors *monitors)
{
    monitors->every_step = monitors->spec->stop_when != NULL;
    follow_inputs(monitors, monitors->spec->stop_when);
    for (int m = monitors->spec->monitor_count - 1; m >= 0; m--) {
        Monitor *monitor = &monitors->items[m];
        monitor->followed |= monitor->spec->statistic != STATISTIC_NONE;
        monitors->every_step |= monitor->followed;
        if (monitor->followed)
            follow_inputs(monitors, monitor->spec->formula);
    }
}

static bool create_monitor(Monitor *monitor, const Case *spec, Model *model, Arena *arena,
                           Error *error)
{
    if (monitor->spec->statistic != STATISTIC_NONE) {
        monitor->definition = definition_of(monitor->spec);
        state_add_numbers(model_state(model),
                          arena_format(arena, "statistic.%s", monitor->spec->name),
                          (double *)&monitor->history, sizeof(History) / sizeof(double));
    }
    if (monitor->spec->kind == MONITOR_FORMULA)
        return true;
    monitor->gauge = gauge_create(spec, monitor->spec, model, arena, error);
    return monitor->gauge != NULL;
}

Monitors *monitors_create(const Case *spec, Model *model, Arena *arena, Error *error)
{
    const Team *team = model_grid(model)->block.team;
    const size_t count = (size_t)spec->monitor_count;
    Monitors *monitors = arena_allocate(arena, 1, sizeof *monitors);
    Monitors parts = {.spec = spec,
                      .fields = model_fields(model),
                      .items = arena_allocate(arena, count, sizeof(Monitor)),
                      .values = arena_allocate(arena, count, sizeof(double)),
                      .tallies = arena_allocate(arena, count, sizeof(Tally))};
    if (!team_allocated(team, arena, error))
        return NULL;
    *monitors = parts;
    for (size_t m = 0; m < count; m++) {
        monitors->values[m] = NAN;
        monitors->items[m].spec = &spec->monitors[m];
        if (!create_monitor(&monitors->items[m], spec, model, arena, error))
            return NULL;
    }
    choose_followed(monitors);
    monitors->fields->monitors = monitors->values;
    arena->exhausted |= model_state(model)->arena->exhausted;
    return team_allocated(team, arena, error) ? monitors : NULL;
}

/* One evaluation. Monitors before `finished` have their values. */
typedef struct {
    double time;
    bool all;
    int finished, tallied;
} Pass;

static bool takes_part(const Monitor *monitor, const Pass *pass)
{
    return pass->all || monitor->followed;
}

double monitors_combine(const Formula *formula, const double *values, double time)
{
    if (formula_is_constant(formula))
        return formula->value;
    const double *inputs[FORMULA_MAX_VARIABLES];
    for (int v = 0; v < formula->variable_count; v++) {
        Variable variable = formula->variables[v];
        inputs[v] = variable.kind == VARIABLE_MONITOR ? &values[variable.index] : &time;
    }
    double value;
    formula_evaluate(formula, 1, inputs, &value);
    return value;
}

static double update_statistic(Monitor *monitor, Sample sample)
{
    if (monitor->history.definition != monitor->definition)
        monitor->history = (History){.definition = monitor->definition};
    running_add(&monitor->history.running, monitor->spec->after, sample);
    return running_value(&monitor->history.running, monitor->spec->statistic);
}

/* Gives the monitors before `end` their values, with one reduction. */
static void finish_until(Monitors *monitors, Pass *pass, int end)
{
    if (pass->tallied > 0)
        team_merge(monitors->fields->cells->block.team, monitors->tallies, pass->tallied);
    const Tally *total = monitors->tallies;
    for (int m = pass->finished; m < end; m++) {
        Monitor *monitor = &monitors->items[m];
        if (!takes_part(monitor, pass))
            continue;
        double value = monitor->gauge
                           ? gauge_read(monitor->gauge, total++)
                           : monitors_combine(monitor->spec->formula, monitors->values, pass->time);
        if (monitor->spec->statistic != STATISTIC_NONE)
            value = update_statistic(monitor, (Sample){pass->time, value});
        /* One spelling each for NaN and zero. */
        monitors->values[m] = isnan(value) ? NAN : value + 0.0;
    }
    pass->finished = end;
    pass->tallied = 0;
}

static void evaluate(Monitors *monitors, Pass pass)
{
    const Case *spec = monitors->spec;
    for (int m = 0; m < spec->monitor_count; m++) {
        Monitor *monitor = &monitors->items[m];
        if (!monitor->gauge || !takes_part(monitor, &pass))
            continue;
        if (formula_uses(monitor->spec->formula, VARIABLE_MONITOR))
            finish_until(monitors, &pass, m);
        monitors->tallies[pass.tallied++] = gauge_collect(monitor->gauge, pass.time);
    }
    finish_until(monitors, &pass, spec->monitor_count);
    monitors->stop =
        spec->stop_when && fabs(monitors_combine(spec->stop_when, monitors->values, pass.time)) > 0;
}

void monitors_evaluate(Monitors *monitors, double time)
{
    evaluate(monitors, (Pass){.time = time, .all = true});
}

void monitors_follow(Monitors *monitors, double time)
{
    evaluate(monitors, (Pass){.time = time});
}

bool monitors_every_step(const Monitors *monitors)
{
    return monitors->every_step;
}

const double *monitors_values(const Monitors *monitors)
{
    return monitors->values;
}

bool monitors_stop(const Monitors *monitors)
{
    return monitors->stop;
}
