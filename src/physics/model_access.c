#include "physics/model_access.h"

#include "physics/model_parts.h"

#include <math.h>
#include <string.h>

static bool has_melting(const Case *spec)
{
    bool any = false;
    for (int m = 0; m < spec->material_count; m++)
        any |= spec->materials[m].melting != NULL;
    return any;
}

/* NULL if the case has no such field. */
static const char *name_of(const Model *model, int id)
{
    const Case *spec = model->setting.spec;
    const bool heat = spec->transported_count > 0 && spec->transported->is_heat;
    if (id >= FIELD_TRANSPORTED)
        return spec->transported[id - FIELD_TRANSPORTED].name;
    if (id >= FIELD_U && id <= FIELD_W)
        return model->velocity && id < FIELD_U + model->velocity->total ? velocity_name(id) : NULL;
    switch (id) {
    case FIELD_P:
        return model->flow ? "p" : NULL;
    case FIELD_VISCOSITY:
        return model->flow ? "viscosity" : NULL;
    case FIELD_EDDY_VISCOSITY:
        return spec->flow.turbulence.model ? "eddy_viscosity" : NULL;
    case FIELD_BED_HEIGHT:
        return case_bedload(spec) ? "bed_height" : NULL;
    case FIELD_ENTHALPY:
        return heat ? "enthalpy" : NULL;
    case FIELD_LIQUID_FRACTION:
        return heat && has_melting(spec) ? "liquid_fraction" : NULL;
    default:
        return id == OPEN_FRACTION ? "open_fraction" : NULL;
    }
}

/* NULL for a field that follows from others. */
static Equation *equation_of(const Model *model, int id)
{
    if (id >= FIELD_TRANSPORTED)
        return &model->scalars.fields[id - FIELD_TRANSPORTED].equation;
    if (id >= FIELD_U && id <= FIELD_W)
        return &model->velocity->components[id - FIELD_U];
    return id == FIELD_P ? &model->flow->projection.pressure : NULL;
}

static NamedField field_of(const Model *model, int id)
{
    const Equation *equation = equation_of(model, id);
    const bool solved = id >= FIELD_TRANSPORTED ? id - FIELD_TRANSPORTED < model->scalars.count
                                                : equation && model->flow;
    return (NamedField){id, equation ? equation->grid : &model->setting.cells, solved};
}

/* From the top, as a scalar's name hides a built-in one. */
bool model_find_field(const Model *model, const char *name, NamedField *field, Error *error)
{
    char known[1024] = "";
    size_t length = 0;
    const int last = FIELD_TRANSPORTED + model->setting.spec->transported_count - 1;
    for (int id = last; id >= OPEN_FRACTION; id--) {
        const char *own = name_of(model, id);
        if (own && strcmp(own, name) == 0) {
            *field = field_of(model, id);
            return true;
        }
        if (own && length < sizeof known)
            length += (size_t)snprintf(known + length, sizeof known - length, "%s%s",
                                       length > 0 ? ", " : "", own);
    }
    return fail(error, STATUS_BAD_INPUT, "%s: there is no field '%.100s'; choose one of %s",
                model->setting.spec->path, name, known);
}

typedef struct {
    Box box;
    double datum; /* what the stored values leave out */
    const double *from;
    double *to;
} Copy;

static Copy copy_of(const Model *model, NamedField field, const double *from, double *to)
{
    return (Copy){block_box(&field.grid->block),
                  field.id == FIELD_P ? model->flow->projection.datum : 0, from, to};
}

static void read_row(const void *context, const Row *row)
{
    const Copy *copy = context;
    double *packed = copy->to + box_index(copy->box, row->cell[0], row->cell[1], row->cell[2]);
    for (int i = 0; i < row->n; i++)
        packed[i] = copy->from ? copy->from[row->at + i] + copy->datum : 1;
}

void model_read_field(Model *model, NamedField field, double *values)
{
    model_catch_up(model);
    const Equation *equation = equation_of(model, field.id);
    const double *own = equation ? equation->values
                        : field.id == OPEN_FRACTION
                            ? model->setting.geometry->open
                            : model->setting.fields.view(model, field.id).values;
    const Copy copy = copy_of(model, field, own, values);
    sweep(&field.grid->block, read_row, &copy);
}

static void write_row(const void *context, const Row *row)
{
    const Copy *copy = context;
    const double *packed =
        copy->from + box_index(copy->box, row->cell[0], row->cell[1], row->cell[2]);
    double *own = copy->to + row->at, changed = 0;
    for (int i = 0; i < row->n; i++)
        if (packed[i] != own[i] + copy->datum) {
            own[i] = packed[i] - copy->datum;
            changed = 1;
        }
    tally_peak(row->tallies, &changed, 1);
}

bool model_write_field(Model *model, NamedField field, const double *values)
{
    model_catch_up(model);
    balances_expect_jump(model);
    Equation *equation = equation_of(model, field.id);
    const Copy copy = copy_of(model, field, values, equation->values);
    Tally changes;
    sweep_reduce(&field.grid->block, write_row, &copy, &changes, 1);
    if (!(changes.peak > 0))
        return false;
    equation->complete = false;
    if (field.id <= FIELD_W && model->flow->bodies)
        bodies_clear(model->flow->bodies);
    return true;
}

/* The jump may be sharp, so the automatic step starts as cautiously as a run does. */
static void restart_steps(Transient *transient)
{
    if (transient->allowance > 0)
        transient->first_step = transient->allowance;
    transient->allowance = 0;
    transient->stepper.starts_calmly = false;
}

/* It is a resume from a checkpoint that holds no history. */
bool model_take_up_fields(Model *model, bool initial, Error *error)
{
    Scalars *scalars = &model->scalars;
    for (StateItem *item = model->setting.state.first; item; item = item->next)
        item->restored = false;
    for (Scalar *scalar = scalars->fields; scalar < scalars->fields + scalars->count; scalar++) {
        scalar_state(scalar)->complete = false;
        if (initial) {
            scalar->extremes[0] = INFINITY;
            scalar->extremes[1] = -INFINITY;
        }
    }
    scalars_note_extremes(scalars);
    restart_steps(&model->transient);
    model->steady.progress.best = model->steady.progress.since_best = 0;
    return model_resume(model, model->setting.fields.time, error) &&
           scalars_check_potentials(scalars, error);
}

/* A steady iteration mends the divergence by itself, and with sound it is no fault. */
bool model_project(Model *model, Error *error)
{
    const Case *spec = model->setting.spec;
    if (spec->time.steady || spec->flow.sound_speed > 0)
        return true;
    return flow_project(model->flow, model->setting.fields.time, error) &&
           model_take_up_fields(model, false, error);
}
