#include "physics/scalars/source.h"

#include "base/formula_native.h"
#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/common/presence.h"
#include "physics/sampling/initial.h"
#include "physics/scalars/point_sources.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

static const double DIFFERENCE_STEP = 1e-7;

/* Whether a formula has only arithmetic: no function, table or comparison. */
static bool is_arithmetic(const char *text)
{
    char last = ' ';
    for (; *text; text++) {
        bool ends_name = isalnum((unsigned char)last) || last == '_' || (last & 0x80);
        if (strchr("<>=!&|?", *text) || (*text == '(' && ends_name))
            return false;
        if (!isspace((unsigned char)*text))
            last = *text;
    }
    return true;
}

/* An arithmetic formula of one variable that is straight through these points is so everywhere. */
static bool is_straight(const Formula *formula, int field, double *constant, double *slope)
{
    const Variable *variable = formula->variables;
    if (formula->variable_count != 1 || variable->kind != VARIABLE_FIELD ||
        variable->index != field || variable->derivative != NO_DERIVATIVE ||
        !is_arithmetic(formula->text))
        return false;
    const double points[] = {0,    0x1p100, -0x1p90, 3.7e13,  -1234.5,
                             17.3, -0.61,   4.1e-4,  -7.7e-9, 1.3e-17};
    enum { POINTS = sizeof points / sizeof *points };
    double values[POINTS];
    formula_evaluate(formula, POINTS, (const double *[]){points}, values);
    *constant = values[0];
    *slope = (values[1] - values[0]) / points[1];
    for (int p = 0; p < POINTS; p++) {
        double change = *slope * points[p];
        if (!(fabs(values[p] - *constant - change) <= 1e-14 * (fabs(*constant) + fabs(change))))
            return false;
    }
    return true;
}

static void note_variables(Source *source, const Formula *formula)
{
    source->uses_time |= formula_uses(formula, VARIABLE_TIME);
    for (int v = 0; v < formula->variable_count; v++) {
        const Variable *variable = &formula->variables[v];
        if (variable->kind != VARIABLE_FIELD)
            continue;
        source->uses_fields = true;
        source->uses_own |= variable->index == source->field;
        source->uses_others |= variable->index != source->field;
    }
}

static Sampler *add_sampler(Source *source, Setting *setting, const Formula *formula)
{
    const Lattice nodes = lattice_of_nodes(source->equation->grid);
    if (setting->arena.exhausted)
        return NULL;
    note_variables(source, formula);
    source->formulas[source->count] = formula;
    source->samplers[source->count] =
        sampler_create(formula, &nodes, &setting->fields, &setting->arena);
    return source->samplers[source->count++];
}

static void add_part(Source *source, Setting *setting, int part, const Formula *formula)
{
    double constant = 0, slope = 0;
    if (!formula || formula_is_constant(formula)) {
        source->constant += constant_or(formula, 0);
    } else if (is_straight(formula, source->field, &constant, &slope)) {
        source->constant += constant;
        source->equation->source_slope += slope;
    } else if (!varies_in_space(formula)) {
        source->of_time[part] = formula;
    } else {
        add_sampler(source, setting, formula);
    }
}

static void begin_source(Source *source, Setting *setting, Equation *equation, int field)
{
    const size_t most = SOURCE_PARTS + 2 * (size_t)setting->spec->material_count;
    *source = (Source){.equation = equation,
                       .fields = &setting->fields,
                       .field = field,
                       .formulas = arena_allocate(&setting->arena, most, sizeof(Formula *)),
                       .samplers = arena_allocate(&setting->arena, most, sizeof(Sampler *))};
}

static void finish_source(Source *source, Setting *setting)
{
    Equation *equation = source->equation;
    if (source->count > 0)
        equation->source_at = block_field(&equation->grid->block, &setting->arena);
    if (source->uses_own)
        equation->decay_at = block_field(&equation->grid->block, &setting->arena);
}

void source_create(Source *source, Setting *setting, Equation *equation, int field,
                   const Formula *first, const Formula *second)
{
    begin_source(source, setting, equation, field);
    add_part(source, setting, 0, first);
    add_part(source, setting, 1, second);
    finish_source(source, setting);
}

