#include "physics/sampling/sampler.h"

#include "base/formula_native.h"
#include "base/numbers.h"
#include "case/case.h"
#include "physics/common/burial.h"
#include "physics/common/noise.h"
#include "physics/common/presence.h"
#include "physics/sampling/sampler_parts.h"

#include <math.h>

static void create_field_input(Sampler *sampler, Input *input, Arena *arena)
{
    const Variable variable = input->variable;
    if (variable.index == FIELD_SHEAR_RATE && variable.derivative == NO_DERIVATIVE) {
        input->shear = shear_rate_create(&sampler->lattice, arena);
        return;
    }
    probe_create(&input->probe, &sampler->lattice, variable.derivative, arena);
    if (variable.index == FIELD_SHEAR_RATE && !sampler->shear_field)
        sampler->shear_field = shear_field_create(sampler->fields->cells, arena);
    if (variable.index == FIELD_STREAM_FUNCTION && !sampler->stream)
        sampler->stream = stream_function_create(sampler->fields->cells, arena);
}

static void create_input(Sampler *sampler, Input *input, Variable variable, Arena *arena)
{
    input->variable = variable;
    if (variable.kind == VARIABLE_TIME || variable.kind == VARIABLE_MONITOR)
        return;
    sampler->uniform = false;
    sampler->varies_along_rows |= variable.kind != VARIABLE_COORDINATE || variable.index == 0;
    if (variable.kind == VARIABLE_FIELD)
        create_field_input(sampler, input, arena);
    if (variable.kind == VARIABLE_WALL && !sampler->side_stress)
        sampler->side_stress = side_stress_create(
            &sampler->lattice, sampler->fields->spec->flow.turbulence.model, arena);
}

Sampler *sampler_create(const Formula *formula, const Lattice *lattice, Fields *fields,
                        Arena *arena)
{
    Sampler *sampler = arena_allocate(arena, 1, sizeof *sampler);
    if (!sampler)
        return NULL;
    *sampler =
        (Sampler){.formula = formula, .lattice = *lattice, .fields = fields, .uniform = true};
    if (!formula || formula_is_constant(formula)) {
        sampler->value = formula ? formula->value : 0;
        return sampler;
    }
    sampler->input_count = formula->variable_count;
    sampler->inputs = arena_allocate(arena, (size_t)sampler->input_count, sizeof(Input));
    for (int v = 0; sampler->inputs && v < sampler->input_count; v++)
        create_input(sampler, &sampler->inputs[v], formula->variables[v], arena);
    return arena->exhausted ? NULL : sampler;
}

Sampler *sampler_create_for_results(const Formula *formula, const Lattice *lattice, Fields *fields,
                                    Arena *arena)
{
    Sampler *sampler = sampler_create(formula, lattice, fields, arena);
    if (sampler)
        sampler->stills_solids = fields->passage && fields->passage->open &&
                                 fields->geometry->fraction &&
                                 !formula_keeps_to_fluid(fields->spec, formula);
    return sampler;
}

void sampler_use_for_sums(Sampler *sampler)
{
    if (sampler)
        sampler->for_sums = true;
}

void sampler_weigh(Sampler *sampler, int material)
{
    if (!sampler)
        return;
    sampler->weighed = !presence_is_plain(sampler->fields->geometry);
    sampler->material = material;
}

static bool is_value_of(Variable variable, int field)
{
    return variable.kind == VARIABLE_FIELD && variable.index == field &&
           variable.derivative == NO_DERIVATIVE;
}

void sampler_read_directly(Sampler *sampler, int field, double *const *values)
{
    for (int v = 0; sampler && v < sampler->input_count; v++)
        if (is_value_of(sampler->inputs[v].variable, field))
            sampler->inputs[v].direct = values;
}

int sampler_material(const Sampler *sampler)
{
    return sampler->weighed ? sampler->material : HOLE;
}

