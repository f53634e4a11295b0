#include "physics/flow/flow_boundary.h"

#include "base/numbers.h"
#include "physics/common/hole_condition.h"
#include "physics/flow/hoop.h"

#include <math.h>

static PatchRule component_rule(const BoundarySpec *entry, int component)
{
    const MotionCondition *motion = &entry->motion;
    const bool normal = side_axis(entry->side) == component;
    PatchRule rule = {.stated = motion->kind != MOTION_UNSTATED};
    if (motion->kind == MOTION_VELOCITY || (motion->kind == MOTION_STRESS && !normal))
        rule.formulas[0] = motion->vector[component];
    if (motion->kind == MOTION_FLOW_RATE && normal)
        rule.formulas[0] = motion->amount;
    return rule;
}

static PatchRule pressure_rule(const BoundarySpec *entry, int unused)
{
    (void)unused;
    const MotionCondition *motion = &entry->motion;
    return (PatchRule){motion->kind != MOTION_UNSTATED,
                       {motion->kind == MOTION_PRESSURE ? motion->amount : NULL}};
}

static MotionKind kind_of(const FlowBoundary *boundary, int entry)
{
    return entry == NO_BOUNDARY ? MOTION_UNSTATED
                                : boundary->setting->spec->boundaries[entry].motion.kind;
}

static Edge *normal_edge(const FlowBoundary *boundary, int side)
{
    return &boundary->velocity->components[side_axis(side)].edges[side];
}

double flow_boundary_open_area(const FlowBoundary *boundary, int side, size_t face)
{
    const Grid *cells = &boundary->setting->cells;
    const int axis = side_axis(side);
    const double *aperture = boundary->setting->passage->aperture[axis];
    int cell[AXES];
    box_cell(boundary->pressure[side].lattice.box, face, cell);
    const double area = grid_side_area(cells, side, cell);
    cell[axis] += side_is_upper(side);
    return aperture ? area * aperture[block_index(&cells->block, cell[0], cell[1], cell[2])] : area;
}

static double patch_area(const FlowBoundary *boundary, int side, int entry)
{
    Tally area = tally_empty();
    for (size_t face = 0; face < boundary->pressure[side].faces; face++)
        if (boundary->pressure[side].owner[face] == entry)
            tally_add(&area, &(double){flow_boundary_open_area(boundary, side, face)}, 1);
    team_merge(boundary->setting->team, &area, 1);
    return tally_sum(&area);
}

static void describe_side(FlowBoundary *boundary, int side)
{
    const Patches *patches = &boundary->pressure[side];
    int open = 0;
    boundary->side_areas[side] = patch_area(boundary, side, NO_BOUNDARY);
    for (const Patch *patch = patches->patches; patch < patches->patches + patches->count;
         patch++) {
        open += kind_of(boundary, patch->entry) == MOTION_PRESSURE;
        boundary->areas[patch->entry] = patch_area(boundary, side, patch->entry);
        boundary->side_areas[side] += boundary->areas[patch->entry];
    }
    boundary->open |= open > 0;
    for (int c = 0; c < boundary->velocity->total; c++) {
        Edge *edge = &boundary->velocity->components[c].edges[side];
        edge->insulated = c == side_axis(side) && open == 0;
        edge->varies = open > 0;
    }
    normal_edge(boundary, side)->holds = !patches->covered || open < patches->count;
    normal_edge(boundary, side)->holds_all = open == 0;
}

static bool check_passable(const FlowBoundary *boundary, Error *error)
{
    const Case *spec = boundary->setting->spec;
    for (const Patches *side = boundary->pressure; side < boundary->pressure + SIDES; side++)
        for (const Patch *patch = side->patches; patch < side->patches + side->count; patch++)
            if (kind_of(boundary, patch->entry) == MOTION_FLOW_RATE &&
                boundary->areas[patch->entry] == 0)
                return fail_at(error, spec->boundaries[patch->entry].origin,
                               "the flow rate has no surface to pass through, as bodies cover it; "
                               "move them, or widen `where`");
    return true;
}

bool flow_boundary_create(FlowBoundary *boundary, Setting *setting, Velocity *velocity,
                          Bodies *bodies, Error *error)
{
    *boundary = (FlowBoundary){.setting = setting, .velocity = velocity};
    boundary->areas =
        arena_allocate(&setting->arena, (size_t)setting->spec->boundary_count, sizeof(double));
    for (int side = 0; side < SIDES; side++) {
        if (!patches_create(&boundary->pressure[side], setting, &setting->cells, side,
                            pressure_rule, 0, error))
            return false;
        for (int c = 0; c < velocity->total; c++)
            if (!patches_create(&boundary->components[c][side], setting, &velocity->grids[c], side,
                                component_rule, c, error))
                return false;
        if (block_has_side(&setting->cells.block, side))
            describe_side(boundary, side);
    }
    return check_passable(boundary, error) &&
           enclosures_create(&boundary->enclosures, setting, velocity, bodies, boundary->pressure,
                             error);
}

/* A given stress sets the shear rate on the side through this viscosity, which is therefore the
 * cells': the side's own would make that rate swing for ever in a thickening fluid. */
static double closing_viscosity(const FlowBoundary *boundary, int c, int side, size_t face,
                                MotionKind kind)
{
    const Equation *component = &boundary->velocity->components[c];
    const Block *block = &component->grid->block;
    if (!boundary->viscosity || c == side_axis(side))
        return component->diffusivity;
    const ptrdiff_t at = edge_row_of_face(&component->edges[side], block, face).at;
    const double *cell = boundary->viscosity->cells.values + at;
    return kind == MOTION_STRESS ? (cell[component->turns ? 0 : -block->stride[c]] + *cell) / 2
                                 : flow_boundary_viscosity(boundary, c, side, at);
}

