/* The turbulence model, and what its eddies add to conductivities and diffusivities. */
#include "case/sections.h"

static const double SMAGORINSKY_CONSTANT = 0.1, WALE_CONSTANT = 0.325;
static const double TURBULENT_PRANDTL = 0.85, TURBULENT_SCHMIDT = 0.7;
static const double ALGEBRAIC_NUMBER = 1.5 * 0.09 / ALGEBRAIC_FLUX_CONSTANT;

const char *const turbulence_names[] = {"k_epsilon", "smagorinsky", "wale", NULL};

static const struct {
    const char *name, *example;
    double turbulent_number;
} turbulent_fields[] = {{"k", "1e-3", 1.0}, {"epsilon", "1e-4", 1.3}, {"T_variance", NULL, 1.0}};
enum { VARIANCE = 2 };

static Node *turbulence_node(const Reader *reader)
{
    return node_find(node_find(reader->root, "flow"), "turbulence");
}

void outline_turbulence(Reader *reader)
{
    Node *node = turbulence_node(reader);
    TurbulenceSpec *spec = &reader->spec->flow.turbulence;
    if (!node || is_keyword(node, "none") ||
        !read_keys(reader, node,
                   (Keys){.known = WORDS("model", "constant", "k", "epsilon", "convection",
                                         "fluxes", "T_variance", "initial")}))
        return;
    spec->origin = origin_of(reader, node);
    spec->model =
        TURBULENCE_K_EPSILON + read_keyword(reader, require(reader, node, "model", "k_epsilon"),
                                            (Keys){.known = turbulence_names}, -1);
    if (spec->model == TURBULENCE_K_EPSILON)
        forbid(reader, node, WORDS("constant"),
               "belongs to a subgrid model, and k_epsilon has the standard ones; remove it");
    else
        forbid(reader, node, WORDS("k", "epsilon", "convection", "fluxes", "T_variance", "initial"),
               "belongs to the model k_epsilon; remove it");
}

static bool has_k_epsilon(const Reader *reader)
{
    return reader->spec->flow.turbulence.model == TURBULENCE_K_EPSILON;
}

static int count_turbulent_fields(const Reader *reader)
{
    return has_k_epsilon(reader) ? VARIANCE + reader->spec->flow.turbulence.has_variance : 0;
}

static void choose_fluxes(Reader *reader)
{
    const Node *node = turbulence_node(reader);
    TurbulenceSpec *spec = &reader->spec->flow.turbulence;
    spec->algebraic_fluxes = read_keyword(reader, node_find(node, "fluxes"),
                                          (Keys){.known = WORDS("gradient", "algebraic")}, 0) == 1;
    spec->has_variance = spec->algebraic_fluxes && solves_heat(reader);
    if (reader->spec->transported_count == 0)
        forbid(reader, node, WORDS("fluxes"),
               "are those of heat or scalars; add one, or remove it");
    if (!spec->has_variance)
        forbid(reader, node, WORDS("T_variance"),
               "needs heat and 'fluxes: algebraic'; add them, or remove it");
}

void declare_turbulence(Reader *reader)
{
    if (has_k_epsilon(reader))
        choose_fluxes(reader);
    for (int n = 0; n < count_turbulent_fields(reader); n++)
        declare_solved_field(reader, turbulent_fields[n].name);
}

static int count_fluids(const Case *spec)
{
    int count = 0;
    for (int m = 0; m < spec->material_count; m++)
        count += case_has_fluid(spec, m);
    return count;
}

void read_turbulence(Reader *reader)
{
    const Node *node = turbulence_node(reader);
    TurbulenceSpec *spec = &reader->spec->flow.turbulence;
    if (!is_turbulent(reader))
        return;
    if (count_fluids(reader->spec) > 1)
        refuse_later(reader, node, "turbulence in several fluids", "keep one of them");
    if (!has_k_epsilon(reader) && reader->spec->time.steady)
        refuse(reader, node_find(node, "model"),
               "a large-eddy simulation has no steady state; give 'time' an 'end', or use the "
               "model k_epsilon");
    spec->constant =
        read_positive(reader, node_find(node, "constant"),
                      spec->model == TURBULENCE_WALE ? WALE_CONSTANT : SMAGORINSKY_CONSTANT);
}

/* One file starts all the fields, each by its own name. */
static const InitialFile *read_earlier_eddies(Reader *reader, const Node *node, const char *name)
{
    const Node *initial = node_find(node, "initial");
    if (initial && (initial->kind != NODE_MAP || node_find(initial, "field")))
        refuse(reader, initial,
               "names only an earlier run's results; write {file: earlier.out/fields_000000.h5}");
    return read_initial_file(reader, node, name);
}