/* The pressure's mean is zero over the cells' own values, not over their continuation. */
static FieldView view_for(const Sampler *sampler, Variable variable)
{
    const bool *fixed = sampler->lattice.fixed;
    FieldView view = sampler->fields->view(sampler->fields->owner, variable.index);
    if (sampler->for_sums && is_value_of(variable, FIELD_P) && view.passing && !fixed[0] &&
        !fixed[1] && !fixed[2])
        view.values = view.passing;
    return view;
}

static void attach_fields(Sampler *sampler)
{
    Fields *fields = sampler->fields;
    FieldView derived[FIELD_TRANSPORTED] = {{0}};
    if (sampler->stream)
        derived[FIELD_STREAM_FUNCTION] = stream_function_view(sampler->stream, fields);
    if (sampler->side_stress)
        side_stress_attach(sampler->side_stress, fields);
    if (sampler->shear_field)
        derived[FIELD_SHEAR_RATE] = shear_field_view(sampler->shear_field, fields);
    for (Input *input = sampler->inputs; input < sampler->inputs + sampler->input_count; input++) {
        int field = input->variable.index;
        if (input->variable.kind != VARIABLE_FIELD)
            continue;
        if (input->shear)
            shear_rate_attach(input->shear, fields);
        else if (field < FIELD_TRANSPORTED && derived[field].values)
            probe_attach(&input->probe, derived[field]);
        else
            probe_attach(&input->probe, view_for(sampler, input->variable));
    }
}

void sampler_refresh(Sampler *sampler, double time)
{
    if (sampler->input_count == 0)
        return;
    const double *numbers[FORMULA_MAX_VARIABLES];
    for (int v = 0; v < sampler->input_count; v++) {
        Input *input = &sampler->inputs[v];
        input->value = time;
        if (input->variable.kind == VARIABLE_MONITOR) {
            const double *monitors = sampler->fields->monitors;
            input->value = monitors ? monitors[input->variable.index] : NAN;
        }
        numbers[v] = &input->value;
    }
    if (sampler->uniform) {
        formula_evaluate(sampler->formula, 1, numbers, &sampler->value);
        return;
    }
    /* The viscosity is itself a formula, and must be of the same time. */
    const double present = sampler->fields->time;
    sampler->fields->time = time;
    attach_fields(sampler);
    sampler->fields->time = present;
}

void sampler_move(Sampler *sampler, const Lattice *lattice)
{
    sampler->lattice = *lattice;
    if (sampler->side_stress)
        side_stress_aim(sampler->side_stress);
    for (int v = 0; v < sampler->input_count; v++) {
        Input *input = &sampler->inputs[v];
        if (input->shear)
            shear_rate_aim(input->shear);
        else if (input->variable.kind == VARIABLE_FIELD)
            probe_aim(&input->probe);
    }
}

void sampler_give_wall_stress(Sampler *sampler, const double *stress)
{
    sampler->body_stress = stress;
}

static const double *repeated(double value, int count, double *values)
{
#pragma omp simd
    for (int i = 0; i < count; i++)
        values[i] = value;
    return values;
}

static const double *input_row(const Sampler *sampler, const Input *input, const Row *row,
                               double *buffer)
{
    const Lattice *lattice = &sampler->lattice;
    const int index = input->variable.index;
    switch (input->variable.kind) {
    case VARIABLE_COORDINATE:
        if (index == 0 && !lattice->fixed[0])
            return lattice->grid->axis[0].node + row->cell[0];
        return repeated(lattice_position(lattice, index, row->cell[index]), row->n, buffer);
    case VARIABLE_NOISE:
        noise_row(&lattice->grid->block, index, row, buffer);
        return buffer;
    case VARIABLE_FIELD:
        if (input->direct)
            return *input->direct + row->at;
        if (!input->shear)
            return probe_row(&input->probe, row, buffer);
        shear_rate_row(input->shear, row, buffer);
        return buffer;
    case VARIABLE_WALL:
        if (sampler->body_stress)
            return repeated(sampler->body_stress[index], row->n, buffer);
        side_stress_row(sampler->side_stress, index, row, buffer);
        return buffer;
    default:
        return repeated(input->value, row->n, buffer);
    }
}

