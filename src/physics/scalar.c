#include "physics/scalar.h"

#include "physics/fault.h"
#include "physics/radiation.h"

/* GIVEN is the value or the flux. */
enum { GIVEN, TRANSFER, AMBIENT, INFLOW, EMISSIVITY };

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
        edge->insulated = side->count == 0;
        edge->varies = !edge->insulated && (scalar->diffusivity.changes || has_slot(side, INFLOW) ||
                                            has_slot(side, EMISSIVITY));
        scalar->nonlinear_walls |= has_slot(side, EMISSIVITY);
        for (int p = 0; p < side->count; p++)
            edge->varies |= formula_uses(side->patches[p].rule.formulas[TRANSFER], VARIABLE_TIME);
    }
    return true;
}

static bool set_capacity(Scalar *scalar, Error *error)
{
    Setting *setting = scalar->setting;
    capacity_create(&scalar->capacity, setting, &scalar->equation);
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    if (scalar->equation.capacity_at && equation_flow(&scalar->equation))
        return fail_at(error, scalar->spec->origin,
                       "heat in a flow of several materials is not available in this version");
    capacity_update(&scalar->capacity, 0);
    return capacity_check(&scalar->capacity, 0, error);
}

bool scalar_create(Scalar *scalar, Setting *setting, int number, const Carrier *carrier,
                   Error *error)
{
    const Case *spec = setting->spec;
    const TransportedSpec *own = &spec->transported[number];
    const MaterialSpec *material = own->is_heat ? &spec->materials[0] : NULL;
    *scalar = (Scalar){.spec = own, .setting = setting, .number = number};
    Equation *equation = &scalar->equation;
    *equation = (Equation){.grid = &setting->cells,
                           .capacity = 1,
                           .carrier = carrier,
                           .convection = own->convection,
                           .advective = spec->time.steady && spec->flow.kind == FLOW_SOLVED};
    equation_create(equation, &setting->arena);
    diffusivity_create(&scalar->diffusivity, setting, equation, own);
    if (own->is_heat)
        source_create_heat(&scalar->source, setting, equation, own->source);
    else
        source_create(&scalar->source, setting, equation, FIELD_TRANSPORTED + number, own->source,
                      NULL);
    state_add_field(&setting->state, own->name, STATE_SOLUTION, equation->grid, &equation->values);
    return team_allocated(setting->team, &setting->arena, error) &&
           (!material || set_capacity(scalar, error)) && create_boundaries(scalar, error);
}

typedef struct {
    Scalar *scalar;
    int side;
    bool provisional; /* the diffusivity is not known yet, so fluxes are left out */
} Closing;

static LinearLaw law_of_face(const Closing *job, size_t face, const int cell[AXES],
                             double diffusivity)
{
    const Equation *equation = &job->scalar->equation;
    double *const *values = job->scalar->sides[job->side].values;
    const WallLaw law = {values[GIVEN][face], values[TRANSFER][face], values[AMBIENT][face],
                         values[EMISSIVITY][face], job->scalar->spec->absolute_zero};
    const ptrdiff_t at = block_index(&equation->grid->block, cell[0], cell[1], cell[2]);
    return wall_law_linearise(law, equation->values[at],
                              equation->edges[job->side].distance / diffusivity);
}

static void close_face(const Closing *job, size_t face, const int cell[AXES])
{
    const Patches *side = &job->scalar->sides[job->side];
    Equation *equation = &job->scalar->equation;
    Edge *edge = &equation->edges[job->side];
    if (side->owner[face] == NO_BOUNDARY)
        return;
    const BoundarySpec *entry = &job->scalar->setting->spec->boundaries[side->owner[face]];
    const ScalarCondition *condition = &entry->transported[job->scalar->number];
    double diffusivity =
        job->provisional ? 0 : diffusivity_at_side(&job->scalar->diffusivity, job->side, face);
    if (condition->value)
        edge_set_value(edge, face, diffusivity, side->values[GIVEN][face]);
    else if (condition->inflow && equation_flow(equation) &&
             carrier_inflow(equation_flow(equation), equation->grid, job->side, cell) > 0)
        edge_set_value(edge, face, diffusivity, side->values[INFLOW][face]);
    else if (job->provisional)
        edge_set_flux(edge, face, 0, 0, 0);
    else {
        const LinearLaw law = law_of_face(job, face, cell, diffusivity);
        edge_set_flux(edge, face, diffusivity, law.flux, law.transfer);
    }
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
    sweep_box(&equation->grid->block, equation->edges[side].box, close_row,
              &(Closing){scalar, side, provisional});
    equation->complete = false;
}

void scalar_sample_boundaries(Scalar *scalar, double time)
{
    if (!scalar->diffusivity.changes && !scalar->sides[0].sampled)
        diffusivity_update(&scalar->diffusivity, time);
    for (int s = 0; s < SIDES; s++) {
        const Edge *edge = &scalar->equation.edges[s];
        if ((patches_sample(&scalar->sides[s], time) || edge->varies) && !edge->insulated)
            close_side(scalar, s, scalar->diffusivity.changes);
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
    for (int s = 0; scalar->diffusivity.changes && s < SIDES; s++)
        if (!scalar->equation.edges[s].insulated)
            close_side(scalar, s, false);
}

bool scalar_coefficients_change(const Scalar *scalar)
{
    bool change =
        scalar->equation.carrier || scalar->diffusivity.changes || scalar->source.uses_own;
    change |= scalar->setting->geometry->moves;
    for (int s = 0; s < SIDES; s++)
        change |= scalar->equation.edges[s].varies;
    return change;
}

bool scalar_is_linear(const Scalar *scalar)
{
    return !scalar->equation.carrier && !scalar->diffusivity.uses_fields &&
           !scalar->nonlinear_walls && !scalar->source.uses_fields &&
           scalar->equation.source_slope <= 0;
}

bool scalar_linearise(Scalar *scalar, double rate, Error *error)
{
    source_linearise(&scalar->source);
    if (!scalar->implicit.solver && !implicit_create(&scalar->implicit, &scalar->equation, true, 0,
                                                     &scalar->setting->arena, error))
        return false;
    implicit_update(&scalar->implicit, rate, scalar_coefficients_change(scalar));
    return true;
}

bool scalar_check_data(Scalar *scalar, double time, bool with_fields, Error *error)
{
    for (int s = 0; s < SIDES; s++)
        if (!patches_check(&scalar->sides[s], TRANSFER, error) ||
            !patches_check_share(&scalar->sides[s], EMISSIVITY, error))
            return false;
    if (scalar->setting->geometry->moves && !capacity_check(&scalar->capacity, time, error))
        return false;
    return source_check(&scalar->source, time, with_fields, error) &&
           diffusivity_check(&scalar->diffusivity, time, with_fields, error);
}
