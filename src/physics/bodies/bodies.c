#include "physics/bodies/bodies.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/bodies/body_swirl.h"
#include "physics/bodies/body_walls.h"

#include <math.h>

static void release_lists(void *object)
{
    Bodies *bodies = object;
    for (int c = 0; c <= AXES; c++) {
        BodyPart *part = c < AXES ? &bodies->components[c] : &bodies->pressure;
        list_free(&part->nodes);
        list_free(&part->links);
        body_field_free(&part->field);
    }
}

/* A fit reads a face more than the geometry has. */
static const double *deepened(const BodyPart *part, const double *field)
{
    if (field)
        halo_exchange(part->continued.full_halo, (double *)field);
    return field;
}

static void create_part(Bodies *bodies, BodyPart *part, const Grid *grid, int component)
{
    const Geometry *passage = bodies->setting->passage;
    const int own = grid->stagger == CELL_CENTRED ? AXES : grid->stagger;
    Arena *arena = &bodies->setting->arena;
    part->continued.grid = grid;
    equation_create(&part->continued, arena);
    if (!team_allocated(bodies->setting->team, arena, &(Error){0}))
        return;
    CutGrid cut = {
        passage, grid, deepened(part, own == AXES ? passage->open : passage->aperture[own]), {0}};
    for (int a = 0; component != NO_COMPONENT && a < AXES; a++)
        cut.centroid[a] = deepened(part, passage->centroid[own][a]);
    part->field = (BodyField){cut, &bodies->motion, component, {0}, {0}};
    body_field_find(&part->field);
    arena->exhausted |= part->field.fitted.exhausted || part->field.shares.exhausted;
    if (component == NO_COMPONENT)
        body_curvature_create(&part->curvature, &part->field, part->continued.full_halo, arena);
}

static void cut_sides(const BodyPart *part)
{
    Edge *edges = part->equation->edges;
    const CutGrid *cut = &part->field.cut;
    for (Edge *edge = edges; edge < edges + SIDES; edge++)
        for (size_t face = 0; face < edge->count; face++)
            if (cut->open[edge_row_of_face(edge, &cut->grid->block, face).at] == 0)
                edge->area[face] = 0;
    const CutNode *nodes = part->nodes.items;
    for (const CutNode *own = nodes; own < nodes + part->nodes.count; own++)
        for (int side = 0; side < SIDES; side++) {
            const Row row = row_of_node(&cut->grid->block, own->node);
            const Contact contact = edge_contact(&edges[side], &row);
            if (contact.count > 0)
                edges[side].area[contact.face] *=
                    side_axis(side) == cut->grid->stagger ? cut->open[row.at] : own->factor[side];
        }
}

/* The flow passes through the open halves of two cells, which can be far more than the node's own
 * mass. Convection is scaled back to the acceleration that it gives those. */
static void share_row(const void *context, const Row *row)
{
    const BodyPart *part = context;
    const CutGrid *cut = &part->field.cut;
    const int stagger = cut->grid->stagger;
    const double *cells = cut->passage->open;
    const ptrdiff_t stride = stagger == CELL_CENTRED ? 0 : cut->grid->block.stride[stagger];
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const double passed = (cells[at] + cells[at - stride]) / 2;
        part->equation->convected_share[at] = cut->open[at] < passed ? cut->open[at] / passed : 1;
    }
}

static bool create_component(Bodies *bodies, int c, Error *error)
{
    Setting *setting = bodies->setting;
    Arena *arena = &setting->arena;
    BodyPart *part = &bodies->components[c];
    Equation *equation = &bodies->velocity->components[c];
    part->equation = equation;
    create_part(bodies, part, equation->grid, c);
    if (!team_allocated(setting->team, arena, error))
        return false;
    body_stencil_find(&part->field.cut, &part->nodes, &part->links);
    if (equation->turns && bodies->motion.slips)
        body_swirl_release(bodies, part);
    arena->exhausted |= part->nodes.exhausted || part->links.exhausted;
    part->laws = arena_allocate(arena, part->links.count, sizeof *part->laws);
    equation->open = equation->live = (double *)part->field.cut.open;
    equation->advective |= bodies->motion.moves;
    double **arrays[] = {&equation->wall_conductance, &equation->wall_supply,
                         &equation->convected_share};
    for (size_t n = 0; n < sizeof arrays / sizeof *arrays; n++)
        *arrays[n] = block_field(&equation->grid->block, arena);
    for (int a = 0; a < equation->grid->block.dimensions; a++)
        if (!equation->link[a])
            equation->link[a] = block_field(&equation->grid->block, arena);
    if (!team_allocated(setting->team, arena, error))
        return false;
    body_walls_assign(bodies, c);
    cut_sides(part);
    sweep(&equation->grid->block, share_row, part);
    return true;
}

static double equivalent_diameter(const Setting *setting)
{
    const Geometry *passage = setting->passage;
    Tally area = tally_empty();
    for (size_t f = 0; f < passage->facet_count; f++)
        tally_add(&area, &passage->facets[f].area, 1);
    team_merge(setting->team, &area, 1);
    const GridPlan *grid = &setting->spec->grid;
    if (grid->dimensions == 1)
        return 0;
    const double size = tally_sum(&area) / M_PI;
    return grid->dimensions == AXES || grid->axisymmetric ? sqrt(size) : size;
}

