/* What is solved: flow, heat and scalars. */
#include "case/sections.h"

#include <string.h>

enum { MAX_SCALARS = 1000 };

Convection read_convection(Reader *reader, const Node *section, Convection otherwise)
{
    Node *node = node_find(section, "convection");
    const Convection scheme =
        read_keyword(reader, node, (Keys){.known = convection_names}, (int)otherwise);
    if (!convection_is_split(scheme))
        return scheme;
    const char *name = convection_names[scheme];
    if (section == node_find(reader->root, "flow"))
        refuse(reader, node, "'%s' carries heat and scalars, not momentum; use 'central'", name);
    else if (reader->spec->time.steady)
        refuse(reader, node, "'%s' marches in time, but this run is steady; use 'van_leer'", name);
    else if (reader->spec->flow.sound_speed > 0)
        refuse(reader, node,
               "'%s' needs a flow without divergence, but this one has a 'sound_speed'; use "
               "'van_leer'",
               name);
    return scheme;
}

void outline_flow(Reader *reader)
{
    Node *node = node_find(reader->root, "flow");
    Keys keys = {.known = WORDS("initial", "force", "flow_rate", "gravity", "reference_temperature",
                                "convection", "sound_speed", "initial_pressure", "prescribed",
                                "stream_function", "turbulence")};
    if (!read_keys(reader, node, keys))
        return;
    FlowSpec *flow = &reader->spec->flow;
    flow->origin = origin_of(reader, node);
    const Node *given = one_of(reader, node, WORDS("prescribed", "stream_function"));
    if (!given) {
        flow->kind = FLOW_SOLVED;
        return;
    }
    flow->kind = strcmp(given->key, "prescribed") == 0 ? FLOW_PRESCRIBED : FLOW_STREAM_FUNCTION;
    forbid(reader, node,
           WORDS("initial", "force", "flow_rate", "gravity", "reference_temperature", "sound_speed",
                 "initial_pressure", "turbulence"),
           "belongs to a solved flow, but this velocity is given; remove one or the other");
    forbid(reader, node, WORDS("convection"),
           "here is for a solved flow, but this velocity is given; move it to heat or a scalar");
    if (flow->kind == FLOW_STREAM_FUNCTION && dimensions(reader) != 2)
        refuse_key(reader, given, "a stream function needs a 2D grid; use 'prescribed'");
}

static void read_buoyancy(Reader *reader, const Node *node, FlowSpec *flow)
{
    const Node *gravity = node_find(node, "gravity"), *components[AXES] = {0};
    if (!gravity) {
        forbid(reader, node, WORDS("reference_temperature"),
               "acts only through buoyancy; add 'gravity', or remove it");
        return;
    }
    if (!solves_heat(reader))
        refuse_key(reader, gravity,
                   "gravity acts through the temperature, which is not solved; add "
                   "a heat section, or use 'force'");
    const MaterialSpec *materials = reader->spec->materials;
    for (int m = 0; m < reader->spec->material_count; m++)
        if (materials[m].viscosity && !materials[m].expansion)
            refuse_key(reader, gravity,
                       "gravity acts through thermal expansion; give the fluid an 'expansion', "
                       "which '%s' lacks",
                       materials[m].name);
    flow->buoyant = read_with_swirl(reader, gravity, components);
    for (int a = 0; a < AXES; a++)
        flow->gravity[a] = read_number(reader, components[a], 0);
    if (reader->spec->grid.axisymmetric && flow->gravity[2] != 0)
        refuse(reader, components[2], "gravity cannot act round the axis; make this component 0");
    flow->reference_temperature = read_number(reader, node_find(node, "reference_temperature"), 0);
}

static void forbid_velocity(Reader *reader, const Formula *formula, const char *why)
{
    for (int field = FIELD_U; field <= FIELD_SHEAR_RATE && reading(reader); field++)
        if (formula_uses_field(formula, field))
            fail_at(reader->error, formula->origin, "`%s` uses the velocity, %s", formula->text,
                    why);
}

static bool flow_follows_fields(const FlowSpec *flow)
{
    bool follows = formula_uses(flow->stream_function, VARIABLE_FIELD);
    for (int c = 0; c < AXES; c++)
        follows |= formula_uses(flow->prescribed[c], VARIABLE_FIELD);
    return follows;
}

/* The file need not exist, as a resumed run does without it. */
const InitialFile *read_initial_file(Reader *reader, const Node *section, const char *field)
{
    Node *node = node_find(section, "initial");
    if (!node || node->kind != NODE_MAP ||
        !read_keys(reader, node, (Keys){.known = WORDS("file", "field")}))
        return NULL;
    Node *file = require(reader, node, "file", "earlier.out/fields_000000.h5");
    const char *path = file ? read_optional_path(reader, file) : NULL;
    InitialFile *initial = arena_allocate(reader->arena, 1, sizeof *initial);
    if (!file || !reading(reader))
        return NULL;
    *initial = (InitialFile){path, read_text(reader, node_find(node, "field"), field),
                             origin_of(reader, node)};
    return initial;
}

