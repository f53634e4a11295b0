#include "physics/beds/bedload.h"
#include "physics/common/fft_demand.h"
#include "physics/flow/fft_outlook.h"
#include "physics/flow/flow_viscosity.h"
#include "physics/flow/traction.h"
#include "physics/materials/heat_fields.h"
#include "physics/materials/interface_values.h"
#include "physics/model_parts.h"
#include "physics/scalars/scalars_backlog.h"
#include "physics/scalars/scalars_split.h"
#include "physics/stepping/flow_pace.h"

#include <stdlib.h>

enum { STEPS_BETWEEN_CHECKS = 64 };

static FieldView view_of(Equation *equation)
{
    equation_complete(equation);
    return (FieldView){.grid = equation->grid, .values = equation->values};
}

static FieldView scalar_view(Scalar *scalar)
{
    FieldView view = view_of(&scalar->equation);
    view.near_interface = scalar->diffusivity.layered ? interface_value : NULL;
    view.media = &scalar->diffusivity;
    return view;
}

static FieldView viscosity_view(Model *model)
{
    const Block *block = &model->setting.cells.block;
    if (model->flow->rheology)
        viscosity_evaluate(model->flow->rheology, model->setting.fields.time, model->viscosity);
    for (size_t n = 0; !model->flow->rheology && !model->viscosity_filled && n < block->size; n++)
        (model->viscosity - block->origin)[n] = model->flow->viscosity;
    model->viscosity_filled = true;
    return (FieldView){.grid = &model->setting.cells, .values = model->viscosity};
}

static FieldView heat_view(Model *model, int field)
{
    Scalar *heat = model->scalars.fields;
    double *values = model->heat_fields[field - FIELD_ENTHALPY];
    heat_field_fill(&heat->equation, heat->enthalpy, field, values);
    return (FieldView){.grid = &model->setting.cells, .values = values};
}

static FieldView view_field(void *owner, int field)
{
    Model *model = owner;
    if (field >= FIELD_STATISTIC)
        return statistics_view(&model->statistics, field - FIELD_STATISTIC);
    if (field >= FIELD_TRANSPORTED)
        return scalar_view(&model->scalars.fields[field - FIELD_TRANSPORTED]);
    if (field >= FIELD_ENTHALPY)
        return heat_view(model, field);
    if (field == FIELD_EDDY_VISCOSITY)
        return eddies_view(&model->eddies);
    if (field == FIELD_BED_HEIGHT)
        return bedload_view(model->beds.items);
    if (field == FIELD_VISCOSITY)
        return viscosity_view(model);
    if (!model->flow)
        return view_of(&model->velocity->components[field - FIELD_U]);
    Bodies *bodies = model->flow->bodies;
    if (field == FIELD_P)
        return projection_true_view(&model->flow->projection,
                                    bodies ? bodies_view(&bodies->pressure)
                                           : view_of(&model->flow->projection.pressure));
    return bodies && field - FIELD_U < bodies->count
               ? bodies_view(&bodies->components[field - FIELD_U])
               : view_of(&model->velocity->components[field - FIELD_U]);
}

static const double *temperature_of_fluid(void *owner)
{
    return fluid_temperature(&((Model *)owner)->fluid_temperature);
}

static bool create_flow(Model *model, Error *error)
{
    Setting *setting = &model->setting;
    const FlowKind kind = setting->spec->flow.kind;
    if (kind == FLOW_NONE)
        return true;
    if (kind == FLOW_SOLVED) {
        model->flow = arena_allocate(&setting->arena, 1, sizeof *model->flow);
        model->wall_stresses =
            arena_allocate(&setting->arena, setting->passage->facet_count, sizeof(WallStress));
        model->viscosity = block_field(&setting->cells.block, &setting->arena);
    } else {
        model->given = arena_allocate(&setting->arena, 1, sizeof *model->given);
    }
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    model->velocity = kind == FLOW_SOLVED ? &model->flow->velocity : &model->given->velocity;
    return kind == FLOW_SOLVED
               ? flow_create(model->flow, setting, model->reports, error)
               : given_flow_create(model->given, setting, &setting->spec->flow, error);
}

