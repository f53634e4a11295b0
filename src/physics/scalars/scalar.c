#include "physics/scalars/scalar.h"

#include "physics/common/fault.h"
#include "physics/common/fft_demand.h"
#include "physics/materials/enthalpy_balance.h"
#include "physics/scalars/scalar_state.h"
#include "physics/scalars/wall_feedback.h"

#include <math.h>

static PatchRule rule_of(const BoundarySpec *entry, int number)
{
    const ScalarCondition *condition = &entry->transported[number];
    return (PatchRule){condition->stated,
                       {condition->value ? condition->value : condition->flux, condition->transfer,
                        condition->ambient, condition->inflow, condition->emissivity}};
}

static bool has_slot(const Patches *side, int slot)
{
    for (int p = 0; p < side->count; p++)
        if (side->patches[p].rule.formulas[slot])
            return true;
    return false;
}

static bool create_boundaries(Scalar *scalar, Error *error)
{
    for (int s = 0; s < SIDES; s++) {
        Patches *side = &scalar->sides[s];
        Edge *edge = &scalar->equation.edges[s];
        if (!patches_create(side, scalar->setting, scalar->equation.grid, s, rule_of,
                            scalar->number, error))
            return false;
        edge->insulated = side->count == 0 && !scalar->drift;
        edge->varies = !edge->insulated && (scalar->diffusivity.changes || has_slot(side, INFLOW) ||
                                            has_slot(side, EMISSIVITY));
        scalar->feedback[s] = wall_feedback_reads(side, -1);
        edge->varies |= scalar->feedback[s];
        scalar->nonlinear_walls |= has_slot(side, EMISSIVITY) || scalar->feedback[s];
        scalar->coupled_walls |= wall_feedback_reads(side, FIELD_TRANSPORTED + scalar->number);
        edge->varies |= scalar->drift && scalar->drift->changes;
        for (int p = 0; p < side->count; p++)
            edge->varies |= formula_uses(side->patches[p].rule.formulas[TRANSFER], VARIABLE_TIME);
    }
    return true;
}

static bool use_enthalpy(Scalar *scalar, Error *error)
{
    Setting *setting = scalar->setting;
    const char *cause = "melting, or a heat capacity that varies with the fields or in a flow,";
    if (scalar->equation.split_carrier)
        return fail_at(error, scalar->spec->origin,
                       "%s is not available in this version with '%s'; use 'van_leer'", cause,
                       convection_names[scalar->spec->convection]);
    if (setting->geometry->moves)
        return fail_at(error, scalar->spec->origin,
                       "%s is not available in this version with a region that moves; give the "
                       "material a velocity instead",
                       cause);
    scalar->enthalpy = enthalpy_create(setting, &scalar->equation, scalar->cargo);
    return team_allocated(setting->team, &setting->arena, error);
}

static bool check_solids(const Case *spec, Error *error)
{
    for (const MaterialSpec *solid = spec->materials;
         solid < spec->materials + spec->material_count; solid++) {
        const Formula *own[] = {solid->density,         solid->heat_capacity,
                                solid->heat_source,     solid->conductivity[0],
                                solid->conductivity[1], solid->conductivity[2]};
        for (size_t n = 0; !solid->viscosity && n < sizeof own / sizeof(const Formula *); n++)
            if (formula_keeps_to_fluid(spec, own[n]))
                return fail_at(error, own[n]->origin,
                               "`%s` reads a scalar that keeps to the fluid, and has no value in "
                               "the solid '%s'; take it out of the formula",
                               own[n]->text, solid->name);
    }
    return true;
}

static bool set_capacity(Scalar *scalar, Error *error)
{
    Setting *setting = scalar->setting;
    if (!check_solids(setting->spec, error))
        return false;
    capacity_create(&scalar->capacity, setting, &scalar->equation);
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    if (enthalpy_is_needed(setting->spec))
        return use_enthalpy(scalar, error);
    capacity_update(&scalar->capacity, 0);
    if (scalar->cargo) {
        const MaterialSpec *fluid = &setting->spec->materials[setting->spec->flow.fluid];
        scalar->equation.capacity = fluid->density->value * fluid->heat_capacity->value;
    }
    return capacity_check(&scalar->capacity, 0, error);
}

/* A solid has no wall for heat, so what it blows into the flow joins at the cell's temperature. */
static bool has_blowing_solid(const Case *spec)
{
    bool any = false;
    for (int r = 0; spec->flow.kind == FLOW_SOLVED && r < spec->regions.region_count; r++)
        any |= spec->regions.regions[r].material != HOLE && hole_may_blow(spec, r);
    return any;
}