static void close_side(FlowBoundary *boundary, int c, int side)
{
    const Patches *patches = &boundary->components[c][side];
    Equation *component = &boundary->velocity->components[c];
    Edge *edge = &component->edges[side];
    const bool on_axis = grid_side_girth(component->grid, side) == 0;
    for (size_t face = 0; face < edge->count; face++) {
        const int entry = patches->owner[face];
        const MotionKind kind = on_axis ? MOTION_STRESS : kind_of(boundary, entry);
        const double melted = kind == MOTION_STRESS ? 1 - patches->values[WALL_FROZEN][face] : 1;
        const double friction = melted * patches->values[WALL_FRICTION][face];
        double given = melted * patches->values[WALL_GIVEN][face];
        if (kind == MOTION_FLOW_RATE && given != 0)
            given /= side_is_upper(side) ? -boundary->areas[entry] : boundary->areas[entry];
        const double viscosity = closing_viscosity(boundary, c, side, face, kind);
        if (component->turns && side_axis(side) == RADIAL &&
            (kind == MOTION_STRESS || kind == MOTION_PRESSURE))
            hoop_set_stress(component, side, face, viscosity, given, friction);
        else if (kind == MOTION_STRESS && c != side_axis(side))
            edge_set_flux(edge, face, viscosity, given, friction);
        else if (kind != MOTION_PRESSURE)
            edge_set_value(edge, face, viscosity, given);
    }
}

/* A node that a body cuts stands for the open part of its face, and a closed one for none. */
static void resample_cut_nodes(FlowBoundary *boundary, int c, int side)
{
    Patches *patches = &boundary->components[c][side];
    const BodyPart *part = &boundary->enclosures.bodies->components[c];
    const CutGrid *cut = &part->field.cut;
    for (size_t face = 0; face < patches->faces; face++) {
        const Row node = edge_row_of_face(&part->equation->edges[side], &cut->grid->block, face);
        const int entry = patches->owner[face];
        double *value = &patches->values[0][face], position[AXES];
        if (cut->open[node.at] == 0 && (c == side_axis(side) || !isfinite(*value)))
            *value = 0;
        if (cut->open[node.at] == 0 || cut->open[node.at] == 1 ||
            kind_of(boundary, entry) != MOTION_VELOCITY)
            continue;
        for (int a = 0; a < AXES; a++)
            position[a] = lattice_position(&patches->lattice, a, node.cell[a]) +
                          (a == side_axis(side) ? 0 : cut_offset(cut, a, node.at));
        const double own =
            formula_at_point(boundary->setting->spec->boundaries[entry].motion.vector[c], position,
                             patches->time) /
            cut_lever(cut, node.cell);
        if (isfinite(own))
            *value = own;
    }
}

static bool sample_side(FlowBoundary *boundary, int c, int side, double time)
{
    const bool changed = patches_sample(&boundary->components[c][side], time);
    if (changed && boundary->enclosures.bodies)
        resample_cut_nodes(boundary, c, side);
    return changed;
}

static void close_sides(FlowBoundary *boundary)
{
    for (int c = 0; c < boundary->velocity->total; c++)
        for (int side = 0; side < SIDES; side++)
            close_side(boundary, c, side);
    enclosures_match(&boundary->enclosures);
}

/* Whether the values on the sides are the same for any viscosity. */
static bool sides_ignore_viscosity(const FlowBoundary *boundary)
{
    const Case *spec = boundary->setting->spec;
    bool ignore = !boundary->enclosures.bodies && !boundary->open;
    for (int n = 0; n < spec->boundary_count; n++) {
        const MotionCondition *motion = &spec->boundaries[n].motion;
        for (int c = 0; motion->kind == MOTION_STRESS && c < AXES; c++)
            ignore &= !motion->vector[c] ||
                      (formula_is_constant(motion->vector[c]) && motion->vector[c]->value == 0);
    }
    return ignore;
}

bool flow_boundary_renew_stresses(FlowBoundary *boundary, double time)
{
    const Velocity *velocity = boundary->velocity;
    bool settled = time == boundary->time && !boundary->setting->spec->time.steady;
    for (int c = 0; c < velocity->total; c++)
        settled &= velocity->components[c].complete;
    if (!settled || !sides_ignore_viscosity(boundary))
        return false;
    close_sides(boundary);
    boundary->stale = false;
    return true;
}

void flow_boundary_apply(FlowBoundary *boundary, double time)
{
    Velocity *velocity = boundary->velocity;
    Bodies *bodies = boundary->enclosures.bodies;
    bool changed = boundary->stale;
    boundary->stale = false;
    boundary->time = time;
    if (bodies) {
        bodies_apply(bodies, time);
        changed |= bodies->unmatched;
        bodies->unmatched = false;
    }
    for (int c = 0; c < velocity->total; c++)
        for (int side = 0; side < SIDES; side++)
            changed |= sample_side(boundary, c, side, time);
    if (changed)
        close_sides(boundary);
    for (Equation *component = velocity->components;
         component < velocity->components + velocity->total; component++) {
        edges_hold(component->edges, &component->grid->block, component->values);
        component->complete = false;
    }
}

bool flow_boundary_check(FlowBoundary *boundary, double time, Error *error)
{
    for (int side = 0; side < SIDES; side++) {
        if (!patches_check(&boundary->pressure[side], -1, error))
            return false;
        for (int c = 0; c < boundary->velocity->total; c++)
            if (!patches_check(&boundary->components[c][side], -1, error))
                return false;
    }
    return enclosures_check(&boundary->enclosures, time, error);
}