static bool create_geometry(Setting *setting, const Beds *beds, Error *error)
{
    const Case *spec = setting->spec;
    if (plan_has_holes(&spec->passage)) {
        setting->passage = geometry_create(&beds->passage, &setting->cells, &setting->arena, error);
        if (!setting->passage)
            return false;
    }
    setting->fields.geometry = setting->geometry =
        setting->passage && spec->material_count == 1
            ? setting->passage
            : geometry_create(&beds->regions, &setting->cells, &setting->arena, error);
    if (!setting->passage)
        setting->passage = setting->geometry;
    setting->fields.passage = setting->passage;
    return setting->geometry != NULL;
}

static bool create_parts(Model *model, const int ranks[AXES], const Model *earlier, Error *error)
{
    Setting *setting = &model->setting;
    const Case *spec = setting->spec;
    Arena *arena = &setting->arena;
    const bool turbulent = spec->flow.turbulence.model != TURBULENCE_NONE;
    GridPlan plan = spec->grid;
    plan.slab_axis = 1 + fft_outlook_of_case(spec);
    if (!grid_create(&setting->cells, &plan, setting->team, ranks, arena, error))
        return false;
    if (!beds_shape(&model->beds, setting, earlier ? &earlier->beds : NULL, error) ||
        !create_geometry(setting, &model->beds, error))
        return false;
    for (int a = 0; a < setting->cells.block.dimensions; a++)
        setting->cells.aperture[a] = setting->geometry->aperture[a];
    const int flow_reports =
        spec->flow.kind == FLOW_SOLVED ? spec->grid.dimensions + spec->flow.swirls + 1 : 0;
    model->report_count = flow_reports + spec->transported_count;
    model->reports = arena_allocate(arena, (size_t)model->report_count, sizeof *model->reports);
    setting->work = (Workspace){block_field(&setting->cells.block, arena),
                                block_field(&setting->cells.block, arena)};
    if (!team_allocated(setting->team, arena, error) || !patches_check_extents(setting, error) ||
        !create_flow(model, error) ||
        (turbulent && !eddies_create_walls(&model->eddies, model->flow, error)) ||
        !scalars_create(&model->scalars, setting, model->velocity, model->reports + flow_reports,
                        error))
        return false;
    for (int f = 0; spec->transported_count > 0 && spec->transported->is_heat &&
                    f < FIELD_TRANSPORTED - FIELD_ENTHALPY;
         f++)
        model->heat_fields[f] = block_field(&setting->cells.block, arena);
    if (turbulent && !eddies_create_model(&model->eddies, &model->scalars, error))
        return false;
    if (spec->flow.buoyant)
        fluid_temperature_create(&model->fluid_temperature, setting,
                                 &model->scalars.fields->equation);
    if (spec->time.steady)
        steady_create(&model->steady, model->flow, &model->scalars, model->eddies.k_epsilon);
    else
        transient_create(&model->transient, model->flow, &model->scalars, model->eddies.k_epsilon,
                         earlier ? &earlier->transient : NULL);
    balances_create(model);
    return team_allocated(setting->team, arena, error) && beds_create(&model->beds, model, error);
}

Model *model_create(const Case *spec, const Team *team, const int ranks[AXES], Error *error)
{
    return model_create_after(spec, team, ranks, NULL, error);
}

Model *model_create_after(const Case *spec, const Team *team, const int ranks[AXES],
                          const Model *earlier, Error *error)
{
    Model *model = calloc(1, sizeof *model);
    if (!team_allocated(team, &(Arena){.exhausted = !model}, error) || !model) {
        free(model);
        return NULL;
    }
    Setting *setting = &model->setting;
    model->is_successor = earlier != NULL;
    setting->spec = spec;
    setting->team = team;
    setting->state.arena = &setting->arena;
    setting->fields = (Fields){.cells = &setting->cells,
                               .spec = spec,
                               .view = view_field,
                               .fluid_temperature = temperature_of_fluid,
                               .owner = model};
    if (create_parts(model, ranks, earlier, error) &&
        statistics_create(&model->statistics, setting, error))
        return model;
    model_destroy(model);
    return NULL;
}

void model_destroy(Model *model)
{
    if (model)
        arena_free(&model->setting.arena);
    free(model);
}

const Grid *model_grid(const Model *model)
{
    return &model->setting.cells;
}

State *model_state(Model *model)
{
    return &model->setting.state;
}