static bool is_advective(const Scalar *scalar)
{
    const Case *spec = scalar->setting->spec;
    if (spec->flow.kind != FLOW_SOLVED || scalar->drift)
        return false;
    return spec->time.steady || spec->flow.sound_speed > 0 || scalar->blown_by_solid;
}

static void choose_geometry(Scalar *scalar)
{
    const Setting *setting = scalar->setting;
    scalar->geometry =
        field_keeps_to_fluid(setting->spec, scalar->number) ? setting->passage : setting->geometry;
    scalar->grid = setting->cells;
    for (int a = 0; a < scalar->grid.block.dimensions; a++)
        scalar->grid.aperture[a] = scalar->geometry->aperture[a];
}

bool scalar_create(Scalar *scalar, Setting *setting, int number, const Velocity *fluid,
                   Error *error)
{
    const Case *spec = setting->spec;
    const TransportedSpec *own = &spec->transported[number];
    const MaterialSpec *material = own->is_heat ? &spec->materials[0] : NULL;
    *scalar = (Scalar){.spec = own, .setting = setting, .number = number};
    scalar->blown_by_solid = own->is_heat && has_blowing_solid(spec);
    choose_geometry(scalar);
    const Carrier *carrier = fluid && !own->steady ? &fluid->carrier : NULL;
    if (own->drift.kind != FLOW_NONE) {
        scalar->drift = drift_create(setting, number, fluid, scalar->sides, error);
        if (!scalar->drift)
            return false;
        carrier = &scalar->drift->total.carrier;
    }
    Equation *equation = &scalar->equation;
    *equation = (Equation){.grid = &scalar->grid,
                           .capacity = 1,
                           .carrier = carrier,
                           .convection = own->convection,
                           .advective = is_advective(scalar)};
    equation_create(equation, &setting->arena);
    diffusivity_create(&scalar->diffusivity, setting, scalar->geometry, equation, own);
    scalar->cargo = own->is_heat ? cargo_create(setting, equation, fluid) : NULL;
    if (own->is_heat)
        source_create_heat(&scalar->source, setting, equation, own->source);
    else
        source_create(&scalar->source, setting, equation, FIELD_TRANSPORTED + number, own->source,
                      NULL);
    source_add_points(&scalar->source, setting, own, scalar->geometry);
    state_add_field(&setting->state, own->name, STATE_SOLUTION, equation->grid, &equation->values);
    return team_allocated(setting->team, &setting->arena, error) &&
           (!material || set_capacity(scalar, error)) && create_boundaries(scalar, error) &&
           walls_create(&scalar->walls, setting, &scalar->diffusivity,
                        fluid && !own->steady ? &fluid->carrier : NULL, scalar->enthalpy, number,
                        error);
}

typedef struct {
    Scalar *scalar;
    int side;
    bool provisional;  /* the diffusivity is not known yet, so fluxes are left out */
    double full_speed; /* of inflow, from which on an `inflow` value holds alone */
} Closing;

static double inward_speed(const Equation *equation, int side, const int cell[AXES])
{
    const double inflow = carrier_inflow(equation_flow(equation), equation->grid, side, cell);
    return inflow == 0 ? 0 : inflow / grid_side_area(equation->grid, side, cell);
}

/* Where a solved flow reverses, a condition that jumped with its sign could leave an iteration no
 * fixed point. So an `inflow` value sets in over a small share of the side's fastest outflow. */
static double full_inflow_speed(const Scalar *scalar, int side)
{
    const double onset = 0.02;
    const Equation *equation = &scalar->equation;
    if (scalar->setting->spec->flow.kind != FLOW_SOLVED || !equation_flow(equation) ||
        !has_slot(&scalar->sides[side], INFLOW))
        return 0;
    const Edge *edge = &equation->edges[side];
    double fastest = 0;
    for (size_t face = 0; face < edge->count; face++) {
        const Row row = edge_row_of_face(edge, &equation->grid->block, face);
        fastest = fmax(fastest, -inward_speed(equation, side, row.cell));
    }
    return onset * team_max(scalar->setting->team, fastest);
}

static LinearLaw law_of_face(const Closing *job, size_t face, const int cell[AXES],
                             double diffusivity, double drift)
{
    Equation *equation = &job->scalar->equation;
    const ptrdiff_t at = block_index(&equation->grid->block, cell[0], cell[1], cell[2]);
    return wall_feedback_law(&(WallFace){.patches = &job->scalar->sides[job->side],
                                         .edge = &equation->edges[job->side],
                                         .face = face,
                                         .row = {{cell[0], cell[1], cell[2]}, .n = 1, .at = at},
                                         .node = equation->values + at,
                                         .diffusivity = diffusivity,
                                         .drift = drift,
                                         .absolute_zero = job->scalar->spec->absolute_zero});
}