static void read_sound(Reader *reader, const Node *node, FlowSpec *flow)
{
    if (reader->spec->time.steady)
        forbid(reader, node, WORDS("sound_speed"),
               "acts through dp/dt alone, so it has no effect on a steady run; remove it, or give "
               "an end time");
    flow->sound_speed = read_positive(reader, node_find(node, "sound_speed"), 0);
    if (flow->sound_speed > 0 && reading(reader) && case_has_several_densities(reader->spec))
        refuse_later(reader, node_find(node, "sound_speed"), "sound in fluids of several densities",
                     "remove it, or give them one density");
    if (flow->sound_speed == 0)
        forbid(reader, node, WORDS("initial_pressure"),
               "follows from the velocity in an incompressible fluid; add 'sound_speed', or remove "
               "it");
    flow->initial_pressure = read_formula(reader, node_find(node, "initial_pressure"), OF_INITIAL);
}

/* A list holds every periodic axis to its rate, and a number only the first. */
static void read_flow_rate(Reader *reader, const Node *node, FlowSpec *flow)
{
    const AxisPlan *axes = reader->spec->grid.axes;
    const Node *components[AXES] = {0};
    int first = 0;
    while (first < dimensions(reader) && !axes[first].periodic)
        first++;
    if (first == dimensions(reader))
        refuse_key(reader, node,
                   "this flow rate is along a periodic axis, and the grid has none; add 'periodic: "
                   "true', or give it to a boundary");
    else if (node_find(node->parent, "sound_speed"))
        refuse_key(
            reader, node,
            "a compressible fluid has no one flow rate; use 'force', or remove 'sound_speed'");
    else if (node->kind == NODE_TEXT)
        components[first] = node;
    else
        read_components(reader, node, components);
    for (int a = 0; a < AXES; a++) {
        const Formula *rate = read_formula(reader, components[a], OF_TIME);
        if (axes[a].periodic)
            flow->rate[a] = rate;
        else if (rate && !(formula_is_constant(rate) && rate->value == 0))
            refuse(reader, components[a], "the %s axis is not periodic; make this component 0",
                   axis_names[a]);
    }
}

void read_flow(Reader *reader)
{
    const Node *node = node_find(reader->root, "flow");
    FlowSpec *flow = &reader->spec->flow;
    read_formulas(reader, node_find(node, "prescribed"), OF_PLACE_AND_TIME | OF_FIELDS,
                  flow->prescribed);
    flow->stream_function =
        read_formula(reader, node_find(node, "stream_function"), OF_PLACE_AND_TIME | OF_FIELDS);
    for (int c = 0; c <= AXES; c++)
        forbid_velocity(reader, c < AXES ? flow->prescribed[c] : flow->stream_function,
                        "which it defines; use the other fields, place and time");
    flow->initial_file = read_initial_file(reader, node, "velocity");
    if (!flow->initial_file)
        read_formulas(reader, node_find(node, "initial"), OF_INITIAL, flow->initial);
    read_formulas(reader, node_find(node, "force"), OF_RESULTS, flow->force);
    if (node_find(node, "flow_rate"))
        read_flow_rate(reader, node_find(node, "flow_rate"), flow);
    /* Where k-epsilon has few eddies, nothing else would damp a wiggle. */
    const bool averaged = flow->turbulence.model == TURBULENCE_K_EPSILON;
    flow->convection =
        read_convection(reader, node, averaged ? CONVECTION_VAN_LEER : CONVECTION_CENTRAL);
    read_buoyancy(reader, node, flow);
    flow->swirls = gives_swirl(reader, flow->initial) || gives_swirl(reader, flow->force) ||
                   (flow->initial_file && reader->spec->grid.axisymmetric);
    read_sound(reader, node, flow);
}

static void declare_scalar(Reader *reader, Node *entry)
{
    if (find_word(boundary_keys, entry->key) >= 0)
        refuse_key(reader, entry,
                   "the name '%s' clashes with a key of the boundaries; choose another",
                   entry->key);
    if (entry->index == MAX_SCALARS)
        refuse_key(reader, entry, "there are more scalars than the limit of %d; remove some",
                   MAX_SCALARS);
    Name *name = declare_name(reader, entry, NAME_SCALAR);
    if (!name)
        return;
    int id = FIELD_TRANSPORTED + reader->spec->transported_count++;
    name->symbol =
        (Symbol){.kind = SYMBOL_VARIABLE, .variable = {VARIABLE_FIELD, id, NO_DERIVATIVE}};
    name->needs = OF_FIELDS;
    name->reserved = "a solved field";
}

static bool is_steady(Reader *reader, const Node *scalar)
{
    return scalar->kind == NODE_MAP &&
           read_flag(reader, node_find_any_case(scalar, "steady"), false);
}