Fields *model_fields(Model *model)
{
    return &model->setting.fields;
}

int model_reports(const Model *model, const EquationReport **reports)
{
    *reports = model->reports;
    return model->report_count;
}

static bool check_data(Model *model, bool with_fields, Error *error)
{
    const double time = model->setting.fields.time;
    return (!model->given || (model->velocity->follow && !with_fields) ||
            given_flow_check(model->given, time, error)) &&
           (!model->flow || flow_check_data(model->flow, time, with_fields, error)) &&
           scalars_check_data(&model->scalars, time, with_fields, error);
}

/* A step is taken in the geometry of its end. Cells that it uncovers start from the continuation
 * of the field into the hole. */
static bool move_geometry(Model *model, double time, Error *error)
{
    Geometry *geometry = model->setting.geometry;
    if (!geometry->moves || geometry_move(geometry, time, error))
        return true;
    error->status = error->status == STATUS_BAD_INPUT ? STATUS_DIVERGED : error->status;
    return false;
}

/* Stresses and diffusivities may read each other's boundary values. Starting from no stress keeps
 * the outcome a function of the fields alone. */
static void settle_traction(Model *model)
{
    Flow *flow = model->flow;
    const double time = model->setting.spec->time.steady ? 0 : model->setting.fields.time;
    if (!flow || !flow->traction)
        return;
    traction_clear(flow, time);
    flow_settle(flow, time);
    scalars_settle_coefficients(&model->scalars, time);
    traction_update(flow, time);
    flow_settle(flow, time);
    scalars_settle_coefficients(&model->scalars, time);
}

static void settle_turbulence(Model *model, double time)
{
    if (model->eddies.k_epsilon)
        k_epsilon_settle(model->eddies.k_epsilon, time);
}

bool model_starts_from_files(const Model *model)
{
    const Case *spec = model->setting.spec;
    bool any = spec->flow.initial_file != NULL;
    for (int n = 0; n < spec->transported_count; n++)
        any |= spec->transported[n].initial_file != NULL;
    return any;
}

void model_set_reader(Model *model, FieldReader *read_field)
{
    model->setting.read_field = read_field;
}

static bool check_solver(Model *model, Error *error)
{
    const Case *spec = model->setting.spec;
    if (model->flow)
        return projection_check_solver(&model->flow->projection, error);
    const bool implicit = spec->time.steady || spec->time.scheme != SCHEME_EXPLICIT;
    for (int n = implicit ? 0 : model->scalars.count; n < model->scalars.total; n++) {
        const Scalar *scalar = &model->scalars.fields[n];
        if (!fft_demand_foresee(spec, &scalar->equation, scalar->spec->name, NULL, error))
            return false;
    }
    return true;
}

bool model_start(Model *model, Error *error)
{
    if ((model->flow && !flow_start(model->flow, !model->is_successor, error)) ||
        !scalars_start(&model->scalars, error))
        return false;
    if (model->eddies.k_epsilon && !k_epsilon_start(model->eddies.k_epsilon, error))
        return false;
    settle_turbulence(model, 0);
    const bool incomplete =
        model->is_successor || (model_starts_from_files(model) && !model->setting.read_field);
    if (!incomplete)
        scalars_settle(&model->scalars, 0);
    if (!incomplete && model->flow && !flow_start_viscosity(model->flow, 0, error))
        return false;
    if (!incomplete)
        settle_traction(model);
    if (model->transient.stepper.flow)
        flow_stepper_start(&model->transient.stepper);
    if (incomplete)
        return true;
    if (!check_data(model, true, error) || !check_solver(model, error))
        return false;
    if (scalars_check_potentials(&model->scalars, error))
        return true;
    error->status = error->status == STATUS_DIVERGED ? STATUS_BAD_INPUT : error->status;
    return false;
}

bool model_prepare(Model *model, Error *error)
{
    statistics_outdate(&model->statistics);
    bool prepared = model->setting.spec->time.steady
                        ? !model->flow || flow_steady_prepare(&model->steady.flow, error)
                        : transient_prepare(&model->transient, error);
    settle_turbulence(model, 0);
    scalars_settle(&model->scalars, 0);
    settle_traction(model);
    split_start(&model->scalars, 0);
    balances_take_up(model, true);
    return prepared && scalars_check_potentials(&model->scalars, error);
}

