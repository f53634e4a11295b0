#include "study/noise.h"

#include "grid/vector.h"
#include "run/monitor_site.h"

#include <math.h>
#include <string.h>

static const double NOISE_OF_TOLERANCE = 2, ROUND_OFF = 1e-13;

static double noise_of_size(const Case *spec, double size)
{
    return (NOISE_OF_TOLERANCE * spec->solver.tolerance + ROUND_OFF) * fabs(size);
}

/* All components of the velocity have one scale, as in the residuals. */
static double field_size(Job *job, int field)
{
    const Fields *fields = model_fields(job->model);
    const bool velocity = field <= FIELD_W;
    double size = 0;
    for (int f = FIELD_U; velocity && f < FIELD_U + job->spec->grid.dimensions; f++) {
        const FieldView view = fields->view(fields->owner, f);
        size = fmax(size, range_magnitude(vector_range(&view.grid->block, view.values)));
    }
    const FieldView view = fields->view(fields->owner, field);
    return fmax(size, range_magnitude(vector_range(&view.grid->block, view.values)));
}

enum { RESPONSE, MEASURE, TALLIES };

typedef struct {
    Site site;
    Sampler *sampler;
    int field;
    double shift;
} Nudge;

static void nudge_row(const void *context, const Row *row)
{
    const Nudge *nudge = context;
    _Alignas(64) double values[ROW_MAX], shifted[ROW_MAX], measures[ROW_MAX];
    sampler_row(nudge->sampler, row, values);
    sampler_row_shifted(nudge->sampler, row, nudge->field, nudge->shift, shifted);
    site_measures(&nudge->site, row, measures);
    site_blank(&nudge->site, row, 0, measures);
    for (int i = 0; i < row->n; i++)
        values[i] = isfinite(shifted[i] - values[i]) ? fabs(shifted[i] - values[i]) : 0;
    tally_add_products(&row->tallies[RESPONSE], values, measures, row->n);
    tally_add(&row->tallies[MEASURE], measures, row->n);
}

static bool is_solved_field(Variable variable)
{
    return variable.kind == VARIABLE_FIELD && variable.derivative == NO_DERIVATIVE &&
           (variable.index <= FIELD_P ||
            (variable.index >= FIELD_TRANSPORTED && variable.index < FIELD_STATISTIC));
}

/* What its formula makes of the noise of each field. */
static double noise_of_fields(Job *job, const MonitorSpec *monitor, Arena *arena)
{
    Fields *fields = model_fields(job->model);
    const Formula *formula = monitor->formula;
    Nudge nudge = {0};
    site_create(&nudge.site, job->spec, monitor, fields, arena);
    nudge.sampler = sampler_create_for_results(formula, &nudge.site.lattice, fields, arena);
    if (!team_allocated(job->team, arena, job->error))
        return 0;
    cover_update(&nudge.site.cover, job->clock.time);
    double noise = 0;
    for (int v = 0; v < formula->variable_count; v++) {
        if (!is_solved_field(formula->variables[v]))
            continue;
        nudge.field = formula->variables[v].index;
        nudge.shift = noise_of_size(job->spec, field_size(job, nudge.field));
        sampler_refresh(nudge.sampler, job->clock.time);
        Tally sums[TALLIES] = {tally_empty(), tally_empty()};
        sweep_box_tallied(&fields->cells->block, nudge.site.lattice.box, nudge_row, &nudge, sums,
                          TALLIES);
        team_merge(job->team, sums, TALLIES);
        noise += tally_sum(&sums[RESPONSE]) /
                 (monitor->kind == MONITOR_INTEGRAL ? 1 : tally_sum(&sums[MEASURE]));
    }
    return noise;
}

/* What its formula makes of the noise of earlier monitors. */
static double noise_of_inputs(const Job *job, int monitor, const Reading *earlier, Arena *arena)
{
    const Formula *formula = job->spec->monitors[monitor].formula;
    double *values = arena_allocate(arena, (size_t)monitor + 1, sizeof *values);
    if (!team_allocated(job->team, arena, job->error) || !values)
        return 0;
    memcpy(values, monitors_values(job->monitors), (size_t)monitor * sizeof *values);
    const double value = monitors_combine(formula, values, job->clock.time);
    double noise = 0;
    for (int v = 0; v < formula->variable_count; v++) {
        const int input = formula->variables[v].index;
        if (formula->variables[v].kind != VARIABLE_MONITOR)
            continue;
        values[input] += earlier[input].noise;
        noise += fabs(monitors_combine(formula, values, job->clock.time) - value);
        values[input] = earlier[input].value;
    }
    return noise;
}

static bool keeps_units(const MonitorSpec *monitor)
{
    return monitor->statistic != STATISTIC_FREQUENCY && monitor->statistic != STATISTIC_RATE;
}

/* Of the largest flux of the same subject, or the largest load of the same kind. */
static double noise_of_kin(const Job *job, const MonitorSpec *monitor)
{
    double size = 0;
    for (int m = 0; m < job->spec->monitor_count; m++) {
        const MonitorSpec *other = &job->spec->monitors[m];
        if (other->kind == monitor->kind && keeps_units(other) &&
            (monitor->kind != MONITOR_FLUX || other->subject == monitor->subject))
            size = fmax(size, fabs(monitors_values(job->monitors)[m]));
    }
    return noise_of_size(job->spec, size);
}

static double inherited_noise(Job *job, int monitor, const Reading *earlier, Arena *arena)
{
    const MonitorSpec *spec = &job->spec->monitors[monitor];
    if (!keeps_units(spec) || spec->kind == MONITOR_CROSSING)
        return 0;
    if (spec->kind == MONITOR_FORMULA)
        return noise_of_inputs(job, monitor, earlier, arena);
    if (spec->kind == MONITOR_FLUX || monitor_is_load(spec))
        return noise_of_kin(job, spec);
    return spec->formula && !monitor_is_on_surface(job->spec, spec)
               ? noise_of_fields(job, spec, arena)
               : 0;
}

double noise_of_monitor(Job *job, int monitor, const Reading *earlier)
{
    Arena arena = {0};
    const double inherited = inherited_noise(job, monitor, earlier, &arena);
    arena_free(&arena);
    return fmax(noise_of_size(job->spec, monitors_values(job->monitors)[monitor]),
                isfinite(inherited) ? inherited : 0);
}