static void close_face(const Closing *job, size_t face, const int cell[AXES])
{
    const Patches *side = &job->scalar->sides[job->side];
    Equation *equation = &job->scalar->equation;
    Edge *edge = &equation->edges[job->side];
    const Drift *drift = job->scalar->drift;
    const int entry = side->owner[face];
    if (entry == NO_BOUNDARY && !drift)
        return;
    const ScalarCondition *condition =
        entry == NO_BOUNDARY
            ? &(ScalarCondition){0}
            : &job->scalar->setting->spec->boundaries[entry].transported[job->scalar->number];
    double diffusivity =
        job->provisional ? 0 : diffusivity_at_side(&job->scalar->diffusivity, job->side, face);
    const double entering =
        condition->inflow && equation_flow(equation) ? inward_speed(equation, job->side, cell) : 0;
    if (condition->value || entering > job->full_speed) {
        edge_set_value(edge, face, diffusivity,
                       side->values[condition->value ? GIVEN : INFLOW][face]);
        return;
    }
    if (job->provisional)
        edge_set_flux(edge, face, 0, 0, 0);
    else {
        const double speed = drift ? drift_against_wall(drift, job->side, face, cell) : 0;
        const LinearLaw law = law_of_face(job, face, cell, diffusivity, speed);
        drift_close_wall(edge, face, speed, diffusivity, law.flux, law.transfer);
    }
    if (entering > 0)
        edge_blend_value(edge, face, diffusivity, side->values[INFLOW][face],
                         entering / job->full_speed);
}

static void close_row(const void *context, const Row *row)
{
    const Closing *job = context;
    size_t face = edge_contact(&job->scalar->equation.edges[job->side], row).face;
    for (int i = 0; i < row->n; i++)
        close_face(job, face + i, (int[]){row->cell[0] + i, row->cell[1], row->cell[2]});
}

static void close_side(Scalar *scalar, int side, bool provisional)
{
    Equation *equation = &scalar->equation;
    const bool feeds_back = scalar->feedback[side] && !provisional;
    if (feeds_back)
        wall_feedback_refresh(&scalar->sides[side]);
    sweep_box(&equation->grid->block, equation->edges[side].box, close_row,
              &(Closing){scalar, side, provisional, full_inflow_speed(scalar, side)});
    if (feeds_back)
        wall_feedback_note_fault(&scalar->sides[side], &equation->edges[side], &scalar->wall_fault);
    equation->complete = false;
}

static bool closes_late(const Scalar *scalar, int side)
{
    return scalar->diffusivity.changes || scalar->feedback[side];
}

void scalar_sample_boundaries(Scalar *scalar, double time)
{
    if (!scalar->diffusivity.changes && !scalar->sides[0].sampled)
        diffusivity_update(&scalar->diffusivity, time);
    for (int s = 0; s < SIDES; s++) {
        const Edge *edge = &scalar->equation.edges[s];
        if ((patches_sample(&scalar->sides[s], time) || edge->varies) && !edge->insulated)
            close_side(scalar, s, closes_late(scalar, s));
    }
}

void scalar_update_diffusivity(Scalar *scalar, double time)
{
    if (scalar->setting->geometry->moves)
        capacity_update(&scalar->capacity, time);
    if (scalar->diffusivity.changes)
        diffusivity_update(&scalar->diffusivity, time);
}

void scalar_close_boundaries(Scalar *scalar)
{
    for (int s = 0; s < SIDES; s++)
        if (closes_late(scalar, s) && !scalar->equation.edges[s].insulated)
            close_side(scalar, s, false);
}

void scalar_update_cargo(Scalar *scalar)
{
    if (!scalar->cargo)
        return;
    cargo_update(scalar->cargo);
    if (scalar->enthalpy)
        enthalpy_take_cargo(scalar->enthalpy, scalar->cargo);
}

static double wall_value(const Equation *equation, const Edge *edge, size_t face)
{
    const ptrdiff_t at = edge_row_of_face(edge, &equation->grid->block, face).at;
    return edge->weight[face] * equation->values[at] + edge->offset[face];
}

double scalar_reclose_boundaries(Scalar *scalar)
{
    const Equation *equation = &scalar->equation;
    double change = 0;
    for (int s = 0; s < SIDES; s++) {
        const Edge *edge = &equation->edges[s];
        double *before = scalar->sides[s].buffer;
        if (!scalar->feedback[s])
            continue;
        for (size_t face = 0; face < edge->count; face++)
            before[face] = wall_value(equation, edge, face);
        close_side(scalar, s, false);
        for (size_t face = 0; face < edge->count; face++) {
            const double after = wall_value(equation, edge, face);
            change =
                greater(fabs(after - before[face]) / (fabs(after) + fabs(before[face])), change);
        }
    }
    return change;
}