bool model_resume(Model *model, double time, Error *error)
{
    statistics_outdate(&model->statistics);
    model->scalars.fault = (Error){0};
    model->setting.fields.time = time = model->setting.spec->time.steady ? 0 : time;
    if (!move_geometry(model, time, error))
        return false;
    if (model->setting.spec->time.steady)
        steady_resume(&model->steady);
    else
        transient_resume(&model->transient);
    if (model->flow) {
        flow_settle(model->flow, time);
        projection_settle(&model->flow->projection, time);
    }
    settle_turbulence(model, time);
    for (int n = 0; n < model->scalars.total; n++)
        model->scalars.fields[n].equation.complete = false;
    if (model->scalars.count > 0 && model->scalars.fields[0].enthalpy) {
        velocity_move_to(model->velocity, time);
        enthalpy_start(model->scalars.fields[0].enthalpy, true);
    }
    scalars_settle(&model->scalars, time);
    if (model->flow && model->flow->rheology) {
        if (!flow_resume_viscosity(model->flow, time, error))
            return false;
        scalars_settle(&model->scalars, time);
    }
    settle_traction(model);
    split_start(&model->scalars, time);
    balances_take_up(model, false);
    return check_data(model, true, error);
}

void model_resume_statistics(Model *model, FILE *warnings)
{
    statistics_resume(&model->statistics, warnings);
}

static bool check_bounded_fields(Model *model, Error *error)
{
    return (!model->flow || flow_check_bounded(model->flow, error)) &&
           scalars_check_bounded(&model->scalars, error);
}

bool model_is_behind(const Model *model)
{
    return !backlog_is_empty(&model->scalars);
}

void model_catch_up(Model *model)
{
    backlog_clear(&model->scalars);
}

/* A formula that has turned undefined says more than the divergence that follows from it, so it
 * replaces a divergence that `error` already holds. */
bool model_check(Model *model, Error *error)
{
    Error fields = {0}, data = {0};
    model_catch_up(model);
    if (failed(error) && error->status != STATUS_DIVERGED)
        return false;
    if (check_data(model, check_bounded_fields(model, &fields), &data)) {
        if (!failed(error))
            *error = fields;
        return !failed(error);
    }
    *error = data;
    error->status = data.status == STATUS_BAD_INPUT ? STATUS_DIVERGED : data.status;
    return false;
}

double model_step_limit(Model *model, double time)
{
    const double step = transient_choose_step(&model->transient, time);
    return model->setting.spec->time.step > 0 ? step : beds_limit_step(&model->beds, step);
}

void model_set_interruption(Model *model, Interruption interruption)
{
    model->transient.stepper.implicit.interruption = interruption;
}

bool model_advance(Model *model, double time, double step, double next_time, Error *error)
{
    if (!(next_time > time))
        return model_check(model, error) &&
               fail(error, STATUS_DIVERGED,
                    "the step has shrunk to nothing, as the solution is "
                    "blowing up; check the sources and boundaries");
    if (statistics_are_due(&model->statistics, (Step){time, step, next_time}))
        model_catch_up(model);
    statistics_begin_step(&model->statistics, (Step){time, step, next_time});
    balances_begin_step(model, (Step){time, step, next_time});
    model->setting.fields.time = next_time;
    if (!move_geometry(model, next_time, error))
        return false;
    if (!transient_advance(&model->transient, (Step){time, step, next_time}, error))
        return model_check(model, error);
    balances_finish_step(model);
    settle_traction(model);
    if (!beds_advance(&model->beds, model, (Step){time, step, next_time}, error))
        return model_check(model, error);
    bool suspect = false;
    for (int n = 0; n < model->scalars.total; n++)
        suspect |= diffusivity_is_suspect(&model->scalars.fields[n].diffusivity);
    if (++model->unchecked_steps < STEPS_BETWEEN_CHECKS && !suspect)
        return true;
    model->unchecked_steps = 0;
    return model_check(model, error);
}

bool model_iterate(Model *model, bool *converged, Error *error)
{
    statistics_outdate(&model->statistics);
    if (!steady_iterate(&model->steady, converged, error))
        return model_check(model, error);
    settle_traction(model);
    return true;
}
