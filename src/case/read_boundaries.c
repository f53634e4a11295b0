#include "case/sections.h"

#include <string.h>

#define MOTION_KEYS "velocity", "flow_rate", "pressure", "total_pressure", "stress", "slip"

/* No scalar may have one of these names. */
Words boundary_keys = {MOTION_KEYS, "side", "where", NULL};

/* A scalar with one of these names hides that key, and no other. */
static Words friction_keys = {"roughness_length", "drag_coefficient", NULL};

/* A term of a wall's law, which may read the fields' values on the wall. */
static const Formula *read_wall_term(Reader *reader, const Node *node)
{
    const Formula *formula = read_formula(reader, node, OF_PLACE_AND_TIME | OF_FIELDS);
    for (int v = 0; formula && v < formula->variable_count; v++)
        if (formula->variables[v].kind == VARIABLE_FIELD &&
            formula->variables[v].derivative != NO_DERIVATIVE)
            refuse(reader, node,
                   "a boundary condition cannot use a derivative; write it in the fields' values");
    return formula;
}

static void read_radiation(Reader *reader, const Node *node, const TransportedSpec *field,
                           ScalarCondition *condition)
{
    if (!node)
        return;
    if (!field->is_heat)
        refuse_key(reader, node, "only heat radiates; remove it, or move it to T");
    else if (!node_find(node_find(reader->root, "heat"), "unit"))
        refuse_key(reader, node,
                   "radiation needs absolute temperatures; add 'unit: celsius' or 'unit: kelvin' "
                   "to the heat section");
    const Formula *emissivity = read_wall_term(reader, node);
    const Formula *ambient = condition->ambient;
    condition->emissivity = emissivity;
    if (emissivity && formula_is_constant(emissivity) &&
        (emissivity->value < 0 || emissivity->value > 1))
        refuse(reader, node, "%.9g is no emissivity; give a value from 0 to 1", emissivity->value);
    if (ambient && formula_is_constant(ambient) && ambient->value < field->absolute_zero)
        fail_at(reader->error, ambient->origin,
                "%.9g is below absolute zero; check it against 'heat.unit'", ambient->value);
}

static void read_scalar_condition(Reader *reader, Node *node, const TransportedSpec *field,
                                  ScalarCondition *condition)
{
    const unsigned of = OF_PLACE_AND_TIME;
    condition->stated = node != NULL;
    if (!node || node->kind != NODE_MAP) {
        condition->value = read_formula(reader, node, of);
        return;
    }
    Keys keys = {.known = WORDS("value", "flux", "transfer", "ambient", "inflow", "emissivity")};
    if (!read_keys(reader, node, keys))
        return;
    if (node->count == 0)
        refuse(reader, node,
               "no condition is stated; give a value, or {flux: 0} for an insulated wall");
    if (node_find(node, "value"))
        forbid(reader, node, keys.known + 1, "cannot go with a fixed 'value'; keep one of them");
    if (node_find(node, "transfer") || node_find(node, "emissivity"))
        require(reader, node, "ambient", "20");
    if (node_find(node, "ambient") && !node_find(node, "emissivity"))
        require(reader, node, "transfer", "10");
    if (!has_flow(reader))
        forbid(reader, node, WORDS("inflow"), "needs a flow; add one, or give a plain value");
    condition->value = read_formula(reader, node_find(node, "value"), of);
    condition->flux = read_wall_term(reader, node_find(node, "flux"));
    condition->transfer = read_wall_term(reader, node_find(node, "transfer"));
    condition->ambient = read_wall_term(reader, node_find(node, "ambient"));
    condition->inflow = read_formula(reader, node_find(node, "inflow"), of);
    check_sign(reader, condition->transfer, true);
    read_radiation(reader, node_find(node, "emissivity"), field, condition);
}

static void check_stress(Reader *reader, const Formula *stress, int side)
{
    for (int v = 0; stress && reading(reader) && v < stress->variable_count; v++) {
        const Variable variable = stress->variables[v];
        if (variable.kind != VARIABLE_FIELD || variable.index > FIELD_W)
            continue;
        if (variable.derivative != NO_DERIVATIVE)
            fail_at(reader->error, stress->origin,
                    "a stress sets the velocity's derivatives, and cannot use them; write it in "
                    "the velocity, heat and scalars");
        else if (side == NO_SIDE)
            fail_at(reader->error, stress->origin,
                    "a stress of the velocity on a body is not available in this version; give "
                    "one of heat, scalars, position and time");
    }
}

static void read_stress(Reader *reader, const Node *node, int side, MotionCondition *motion)
{
    motion->kind = MOTION_STRESS;
    read_formulas(reader, node, OF_PLACE_AND_TIME | OF_FIELDS, motion->vector);
    for (int c = 0; c < AXES; c++)
        check_stress(reader, motion->vector[c], side);
    const Formula *normal = side == NO_SIDE ? NULL : motion->vector[side_axis(side)];
    if (normal && (!formula_is_constant(normal) || normal->value != 0))
        fail_at(reader->error, normal->origin,
                "a stress acts along the boundary; make its %s component 0, or use 'pressure'",
                axis_names[side_axis(side)]);
}

