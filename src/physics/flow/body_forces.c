#include "physics/flow/body_forces.h"

#include "base/numbers.h"
#include "physics/bodies/body_slivers.h"
#include "physics/common/hole_condition.h"
#include "physics/flow/cross_stress.h"
#include "physics/flow/drive.h"

#include <math.h>

typedef struct {
    const Flow *flow, *uncut; /* the same with whole volumes */
    const Bodies *bodies;
    const Locus *locus;
    bool local;
    ForceVisitor *visit;
    void *context;
} Visit;

static bool covers(const Visit *job, int region, const double position[AXES])
{
    return hole_locus_covers(job->flow->setting->spec, job->locus, region, position);
}

/* What a node's neighbours lose to it by convection, less what it gains. */
static double convected_to_wall(const Visit *job, int c, const CutNode *node)
{
    const Equation *equation = job->bodies->components[c].equation;
    const Row row = row_of_node(&equation->grid->block, node->node);
    double gain, lost = 0;
    balance_row(equation, TERM_CONVECTION, &row, &gain);
    if (equation->turns) {
        Equation conserving = *equation;
        conserving.advective = false;
        balance_row(&conserving, TERM_CONVECTION, &row, &lost);
    }
    for (int side = 0; !equation->turns && side < 2 * equation->grid->block.dimensions; side++) {
        const int a = side_axis(side), sign = side_sign(side);
        int face[AXES] = {node->node[0], node->node[1], node->node[2]};
        face[a] += side_is_upper(side);
        if (!cut_has_node(&job->bodies->components[c].field.cut, a, node->node[a] + sign) ||
            equation->open[row.at + sign * equation->grid->block.stride[a]] > 0)
            lost -= sign * balance_convected_flux(equation, a, face);
    }
    return lost - gain - bodies_blown_gain(job->bodies, c, node);
}

/* The body force on the fluid between a node's volume and the wall, which may be negative. */
static double borne_by_wall(const Visit *job, int c, const int node[AXES])
{
    const Equation *equation = &job->uncut->velocity.components[c];
    const Grid *grid = equation->grid, *cells = &job->flow->setting->cells;
    const Row row = row_of_node(&grid->block, node);
    const int axis = grid->stagger;
    if (axis == CELL_CENTRED)
        return 0;
    const double *open = job->flow->setting->passage->open + row.at;
    const double *measure = cells->axis[axis].measure + node[axis];
    const double filled = (open[-grid->block.stride[axis]] * measure[-1] + open[0] * measure[0]) /
                          (measure[-1] + measure[0]);
    const double missing = filled - job->bodies->components[c].field.cut.open[row.at];
    double force;
    balance_row(equation, TERM_SOURCE, &row, &force);
    flow_add_buoyancy(job->uncut, c, &row, &force);
    force += drive_force(job->flow, c) * grid_volume(grid, node[0], node[1], node[2]);
    return missing != 0 && isfinite(force) ? missing * force : 0;
}

static void visit_walls_in_sight(const Visit *job, int c, const Sight *sight, double force)
{
    double weights[SIDES];
    sight_weigh(sight, weights);
    for (int side = 0; force != 0 && side < SIDES; side++) {
        PointForce point = {.region = sight->hits[side].region};
        sight_point(sight, side, point.position);
        point.force[c] = weights[side] * force;
        if (weights[side] > 0 && covers(job, point.region, point.position))
            job->visit(job->context, &point);
    }
}

/* A step's projection leaves an error in the velocity, which a sliver's link to the wall would
 * magnify without bound. What such a node seems to gain goes to the wall too. */
static double passed_on(const Visit *job, int c, const CutNode *node)
{
    const BodyPart *part = &job->bodies->components[c];
    const double share = body_slivers_pinned_share(part, node);
    if (share == 0 || job->flow->setting->spec->time.steady)
        return 0;
    const Row row = row_of_node(&part->equation->grid->block, node->node);
    double gain;
    flow_gain(job->flow, c, ALL_TERMS, &row, &gain);
    return share * gain;
}

/* Where a wall that holds a swirl meets one that slips, a node may link to both. The torque on the
 * second is given, so what its link carries besides belongs to the first. Returns that link. */
static int bearer_of(const BodyPart *part, const CutNode *node, int link)
{
    const WallLaw *laws = part->laws + node->first;
    if (!part->equation->turns || !entry_slips(laws[link].entry))
        return link;
    for (int n = 0; n < node->count; n++)
        if (!entry_slips(laws[n].entry))
            return n;
    return link;
}

static void visit_link(const Visit *job, int c, const CutNode *node, int n, double force)
{
    const BodyPart *part = &job->bodies->components[c];
    const WallLink *link = (const WallLink *)part->links.items + node->first + n;
    if (!covers(job, link->region, link->point))
        return;
    PointForce point = {.region = link->region};
    memcpy(point.position, link->point, sizeof point.position);
    point.force[c] = force;
    /* It is a swirl's torque that reaches the wall. */
    if (part->equation->turns) {
        point.position[RADIAL] = wall_link_radius(node, link);
        point.force[c] *=
            part->equation->grid->axis[RADIAL].node[node->node[RADIAL]] / point.position[RADIAL];
    }
    job->visit(job->context, &point);
}