typedef struct {
    _Alignas(64) double buffers[FORMULA_MAX_VARIABLES][ROW_MAX];
    const double *rows[FORMULA_MAX_VARIABLES];
} Arguments;

/* The share of the velocity's continuation that a point sees. */
static double moving_share(const Sampler *sampler, const Row *row, int i)
{
    const Geometry *passage = sampler->fields->passage, *geometry = sampler->fields->geometry;
    const Lattice *lattice = &sampler->lattice;
    const ptrdiff_t at = row->at + i;
    const double open = geometry->open ? geometry->open[at] : 1;
    if (passage->open[at] >= open - 1e-9)
        return 1;
    if (sampler->for_sums)
        return passage->open[at] / open;
    if (!lattice->fixed[0] && !lattice->fixed[1] && !lattice->fixed[2])
        return passage->material[at] != HOLE;
    return !is_buried(passage, lattice, (int[]){row->cell[0] + i, row->cell[1], row->cell[2]}, 0);
}

static bool is_velocity(Variable variable)
{
    return variable.kind == VARIABLE_FIELD && variable.index <= FIELD_W;
}

static void still_solids(const Sampler *sampler, const Row *row, Arguments *arguments)
{
    for (int v = 0; v < sampler->input_count; v++) {
        if (!is_velocity(sampler->inputs[v].variable))
            continue;
        for (int i = 0; i < row->n; i++) {
            const double share = moving_share(sampler, row, i);
            arguments->buffers[v][i] = share > 0 ? share * arguments->rows[v][i] : 0;
        }
        arguments->rows[v] = arguments->buffers[v];
    }
}

void sampler_blank_stillness(const Sampler *sampler, const Row *row, double *values)
{
    bool stilled = false;
    for (int v = 0; sampler->stills_solids && v < sampler->input_count; v++)
        stilled |= is_velocity(sampler->inputs[v].variable);
    for (int i = 0; stilled && i < row->n; i++)
        if (values[i] == 0 && moving_share(sampler, row, i) == 0)
            values[i] = NAN;
}

static void gather(const Sampler *sampler, const Row *row, Arguments *arguments)
{
    for (int v = 0; v < sampler->input_count; v++)
        arguments->rows[v] = input_row(sampler, &sampler->inputs[v], row, arguments->buffers[v]);
    if (sampler->stills_solids)
        still_solids(sampler, row, arguments);
}

static void shift_field(const Sampler *sampler, int field, double shift, int count,
                        Arguments *arguments)
{
    for (int v = 0; v < sampler->input_count; v++) {
        if (!is_value_of(sampler->inputs[v].variable, field))
            continue;
        const double *plain = arguments->rows[v];
        double *shifted = arguments->buffers[v];
#pragma omp simd
        for (int i = 0; i < count; i++)
            shifted[i] = plain[i] + shift;
        arguments->rows[v] = shifted;
    }
}

static void evaluate(const Sampler *sampler, const Row *row, int field, double shift,
                     double *values)
{
    if (sampler->uniform) {
        repeated(sampler->value, row->n, values);
        return;
    }
    Row distinct = *row;
    distinct.n = sampler->varies_along_rows ? row->n : 1;
    Arguments arguments;
    gather(sampler, &distinct, &arguments);
    shift_field(sampler, field, shift, distinct.n, &arguments);
    formula_evaluate_row(sampler->formula, row->cell, distinct.n, arguments.rows, values);
    if (!sampler->varies_along_rows)
        repeated(values[0], row->n, values);
}

void sampler_row_shifted(const Sampler *sampler, const Row *row, int field, double shift,
                         double *values)
{
    evaluate(sampler, row, field, shift, values);
    if (!sampler->weighed)
        return;
    double shares[ROW_MAX];
    presence_row(sampler->fields->geometry, sampler->material, row, shares);
#pragma omp simd
    for (int i = 0; i < row->n; i++) {
        const double weighted = shares[i] * values[i];
        values[i] = shares[i] > 0 ? weighted : 0;
    }
}