void declare_transported(Reader *reader)
{
    const Node *scalars = node_find(reader->root, "scalars");
    reader->spec->transported_count = solves_heat(reader);
    for (int steady = 0; steady < 2 && read_entries(reader, scalars, 0); steady++)
        FOR_CHILDREN (entry, scalars)
            if (is_steady(reader, entry) == steady)
                declare_scalar(reader, entry);
    if (reader->spec->transported_count == 0 && !solves_flow(reader))
        refuse(reader, reader->root, "there is nothing to solve; add a section 'heat', 'scalars'%s",
               has_flow(reader) ? " or solve the flow instead of giving it" : " or 'flow'");
}

static TransportedSpec read_transport(Reader *reader, const Node *node, const char *name)
{
    TransportedSpec field = {.name = name, .origin = origin_of(reader, node)};
    field.initial_file = read_initial_file(reader, node, name);
    field.initial = read_formula_or(reader, field.initial_file ? NULL : node_find(node, "initial"),
                                    OF_INITIAL, 0);
    field.source = read_formula(reader, node_find(node, "source"), OF_RESULTS);
    read_point_sources(reader, node, &field);
    field.convection = read_convection(reader, node, CONVECTION_VAN_LEER);
    return field;
}

static void read_heat(Reader *reader, Node *node, TransportedSpec *heat)
{
    static const double absolute_zero[] = {-273.15, 0};
    if (!read_keys(reader, node,
                   (Keys){.known = WORDS("initial", "source", "convection", "unit", "point_sources",
                                         "turbulent_prandtl")}))
        return;
    *heat = read_transport(reader, node, "T");
    heat->is_heat = true;
    heat->turbulent_number = read_turbulent_number(reader, node, true);
    int unit = read_keyword(reader, node_find(node, "unit"),
                            (Keys){.known = WORDS("celsius", "kelvin")}, -1);
    heat->absolute_zero = unit >= 0 ? absolute_zero[unit] : 0;
    if (unit >= 0 && heat->initial && formula_is_constant(heat->initial) &&
        heat->initial->value < absolute_zero[unit])
        refuse(reader, node_find(node, "initial"),
               "%.9g is below absolute zero; check it against 'unit'", heat->initial->value);
}

void check_potential_formula(Reader *reader, const Formula *formula)
{
    if (flow_follows_fields(&reader->spec->flow))
        forbid_velocity(
            reader, formula,
            "which here is found only after the steady scalars; write out its formula instead");
}

static void check_potential(Reader *reader, const Node *node, const TransportedSpec *scalar)
{
    forbid(
        reader, node, WORDS("convection", "drift", "turbulent_schmidt"),
        "does not go with 'steady: true', as a steady scalar is not carried; remove one of them");
    if (formula_is_constant(scalar->diffusivity) && scalar->diffusivity->value == 0)
        refuse(reader, node,
               "a steady scalar needs a 'diffusivity' above zero; add one, or for a plain formula "
               "of the fields use output.derived");
    check_potential_formula(reader, scalar->diffusivity);
    check_potential_formula(reader, scalar->source);
}

static void read_scalar(Reader *reader, Node *node, TransportedSpec *scalar)
{
    Keys keys = {.known = WORDS("initial", "diffusivity", "source", "convection", "steady", "drift",
                                "point_sources", "turbulent_schmidt")};
    if (!read_keys(reader, node, keys))
        return;
    *scalar = read_transport(reader, node, node->key);
    scalar->diffusivity = read_formula_or(reader, node_find(node, "diffusivity"), OF_RESULTS, 0);
    check_sign(reader, scalar->diffusivity, true);
    const Node *drift = node_find(node, "drift");
    scalar->drift = (FlowSpec){.kind = drift ? FLOW_PRESCRIBED : FLOW_NONE};
    read_formulas(reader, drift, OF_PLACE_AND_TIME | OF_FIELDS | OF_DIAGNOSTICS,
                  scalar->drift.prescribed);
    scalar->steady = is_steady(reader, node);
    if (scalar->steady && reading(reader))
        check_potential(reader, node, scalar);
    scalar->molecular_diffusivity = scalar->diffusivity;
    scalar->turbulent_number = read_turbulent_number(reader, node, false);
    if (!scalar->steady)
        scalar->diffusivity =
            with_eddy_diffusion(reader, scalar->diffusivity, scalar->turbulent_number);
}

void read_transported(Reader *reader)
{
    Case *spec = reader->spec;
    TransportedSpec *field =
        arena_allocate(reader->arena, (size_t)spec->transported_count, sizeof *field);
    if (!(spec->transported = field))
        return;
    if (solves_heat(reader))
        read_heat(reader, node_find(reader->root, "heat"), field++);
    const Node *scalars = node_find(reader->root, "scalars");
    for (int steady = 0; steady < 2; steady++)
        FOR_CHILDREN (entry, scalars)
            if (reading(reader) && is_steady(reader, entry) == steady)
                read_scalar(reader, entry, field++);
}