static void visit_node(const Visit *job, int c, const CutNode *node)
{
    const BodyPart *part = &job->bodies->components[c];
    const WallLink *links = (const WallLink *)part->links.items + node->first;
    const ptrdiff_t at = cut_index(&part->field.cut, node->node);
    const double viscosity = bodies_viscosity(job->bodies, c, at), u = part->equation->values[at];
    double area = 0;
    for (int n = 0; n < node->count; n++)
        area += sqrt(inner_product(links[n].area, links[n].area));
    const double rest = convected_to_wall(job, c, node) + borne_by_wall(job, c, node->node) +
                        cross_stress_to_wall(job->flow, c, node) + passed_on(job, c, node);
    if (node->count == 0 && covers(job, node->nearest_region, node->nearest_wall)) {
        PointForce point = {.region = node->nearest_region};
        memcpy(point.position, node->nearest_wall, sizeof point.position);
        point.force[c] = rest;
        job->visit(job->context, &point);
    }
    for (int n = 0; n < node->count; n++) {
        const WallLink *link = &links[n];
        const WallLaw *law = &part->laws[node->first + (size_t)n];
        const double drawn = viscosity * (1 + law->grip) * (law->conductance * u - law->pull) +
                             rest * sqrt(inner_product(link->area, link->area)) / area;
        visit_link(job, c, node, bearer_of(part, node, n), drawn);
        if (law->stress != 0 || law->friction != 0)
            visit_link(job, c, node, n, law->friction * u - law->stress);
    }
}

static void visit_closed_node(const Visit *job, int c, const Fitted *fitted)
{
    if (fitted->sight.open == 0)
        visit_walls_in_sight(job, c, &fitted->sight, borne_by_wall(job, c, fitted->node));
}

/* Only derivatives along the wall are needed, so a given velocity has them all. */
static void gradient_on(const Visit *job, const BoundarySpec *entry, const Facet *facet,
                        double gradient[AXES][AXES])
{
    const Grid *cells = &job->flow->setting->cells;
    const BodyMotion *motion = &job->bodies->motion;
    if (entry->motion.kind != MOTION_VELOCITY) {
        bodies_gradient(job->bodies, facet->cell, facet->centre, gradient);
        return;
    }
    for (int a = 0; a < cells->block.dimensions; a++)
        for (int c = 0; c < job->bodies->count; c++) {
            double along[AXES];
            for (int b = 0; b < AXES; b++)
                along[b] = (a == b) - facet->normal[a] * facet->normal[b];
            gradient[c][a] = body_motion_change(motion, entry, c, facet->centre, along,
                                                cells->axis[a].width[facet->cell[a]]);
        }
    if (cells->axis[1].radial)
        bodies_add_turning(
            facet->centre[1], body_motion_value(motion, entry, 1, facet->centre, facet->normal),
            body_motion_value(motion, entry, 2, facet->centre, facet->normal), gradient);
}

/* The equations take viscosity as a Laplacian, which leaves out the transposed gradient. A
 * swirl's has its whole stress, and so have all with a variable viscosity. */
static void add_transposed_stress(const Visit *job, const BoundarySpec *entry, const Facet *facet,
                                  double force[AXES])
{
    const Bodies *bodies = job->bodies;
    if (!entry || bodies->viscosity_at || (entry->motion.kind != MOTION_VELOCITY && !job->local))
        return;
    double gradient[AXES][AXES] = {{0}}, turned[AXES];
    gradient_on(job, entry, facet, gradient);
    bodies_turned_gradient(gradient, facet->normal, turned);
    for (int c = 0; c < bodies->velocity->count; c++)
        force[c] -= bodies->viscosity * facet->area * turned[c];
}

static void visit_facet(const Visit *job, size_t f)
{
    const Bodies *bodies = job->bodies;
    const Facet *facet = &bodies->setting->passage->facets[f];
    if (!covers(job, facet->region, facet->centre))
        return;
    const BoundarySpec *entry = body_motion_entry(&bodies->motion, facet->region, facet->centre);
    const ptrdiff_t at = row_of_node(&bodies->setting->cells.block, facet->cell).at;
    PointForce point = {.region = facet->region,
                        .pressure =
                            job->flow->projection.datum + bodies->pressure.equation->values[at]};
    memcpy(point.position, facet->centre, sizeof point.position);
    for (int c = 0; c < bodies->count; c++) {
        point.area[c] = facet->area * facet->normal[c];
        point.force[c] = point.pressure * point.area[c];
        /* The momentum that a wall blows in is no stress. */
        if (bodies->motion.blown[f] != 0)
            point.force[c] +=
                job->flow->density * heft_at(bodies->setting, at) * bodies->motion.blown[f] *
                body_motion_value(&bodies->motion, entry, c, facet->centre, facet->normal);
    }
    add_transposed_stress(job, entry, facet, point.force);
    job->visit(job->context, &point);
}

void body_forces_visit(Flow *flow, const Locus *locus, int component, ForceVisitor *visit,
                       void *context)
{
    const Bodies *bodies = flow->bodies;
    flow_update_forces(flow, flow->setting->fields.time);
    cross_stress_update(flow);
    Flow uncut = *flow;
    for (int c = 0; c < bodies->count; c++)
        uncut.velocity.components[c].open = NULL;
    const bool local = component == NO_COMPONENT;
    const Visit job = {flow,  &uncut, bodies, locus, local || locus->boundary != NO_BOUNDARY,
                       visit, context};
    for (int c = 0; c < bodies->count; c++) {
        if (!local && c != component)
            continue;
        const BodyPart *part = &bodies->components[c];
        for (size_t n = 0; n < part->nodes.count; n++)
            visit_node(&job, c, (const CutNode *)part->nodes.items + n);
        for (size_t n = 0; n < part->field.fitted.count; n++)
            visit_closed_node(&job, c, (const Fitted *)part->field.fitted.items + n);
    }
    for (size_t f = 0; f < bodies->setting->passage->facet_count; f++)
        visit_facet(&job, f);
}