void sampler_row(const Sampler *sampler, const Row *row, double *values)
{
    sampler_row_shifted(sampler, row, NO_FIELD, 0, values);
}

void sampler_row_given(const Sampler *sampler, const Row *row, int field, const double *given,
                       double *values)
{
    Arguments arguments;
    for (int v = 0; v < sampler->input_count; v++)
        arguments.rows[v] =
            is_value_of(sampler->inputs[v].variable, field)
                ? given
                : input_row(sampler, &sampler->inputs[v], row, arguments.buffers[v]);
    formula_evaluate_row(sampler->formula, row->cell, row->n, arguments.rows, values);
}

void sampler_row_at_rest(const Sampler *sampler, const Row *row, const double *steeper,
                         double *values)
{
    if (sampler->uniform) {
        repeated(sampler->value, row->n, values);
        return;
    }
    Arguments arguments;
    gather(sampler, row, &arguments);
    for (int v = 0; v < sampler->input_count; v++) {
        const Variable variable = sampler->inputs[v].variable;
        if (variable.kind != VARIABLE_FIELD)
            continue;
        if (variable.derivative == NO_DERIVATIVE && variable.index <= FIELD_W)
            arguments.rows[v] = repeated(0, row->n, arguments.buffers[v]);
        if (variable.derivative == NO_DERIVATIVE || !steeper)
            continue;
        for (int i = 0; i < row->n; i++)
            arguments.buffers[v][i] = arguments.rows[v][i] + steeper[variable.index];
        arguments.rows[v] = arguments.buffers[v];
    }
    formula_evaluate_row(sampler->formula, row->cell, row->n, arguments.rows, values);
}

double sampler_point(const Sampler *sampler)
{
    Row row = row_of_node(&sampler->lattice.grid->block, sampler->lattice.box.low);
    double value;
    sampler_row(sampler, &row, &value);
    return value;
}

double sampler_point_amended(const Sampler *sampler, const Amendment *amendments)
{
    if (sampler->uniform)
        return sampler->value;
    const Row row = row_of_node(&sampler->lattice.grid->block, sampler->lattice.box.low);
    Arguments arguments;
    for (int v = 0; v < sampler->input_count; v++) {
        const double plain = *input_row(sampler, &sampler->inputs[v], &row, arguments.buffers[v]);
        arguments.buffers[v][0] = amendments[v].kept * plain + amendments[v].added;
        arguments.rows[v] = arguments.buffers[v];
    }
    if (sampler->stills_solids)
        still_solids(sampler, &row, &arguments);
    double value;
    formula_evaluate_row(sampler->formula, row.cell, 1, arguments.rows, &value);
    return value;
}

typedef struct {
    const Sampler *sampler;
    double *values;
    bool packed;
} Filling;

static void fill_row(const void *context, const Row *row)
{
    const Filling *filling = context;
    ptrdiff_t at = row->at;
    if (filling->packed)
        at = (ptrdiff_t)box_index(filling->sampler->lattice.box, row->cell[0], row->cell[1],
                                  row->cell[2]);
    sampler_row(filling->sampler, row, filling->values + at);
}

void sampler_fill_field(Sampler *sampler, double time, double *field)
{
    sampler_refresh(sampler, time);
    const Lattice *lattice = &sampler->lattice;
    sweep_box(&lattice->grid->block, lattice->box, fill_row, &(Filling){sampler, field, false});
}

void sampler_fill_packed(Sampler *sampler, double time, double *packed)
{
    sampler_refresh(sampler, time);
    const Lattice *lattice = &sampler->lattice;
    sweep_box(&lattice->grid->block, lattice->box, fill_row, &(Filling){sampler, packed, true});
}

void sampler_inputs_at(const Sampler *sampler, const int cell[AXES], double *inputs)
{
    Row row = row_of_node(&sampler->lattice.grid->block, cell);
    Arguments arguments;
    gather(sampler, &row, &arguments);
    for (int v = 0; v < sampler->input_count; v++)
        inputs[v] = arguments.rows[v][0];
}