static void read_motion(Reader *reader, const Node *entry, int side, MotionCondition *motion)
{
    if (!solves_flow(reader))
        forbid(reader, entry, WORDS(MOTION_KEYS),
               has_flow(reader)
                   ? "needs a solved flow, but the velocity is given everywhere; remove it"
                   : "needs a solved flow; add a flow section, or remove it");
    Node *slip = node_find(entry, "slip");
    bool slips = read_flag(reader, slip, false);
    const Node *node =
        one_of(reader, entry,
               slips ? WORDS(MOTION_KEYS)
                     : WORDS("velocity", "flow_rate", "pressure", "total_pressure", "stress"));
    if (slips) {
        motion->kind = MOTION_STRESS;
    } else if (!node) {
        motion->kind = slip ? MOTION_VELOCITY : MOTION_UNSTATED;
        for (int a = 0; slip && a < dimensions(reader); a++)
            motion->vector[a] = read_formula_or(reader, NULL, OF_NOTHING, 0);
    } else if (strcmp(node->key, "velocity") == 0) {
        motion->kind = MOTION_VELOCITY;
        read_formulas(reader, node, OF_PLACE_AND_TIME, motion->vector);
    } else if (strcmp(node->key, "flow_rate") == 0) {
        motion->kind = MOTION_FLOW_RATE;
        motion->amount = read_formula(reader, node, OF_TIME);
    } else if (strcmp(node->key, "pressure") == 0 || strcmp(node->key, "total_pressure") == 0) {
        if (side == NO_SIDE)
            refuse_later(reader, node, "a pressure on the surface of a body",
                         "give a 'velocity' or a 'flow_rate', or open a side of the domain");
        motion->kind = MOTION_PRESSURE;
        motion->from_rest = strcmp(node->key, "total_pressure") == 0;
        motion->amount = read_formula(reader, node, OF_PLACE_AND_TIME);
    } else {
        read_stress(reader, node, side, motion);
    }
}

static Spelling spell_surface(const Reader *reader, const char *word)
{
    const RegionPlan *plan = &reader->spec->regions;
    Spelling spelling = {.word = word};
    for (int s = 0; s < 2 * dimensions(reader); s++)
        spelling_offer(&spelling, side_names[s]);
    for (int r = 0; r < plan->region_count; r++)
        if (region_is_body(reader->spec, r))
            spelling_offer(&spelling, plan->regions[r].name);
    return spelling;
}

/* The body that an entry lies on, or NO_REGION. */
static int read_hole(Reader *reader, const Node *entry)
{
    const Node *stated = node_find(entry, "side");
    const int named = find_region(reader, entry->key);
    const int region = stated ? find_region(reader, read_text(reader, stated, "")) : named;
    if (named != NO_REGION && region != named)
        refuse(reader, stated, "the entry is named after a region; give it a name of its own");
    if (region == NO_REGION)
        return NO_REGION;
    if (find_word(side_names, entry->key) >= 0)
        refuse(reader, stated, "the entry is named after another side; give it a name of its own");
    if (!region_is_body(reader->spec, region))
        refuse_key(reader, stated ? stated : entry,
                   "the region '%s' is not a hole, so it has no boundary; give it 'material: "
                   "none' to solve round it, and also 'outside: true' to solve within it alone, "
                   "or remove the entry",
                   reader->spec->regions.regions[region].name);
    return region;
}

static int read_side(Reader *reader, Node *entry)
{
    Node *stated = node_find(entry, "side");
    int named = find_word(side_names, entry->key);
    if (stated && find_word(side_names, read_text(reader, stated, "")) < 0) {
        Spelling spelling = spell_surface(reader, stated->text);
        refuse(reader, stated, "'%.100s' is not a side or a hole; %s", stated->text,
               spelling_advice(&spelling, ""));
    }
    int side = read_keyword(reader, stated, (Keys){.known = side_names}, named);
    if (named >= 0) {
        check_not_repeated(reader, entry);
        entry->key = side_names[named];
        if (side != named)
            refuse(reader, stated,
                   "the entry is named after another side; give it a name of its own");
    } else if (!stated) {
        Spelling spelling = spell_surface(reader, entry->key);
        refuse_key(reader, entry, "'%s' is not a side, and has no key 'side' to place it; %s",
                   entry->key, spelling_advice(&spelling, ""));
    }
    if (reading(reader))
        check_side(reader, stated ? stated : entry, side, "remove the entry, or 'periodic'");
    return side;
}

static void forbid_feedback(Reader *reader, const ScalarCondition *c)
{
    const Formula *terms[] = {c->flux, c->transfer, c->ambient, c->emissivity};
    for (size_t n = 0; n < sizeof terms / sizeof(const Formula *); n++)
        if (terms[n] && formula_uses(terms[n], VARIABLE_FIELD))
            fail_at(reader->error, terms[n]->origin,
                    "a formula of the fields on the wall of a hole is not available in this "
                    "version; give one of position and time");
}

static void refuse_on_axis(Reader *reader, const Node *node)
{
    refuse_key(reader, node,
               "y_min is the axis of symmetry, which takes no condition; remove it, or start y "
               "above 0 for an inner wall");
}