double scalar_mean_diffusivity(const Scalar *scalar)
{
    const Equation *equation = &scalar->equation;
    double capacity = equation->capacity_at ? vector_mean(equation->grid, equation->capacity_at)
                                            : equation->capacity;
    return diffusivity_open_mean(&scalar->diffusivity, NULL) / capacity;
}

double scalar_fluid_diffusivity(const Scalar *scalar)
{
    const Cargo *cargo = scalar->cargo;
    if (!cargo || !cargo->partial)
        return scalar_mean_diffusivity(scalar);
    const double capacity = scalar->enthalpy ? cargo_mean(cargo, scalar->enthalpy->flowing_capacity)
                                             : scalar->equation.capacity;
    return diffusivity_open_mean(&scalar->diffusivity, cargo->in_stream) / capacity;
}

bool scalar_coefficients_change(const Scalar *scalar)
{
    bool change =
        scalar->equation.carrier || scalar->diffusivity.changes || scalar->source.uses_own;
    change |= scalar->setting->geometry->moves || scalar->walls.varies;
    for (int s = 0; s < SIDES; s++)
        change |= scalar->equation.edges[s].varies;
    return change;
}

bool scalar_is_linear(const Scalar *scalar)
{
    return !scalar_stores_enthalpy(scalar) && !scalar->equation.carrier &&
           !scalar->diffusivity.uses_fields && !scalar->nonlinear_walls &&
           !scalar->walls.radiates && !scalar->source.uses_fields &&
           scalar->equation.source_slope <= 0;
}

/* The rough solves of a carried field would leave the level of a good conductor behind. */
static bool has_contrast(const Scalar *scalar)
{
    const double deflated_above = 1e3;
    return scalar->cargo &&
           diffusivity_peak(&scalar->diffusivity) >
               deflated_above * cargo_mean(scalar->cargo, scalar->diffusivity.at_nodes[0]);
}

bool scalar_linearise(Scalar *scalar, double rate, Error *error)
{
    source_linearise(&scalar->source);
    if (!scalar->implicit.solver &&
        !implicit_create(&scalar->implicit, &scalar->equation, true, 0,
                         scalar->setting->spec->solver.linear, &scalar->setting->arena, error))
        return false;
    const Case *spec = scalar->setting->spec;
    if (spec->flow.kind != FLOW_SOLVED &&
        !fft_demand_check(spec, &scalar->implicit, scalar->spec->name, NULL, error))
        return false;
    scalar->equation.contrasts = has_contrast(scalar);
    if (scalar_stores_enthalpy(scalar))
        enthalpy_linearise(scalar->enthalpy, &scalar->implicit, rate);
    else
        implicit_update(&scalar->implicit, rate, scalar_coefficients_change(scalar));
    return true;
}

/* With sound fields only the present closure counts, since a step may have been tried again. */
static bool check_wall_laws(Scalar *scalar, bool with_fields, Error *error)
{
    bool undefined = !with_fields;
    for (const Edge *edge = scalar->equation.edges; edge < scalar->equation.edges + SIDES; edge++)
        for (size_t face = 0; face < edge->count; face++)
            undefined |= isnan(edge->supply[face]);
    if (undefined && failed(&scalar->wall_fault))
        *error = scalar->wall_fault;
    return team_agree(scalar->setting->team, error);
}

bool scalar_check_data(Scalar *scalar, double time, bool with_fields, Error *error)
{
    if (scalar->nonlinear_walls && !check_wall_laws(scalar, with_fields, error))
        return false;
    for (int s = 0; s < SIDES; s++)
        if (!patches_check(&scalar->sides[s], TRANSFER, error) ||
            !patches_check_share(&scalar->sides[s], EMISSIVITY, error))
            return false;
    if (scalar->setting->geometry->moves && !capacity_check(&scalar->capacity, time, error))
        return false;
    if (scalar->drift && (with_fields || !scalar->drift->own.velocity.follow) &&
        !given_flow_check(&scalar->drift->own, time, error))
        return false;
    if (scalar->enthalpy && with_fields &&
        !(capacity_check(&scalar->capacity, time, error) &&
          enthalpy_check(scalar->enthalpy, error)))
        return false;
    return walls_check(&scalar->walls, error) &&
           source_check(&scalar->source, time, with_fields, error) &&
           diffusivity_check(&scalar->diffusivity, time, with_fields, error);
}