void source_create_heat(Source *source, Setting *setting, Equation *equation,
                        const Formula *formula)
{
    begin_source(source, setting, equation, FIELD_TRANSPORTED);
    const bool in_fluid =
        setting->geometry->fraction && formula_keeps_to_fluid(setting->spec, formula);
    if (!in_fluid)
        add_part(source, setting, 0, formula);
    for (int m = 0; m < setting->spec->material_count; m++) {
        if (in_fluid && setting->spec->materials[m].viscosity)
            sampler_weigh(add_sampler(source, setting, formula), m);
        const Formula *own = setting->spec->materials[m].heat_source;
        if (!own || (formula_is_constant(own) && own->value == 0))
            continue;
        const bool fills = m == 0 && !setting->geometry->fraction;
        if (fills && (!setting->geometry->open || !varies_in_space(own)))
            add_part(source, setting, 1, own);
        else
            sampler_weigh(add_sampler(source, setting, own), m);
    }
    source->uses_time |= source->count > 0 && setting->geometry->moves;
    finish_source(source, setting);
}

void source_add_points(Source *source, Setting *setting, const TransportedSpec *field,
                       const Geometry *geometry)
{
    Equation *equation = source->equation;
    source->points = point_sources_create(setting, field, geometry, equation);
    if (source->points && !equation->source_at)
        equation->source_at = block_field(&equation->grid->block, &setting->arena);
    for (int p = 0; p < field->point_count; p++)
        source->uses_time |= formula_uses(field->points[p].rate, VARIABLE_TIME) || geometry->moves;
}

typedef struct {
    const Source *source;
    int field;
    double shift;
} Shift;

static void evaluate_row(const Shift *job, const Row *row, double *values)
{
    for (int part = 0; part < job->source->count; part++) {
        double more[ROW_MAX], *into = part == 0 ? values : more;
        if (job->shift == 0)
            sampler_row(job->source->samplers[part], row, into);
        else
            sampler_row_shifted(job->source->samplers[part], row, job->field, job->shift, into);
        for (int i = 0; part > 0 && i < row->n; i++)
            values[i] += more[i];
    }
    /* A cell with no equation continues the field past the wall, where a formula need not hold. */
    const double *live = job->source->uses_fields ? job->source->equation->live : NULL;
    for (int i = 0; live && i < row->n; i++)
        if (live[row->at + i] == 0 && !isfinite(values[i]))
            values[i] = 0;
    if (job->source->count == 0)
        memset(values, 0, (size_t)row->n * sizeof *values);
    if (job->source->points)
        point_sources_add_row(job->source->points, row, values);
}

static void fill_row(const void *context, const Row *row)
{
    const Shift *job = context;
    evaluate_row(job, row, job->source->equation->source_at + row->at);
}

static double value_at_time(const Formula *formula, double time)
{
    double value = 0;
    if (formula)
        formula_evaluate(formula, 1, (const double *[]){&time}, &value);
    return value;
}

void source_update(Source *source, double time)
{
    source->equation->source = source->constant;
    for (int part = 0; part < SOURCE_PARTS; part++)
        source->equation->source += value_at_time(source->of_time[part], time);
    /* A point that a body has covered stops the run, and the check then tells why. */
    if (source->points && !point_sources_update(source->points, time))
        source->equation->source = NAN;
    bool stale = !source->filled || source->uses_fields || source->fields->geometry->moves ||
                 (source->uses_time && time != source->time);
    for (int part = 0; part < source->count; part++)
        stale |= formula_is_fickle(source->formulas[part]);
    if (source->count == 0 || !stale) {
        if (source->points)
            point_sources_visit_changed(source->points, fill_row, &(Shift){.source = source});
        return;
    }
    for (int part = 0; part < source->count; part++)
        sampler_refresh(source->samplers[part], time);
    sweep(&source->equation->grid->block, fill_row, &(Shift){.source = source});
    clear_undefined_in_holes(source->fields->geometry, source->equation->source_at);
    source->filled = true;
    source->time = time;
}