/* The axis has no area, so nothing could cross it. */
static void check_not_on_axis(Reader *reader, const Node *node, int side,
                              const ScalarCondition *condition)
{
    const Formula *flux = condition->flux;
    if (node && grid_plan_is_axis(&reader->spec->grid, side) &&
        (!flux || !formula_is_constant(flux) || flux->value != 0 || node->count > 1))
        refuse_on_axis(reader, node);
}

static void check_axis_slips(Reader *reader, const Node *entry, const BoundarySpec *boundary)
{
    const MotionCondition *motion = &boundary->motion;
    bool slips =
        motion->kind == MOTION_UNSTATED || (motion->kind == MOTION_STRESS && !motion->drag);
    for (int c = 0; c < AXES; c++)
        slips &= !motion->vector[c] ||
                 (formula_is_constant(motion->vector[c]) && motion->vector[c]->value == 0);
    if (!slips && grid_plan_is_axis(&reader->spec->grid, boundary->side))
        refuse_on_axis(reader, entry);
}

static void check_not_on_solid(Reader *reader, const Node *node, int region)
{
    const Region *regions = reader->spec->regions.regions;
    if (node && region != NO_REGION && regions[region].material != HOLE)
        refuse_key(reader, node,
                   "the region '%s' is a solid, so its surface is an interface and takes no "
                   "condition on %s; remove it, or give the region 'material: none'",
                   regions[region].name, node->key);
}

static bool read_boundary_keys(Reader *reader, Node *entry, Words fields)
{
    const char *known[(sizeof boundary_keys + sizeof friction_keys) / sizeof *friction_keys];
    int count = 0;
    for (const char *const *key = boundary_keys; *key; key++)
        known[count++] = *key;
    for (const char *const *key = friction_keys; *key; key++)
        if (find_word(fields, *key) < 0)
            known[count++] = *key;
    known[count] = NULL;
    return read_keys(reader, entry, (Keys){.known = known, .names = fields});
}

static const Node *find_unless_hidden(const Node *entry, const char *key, Words fields)
{
    return find_word(fields, key) < 0 ? node_find(entry, key) : NULL;
}

static void read_boundary(Reader *reader, Node *entry, Words fields, BoundarySpec *boundary)
{
    const Case *spec = reader->spec;
    const Node *temperature = node_find(entry, "T");
    if (temperature && !find_field(reader, "T"))
        refuse_key(reader, temperature,
                   "T is not solved; add a heat section, or remove the condition");
    if (!check_label(reader, entry) || !read_boundary_keys(reader, entry, fields))
        return;
    boundary->region = read_hole(reader, entry);
    boundary->side = boundary->region == NO_REGION ? read_side(reader, entry) : NO_SIDE;
    boundary->name = entry->key;
    boundary->origin = origin_of(reader, entry);
    ScalarCondition *conditions =
        arena_allocate(reader->arena, (size_t)spec->transported_count, sizeof *conditions);
    boundary->transported = conditions;
    if (!reading(reader))
        return;
    boundary->where = read_formula(reader, node_find(entry, "where"), OF_SPACE);
    read_motion(reader, entry, boundary->side, &boundary->motion);
    const Node *roughness = find_unless_hidden(entry, "roughness_length", fields);
    read_wall_drag(reader, find_unless_hidden(entry, "drag_coefficient", fields), roughness,
                   boundary->side, &boundary->motion);
    check_axis_slips(reader, entry, boundary);
    reader->spec->flow.swirls |= gives_swirl(reader, boundary->motion.vector);
    for (int n = 0; n < spec->transported_count; n++) {
        read_scalar_condition(reader, node_find(entry, fields[n]), &spec->transported[n],
                              &conditions[n]);
        if (boundary->side == NO_SIDE)
            forbid_feedback(reader, &conditions[n]);
        if (!field_keeps_to_fluid(spec, n))
            check_not_on_solid(reader, node_find(entry, fields[n]), boundary->region);
        check_not_on_axis(reader, node_find(entry, fields[n]), boundary->side, &conditions[n]);
        if (spec->transported[n].steady && conditions[n].inflow)
            refuse(reader, node_find(entry, fields[n]),
                   "a steady scalar is not carried, so it has no 'inflow'; give a value");
    }
    read_turbulent_boundary(reader, roughness, boundary, conditions);
}

void read_boundaries(Reader *reader)
{
    Case *spec = reader->spec;
    const Node *section = node_find(reader->root, "boundaries");
    BoundarySpec *boundaries = read_entries(reader, section, sizeof *boundaries);
    const char **fields =
        arena_allocate(reader->arena, (size_t)spec->transported_count + 1, sizeof *fields);
    if (!boundaries || !fields)
        return;
    for (int n = 0; n < spec->transported_count; n++)
        fields[n] = spec->transported[n].name;
    spec->boundaries = boundaries;
    FOR_CHILDREN (entry, section)
        read_boundary(reader, entry, fields, &boundaries[spec->boundary_count++]);
    compose_wall_drags(reader, boundaries);
}
