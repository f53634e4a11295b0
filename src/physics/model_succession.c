#include "physics/model_succession.h"

#include "physics/beds/bedload.h"
#include "physics/model_parts.h"

bool model_is_outgrown(const Model *model)
{
    return model->beds.reshaped;
}

bool model_is_successor(const Model *model)
{
    return model->is_successor;
}

double model_locked(const Model *model, int subject)
{
    return model->beds.locked[subject - LOCKED_VOLUME];
}

double model_sediment(const Model *model, int account)
{
    return bedload_sediment(model->beds.items, account);
}

Model *model_create_successor(const Model *model, Error *error)
{
    const Setting *setting = &model->setting;
    Model *successor =
        model_create_after(setting->spec, setting->team, setting->cells.block.ranks, model, error);
    if (!successor || model_start(successor, error))
        return successor;
    model_destroy(successor);
    return NULL;
}

typedef struct {
    const Geometry *geometry;
    const double *density; /* a unit of open volume; NULL for 1 */
} Content;

static void content_row(const void *context, const Row *row)
{
    const Content *content = context;
    const Geometry *geometry = content->geometry;
    double amounts[ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        const double open = geometry->open ? geometry->open[row->at + i] : 1;
        const double density = content->density && open > 0 ? content->density[row->at + i] : 1;
        amounts[i] = open * density *
                     grid_volume(geometry->grid, row->cell[0] + i, row->cell[1], row->cell[2]);
    }
    tally_add(row->tallies, amounts, row->n);
}

static double content_of(Model *model, int subject)
{
    Content content = {model->setting.passage, NULL};
    if (subject != LOCKED_VOLUME) {
        const Scalar *scalar = &model->scalars.fields[subject];
        const int field = scalar->spec->is_heat ? FIELD_ENTHALPY : FIELD_TRANSPORTED + subject;
        content = (Content){scalar->geometry, model->setting.fields.view(model, field).values};
    }
    Tally total;
    sweep_reduce(&model->setting.cells.block, content_row, &content, &total, 1);
    return tally_sum(&total);
}

static void inherit_reports(Model *successor, const Model *model)
{
    successor->unchecked_steps = model->unchecked_steps;
    for (int n = 0; n < model->report_count; n++) {
        const char *name = successor->reports[n].name;
        successor->reports[n] = model->reports[n];
        successor->reports[n].name = name;
    }
}

/* With sound, divergence is no fault. */
static bool mend_flow(Model *model, double time, Error *error)
{
    if (!model->flow || model->setting.spec->flow.sound_speed > 0)
        return true;
    return flow_project(model->flow, time, error) && model_resume(model, time, error);
}

bool model_inherit(Model *successor, Model *model, Error *error)
{
    const double time = model->setting.fields.time;
    balances_expect_jump(model);
    successor->is_inheriting = true;
    state_copy(&successor->setting.state, &model->setting.state);
    if (successor->flow && successor->flow->bodies)
        bodies_clear(successor->flow->bodies);
    if (!model_resume(successor, time, error) || !mend_flow(successor, time, error))
        return false;
    successor->is_inheriting = false;
    inherit_reports(successor, model);
    /* A backward difference would go on with exchanges that covered cells no longer repay. */
    successor->scalars.last_step = 0;
    for (int subject = LOCKED_VOLUME; subject < model->scalars.count; subject++)
        successor->beds.locked[subject - LOCKED_VOLUME] +=
            content_of(model, subject) - content_of(successor, subject);
    return true;
}