Bodies *bodies_create(Setting *setting, Velocity *velocity, Equation *pressure, Error *error)
{
    Bodies *bodies = arena_allocate(&setting->arena, 1, sizeof *bodies);
    if (bodies) {
        *bodies = (Bodies){.setting = setting,
                           .velocity = velocity,
                           .count = velocity->total,
                           .iterated = setting->spec->time.steady};
        arena_adopt(&setting->arena, bodies, release_lists);
    }
    if (!team_allocated(setting->team, &setting->arena, error) || !bodies ||
        !body_motion_create(&bodies->motion, setting, error))
        return NULL;
    bodies->diameter = equivalent_diameter(setting);
    bodies->pressure.equation = pressure;
    create_part(bodies, &bodies->pressure, &setting->cells, NO_COMPONENT);
    for (int c = 0; c < bodies->count; c++)
        if (!create_component(bodies, c, error))
            return NULL;
    return bodies;
}

typedef struct {
    const Bodies *bodies;
    const Equation *equation;
    int axis;
} Linking;

static void link_row(const void *context, const Row *row)
{
    const Linking *job = context;
    const Grid *grid = job->equation->grid;
    const double *open = job->equation->open + row->at,
                 *before = open - grid->block.stride[job->axis];
    double *link = job->equation->link[job->axis] + row->at;
    for (int i = 0; !job->bodies->viscosity_at && i < row->n; i++) {
        const int node[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        link[i] = job->bodies->viscosity * grid->axis[job->axis].opening[node[job->axis]] *
                  grid_section(grid, job->axis, node);
    }
    for (int i = 0; i < row->n; i++)
        link[i] = open[i] > 0 && before[i] > 0 ? link[i] : 0;
}

static void cut_links(const Bodies *bodies, const BodyPart *part, int axis)
{
    const Block *block = &part->equation->grid->block;
    Box faces = block_box(block);
    faces.high[axis]++;
    sweep_box(block, faces, link_row, &(Linking){bodies, part->equation, axis});
    const CutNode *nodes = part->nodes.items;
    for (const CutNode *own = nodes; own < nodes + part->nodes.count; own++) {
        double *link = part->equation->link[axis] + cut_index(&part->field.cut, own->node);
        link[0] *= own->factor[side_of(axis, false)];
        if (own->node[axis] == block->n[axis] - 1)
            link[block->stride[axis]] *= own->factor[side_of(axis, true)];
    }
}

void bodies_close(Bodies *bodies, double viscosity, const double *viscosity_at)
{
    bodies->viscosity = viscosity;
    bodies->viscosity_at = viscosity_at;
    for (int c = 0; c < bodies->count; c++)
        for (int a = 0; a < bodies->setting->cells.block.dimensions; a++)
            cut_links(bodies, &bodies->components[c], a);
    body_walls_gather(bodies);
}

void bodies_apply(Bodies *bodies, double time)
{
    BodyMotion *motion = &bodies->motion;
    if (bodies->timed && (!motion->unsteady || time == motion->time))
        return;
    bodies->timed = bodies->unmatched = true;
    body_motion_set_time(motion, time);
    body_walls_sample(bodies);
    bodies_blow(bodies);
}

void bodies_blow(Bodies *bodies)
{
    body_motion_gather(&bodies->motion);
    if (bodies->motion.crossing)
        halo_exchange(bodies->pressure.continued.stencil_halo, bodies->motion.crossing);
    body_walls_gather(bodies);
}

void bodies_settle(Bodies *bodies)
{
    if (bodies->motion.slips) {
        velocity_complete(bodies->velocity);
        body_walls_follow(bodies);
    }
    if (bodies->motion.slips || bodies_are_loose(bodies))
        body_walls_gather(bodies);
    const BodyMotion *motion = &bodies->motion;
    if (body_motion_skims(motion))
        velocity_complete(bodies->velocity);
    for (int c = 0;
         (motion->slips || motion->moves || body_motion_skims(motion)) && c < bodies->count; c++) {
        const BodyPart *part = &bodies->components[c];
        body_field_fill_closed(&part->field, part->equation->values);
        part->equation->complete = false;
    }
    velocity_complete(bodies->velocity);
}

bool bodies_check(const Bodies *bodies, Error *error)
{
    if (failed(&bodies->motion.fault) && !failed(error))
        *error = bodies->motion.fault;
    return team_agree(bodies->setting->team, error);
}

static void clear_row(const void *context, const Row *row)
{
    const Equation *equation = context;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        equation->values[at] = equation->open[at] > 0 ? equation->values[at] : 0;
}

void bodies_clear(const Bodies *bodies)
{
    for (int c = 0; c < bodies->count; c++) {
        const Equation *equation = bodies->components[c].equation;
        sweep(&equation->grid->block, clear_row, equation);
    }
}

/* A side keeps its condition, but the pressure has none on a wall, and is continued to it. */
static void close_continued(BodyPart *part, int side)
{
    const Edge *original = &part->equation->edges[side];
    Edge *edge = &part->continued.edges[side];
    if (part->field.component != NO_COMPONENT) {
        *edge = *original;
        return;
    }
    edge_extrapolate(edge, &part->continued.grid->block, part->continued.values);
    for (size_t face = 0; face < edge->count; face++)
        if (original->held[face])
            edge->offset[face] = original->offset[face];
}

FieldView bodies_view(BodyPart *part)
{
    Equation *equation = part->equation, *continued = &part->continued;
    equation_complete(equation);
    if (part->revision != equation->revision) {
        part->revision = equation->revision;
        vector_copy(&equation->grid->block, continued->values, equation->values);
        if (part->curvature.work)
            body_curvature_update(&part->curvature, &part->field, equation->values);
        body_field_continue(&part->field, equation->values, continued->values);
        for (int side = 0; side < SIDES; side++)
            close_continued(part, side);
        continued->complete = false;
        equation_complete(continued);
    }
    return (FieldView){.grid = continued->grid,
                       .values = continued->values,
                       .open = equation->open,
                       .passing = equation->values};
}