double source_in_material(const Source *source, int material, const Row *cell)
{
    const Equation *equation = source->equation;
    double common = equation->source + equation->source_slope * equation->values[cell->at], own = 0;
    for (int part = 0; part < source->count; part++) {
        const int owner = sampler_material(source->samplers[part]);
        double value;
        sampler_row(source->samplers[part], cell, &value);
        if (isfinite(value) && (owner == HOLE || owner == material))
            *(owner == HOLE ? &common : &own) += value;
    }
    if (source->points)
        point_sources_add_row(source->points, cell, &common);
    return own + common * presence(source->fields->geometry, material, cell->at);
}

static Shift shift_of(const Source *source, int field)
{
    FieldView view = source->fields->view(source->fields->owner, field);
    double size = range_magnitude(vector_range(&view.grid->block, view.values));
    return (Shift){source, field, DIFFERENCE_STEP * (size > 1e-200 ? size : 1)};
}

/* Zero where the shifted formula is undefined, as just outside a table. */
static void derivative_row(const Shift *job, const Row *row, double *derivative)
{
    const double *value = job->source->equation->source_at + row->at;
    evaluate_row(job, row, derivative);
    for (int i = 0; i < row->n; i++)
        derivative[i] = isfinite(derivative[i]) ? (derivative[i] - value[i]) / job->shift : 0;
}

double source_shift(const Source *source, int field)
{
    return shift_of(source, field).shift;
}

void source_slope_row(const Source *source, int field, double shift, const Row *row, double *slope)
{
    derivative_row(&(Shift){source, field, shift}, row, slope);
}

static void decay_row(const void *context, const Row *row)
{
    const Shift *job = context;
    double *decay = job->source->equation->decay_at + row->at;
    derivative_row(job, row, decay);
    for (int i = 0; i < row->n; i++)
        decay[i] = greater(-decay[i], 0);
}

void source_linearise(Source *source)
{
    if (!source->uses_own)
        return;
    const Shift job = shift_of(source, source->field);
    sweep(&source->equation->grid->block, decay_row, &job);
}

static void sensitivity_row(const void *context, const Row *row)
{
    const Shift *job = context;
    const Equation *equation = job->source->equation;
    const double slope = job->field == job->source->field ? equation->source_slope : 0;
    double rate[ROW_MAX] = {0};
    if (job->shift != 0)
        derivative_row(job, row, rate);
    for (int i = 0; i < row->n; i++)
        rate[i] = fabs(rate[i] + slope) /
                  (equation->capacity_at ? equation->capacity_at[row->at + i] : equation->capacity);
    balance_drop_held(equation, row, rate);
    tally_peak(row->tallies, rate, row->n);
}

static bool depends_on(const Source *source, int field)
{
    for (int part = 0; part < source->count; part++)
        for (int v = 0; v < source->formulas[part]->variable_count; v++) {
            const Variable *variable = &source->formulas[part]->variables[v];
            if (variable->kind == VARIABLE_FIELD && variable->index == field)
                return true;
        }
    return false;
}

double source_sensitivity(Source *source, int field, double time)
{
    const Equation *equation = source->equation;
    const double slope = field == source->field ? equation->source_slope : 0;
    Shift job = {source, field, 0};
    if (depends_on(source, field)) {
        job = shift_of(source, field);
        source_update(source, time);
    } else if (slope == 0 || !equation->capacity_at) {
        return fabs(slope) / equation->capacity;
    }
    Tally tally;
    sweep_reduce(&equation->grid->block, sensitivity_row, &job, &tally, 1);
    return tally.peak;
}

bool source_check(Source *source, double time, bool with_fields, Error *error)
{
    for (int part = 0; part < SOURCE_PARTS; part++) {
        const Formula *formula = source->of_time[part];
        if (isfinite(value_at_time(formula, time)))
            continue;
        char text[512];
        const char *cause = formula_fault(formula, &time, text, sizeof text);
        return fail_at(error, formula->origin, "`%s` is not a finite number at t = %g; %s",
                       formula->text, time, cause ? cause : "mend the formula");
    }
    if (source->points && !point_sources_check(source->points, time, error))
        return false;
    if (source->count == 0 || (source->uses_fields && !with_fields))
        return true;
    source_update(source, time);
    const Equation *equation = source->equation;
    if (isfinite(range_magnitude(vector_range(&equation->grid->block, equation->source_at))))
        return true;
    for (int part = 0; part < source->count; part++)
        if (!sampler_check_finite(source->samplers[part], time, error))
            return false;
    return true;
}