static TransportedSpec read_turbulent_field(Reader *reader, const Node *node, int n)
{
    const MaterialSpec *fluid = &reader->spec->materials[reader->spec->flow.fluid];
    TransportedSpec field = {.name = turbulent_fields[n].name,
                             .origin = origin_of(reader, node),
                             .of_turbulence = true,
                             .turbulent_number = turbulent_fields[n].turbulent_number,
                             .convection = read_convection(reader, node, CONVECTION_MINMOD)};
    const Node *initial = n == VARIANCE
                              ? node_find(node, field.name)
                              : require(reader, node, field.name, turbulent_fields[n].example);
    field.initial = read_formula_or(reader, initial, OF_INITIAL, 0);
    check_sign(reader, field.initial, n == VARIANCE);
    field.initial_file = read_earlier_eddies(reader, node, field.name);
    if (convection_is_split(field.convection))
        refuse(reader, node_find(node, "convection"),
               "this scheme cannot keep k and epsilon positive; use 'minmod'");
    if (!reading(reader))
        return field;
    field.molecular_diffusivity =
        n == VARIANCE ? compose_formula(reader, field.origin, "(%s)/(%s)/(%s)",
                                        fluid->molecular_conductivity[0]->text,
                                        fluid->density->text, fluid->heat_capacity->text)
                      : compose_formula(reader, field.origin, "(%s)/(%s)", fluid->viscosity->text,
                                        fluid->density->text);
    field.diffusivity =
        with_eddy_diffusion(reader, field.molecular_diffusivity, field.turbulent_number);
    return field;
}

void read_turbulent_fields(Reader *reader)
{
    const Case *spec = reader->spec;
    const int count = count_turbulent_fields(reader);
    if (count == 0)
        return;
    TransportedSpec *fields =
        (TransportedSpec *)spec->transported + spec->transported_count - count;
    for (int n = 0; n < count; n++)
        fields[n] = read_turbulent_field(reader, turbulence_node(reader), n);
}

static void read_roughness(Reader *reader, const Node *node, BoundarySpec *boundary)
{
    MotionCondition *motion = &boundary->motion;
    if (!is_turbulent(reader))
        refuse_key(reader, node, "acts through eddies; add 'turbulence' to the flow, or remove it");
    if (motion->kind == MOTION_UNSTATED) {
        motion->kind = MOTION_VELOCITY;
        for (int a = 0; a < dimensions(reader); a++)
            motion->vector[a] = read_formula_or(reader, NULL, OF_NOTHING, 0);
    }
    if (grid_plan_is_axis(&reader->spec->grid, boundary->side) ||
        (boundary->side == NO_SIDE ? motion->kind != MOTION_VELOCITY
                                   : !motion_is_wall(motion, boundary->side)))
        refuse_key(reader, node,
                   "only a wall that neither slips nor lets fluid through is rough; remove it");
    motion->roughness = read_formula(reader, node, OF_SPACE);
    check_sign(reader, motion->roughness, true);
}

static bool may_let_in(const BoundarySpec *boundary)
{
    const MotionCondition *motion = &boundary->motion;
    return motion->kind != MOTION_UNSTATED && motion->kind != MOTION_STRESS &&
           (boundary->side == NO_SIDE || !motion_is_wall(motion, boundary->side));
}

void read_turbulent_boundary(Reader *reader, const Node *roughness, BoundarySpec *boundary,
                             ScalarCondition *conditions)
{
    const Case *spec = reader->spec;
    if (roughness)
        read_roughness(reader, roughness, boundary);
    for (int n = 0; n < spec->transported_count && reading(reader); n++) {
        if (!spec->transported[n].of_turbulence)
            continue;
        const Formula *initial = spec->transported[n].initial;
        if (!conditions[n].stated && may_let_in(boundary) &&
            (boundary->side != NO_SIDE || !formula_uses(initial, VARIABLE_NOISE)))
            conditions[n] = (ScalarCondition){.stated = true, .inflow = initial};
        check_sign(reader, conditions[n].value, true);
        check_sign(reader, conditions[n].inflow, true);
    }
}

double read_turbulent_number(Reader *reader, const Node *section, bool of_heat)
{
    const Node *node =
        node_find_any_case(section, of_heat ? "turbulent_prandtl" : "turbulent_schmidt");
    if (node && !is_turbulent(reader))
        refuse_key(reader, node, "acts through eddies; add 'turbulence' to the flow, or remove it");
    if (reader->spec->flow.turbulence.algebraic_fluxes) {
        if (node)
            refuse_key(reader, node, "does not go with 'fluxes: algebraic'; remove one of them");
        return ALGEBRAIC_NUMBER;
    }
    return read_positive(reader, node, of_heat ? TURBULENT_PRANDTL : TURBULENT_SCHMIDT);
}

const Formula *with_eddy_conduction(Reader *reader, const Formula *conductivity,
                                    const Formula *heat_capacity)
{
    if (!reading(reader) || !is_turbulent(reader) || !solves_heat(reader))
        return conductivity;
    const double prandtl = read_turbulent_number(reader, node_find(reader->root, "heat"), true);
    return compose_formula(reader, conductivity->origin, "(%s) + eddy_viscosity*(%s)/%.15g",
                           conductivity->text, heat_capacity->text, prandtl);
}

const Formula *with_eddy_diffusion(Reader *reader, const Formula *diffusivity, double schmidt)
{
    const Case *spec = reader->spec;
    if (!reading(reader) || !is_turbulent(reader))
        return diffusivity;
    return compose_formula(reader, diffusivity->origin, "(%s) + eddy_viscosity/(%s)/%.15g",
                           diffusivity->text, spec->materials[spec->flow.fluid].density->text,
                           schmidt);
}
