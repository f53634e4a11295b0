#include "physics/flow/side_forces.h"

#include "physics/common/hole_condition.h"
#include "physics/flow/cross_stress.h"

typedef struct {
    const Flow *flow;
    const Locus *locus;
    int component;
    bool carried;
    FieldView pressure; /* continued into bodies */
    ForceVisitor *visit;
    void *context;
} Visit;

/* A cell beyond a periodic end is the one at the other end. */
static void face_centre(const Visit *job, const int cell[AXES], double position[AXES])
{
    const Grid *cells = &job->flow->setting->cells;
    const int side = job->locus->side;
    for (int a = 0; a < AXES; a++) {
        const bool wraps = cell[a] + cells->block.first[a] < 0;
        position[a] = cells->axis[a].node[cell[a] + (wraps ? cells->block.cells[a] : 0)];
    }
    const Axis *normal = &cells->axis[side_axis(side)];
    position[side_axis(side)] = side_is_upper(side) ? normal->to : normal->from;
}

/* `node` is where the force acts, and `cell` has the face that it counts for. */
static void report(const Visit *job, const Row *node, const int cell[AXES], double force)
{
    const int c = job->component, normal = side_axis(job->locus->side);
    PointForce point = {.region = NO_REGION};
    face_centre(job, cell, point.position);
    if (!locus_part_covers(job->flow->setting->spec, job->locus, point.position))
        return;
    for (int a = 0; job->flow->bodies && a < AXES; a++)
        if (a != normal)
            point.position[a] +=
                cut_offset(&job->flow->bodies->components[c].field.cut, a, node->at);
    point.force[c] = force;
    job->visit(job->context, &point);
}

/* Differences along a side are of the nodes' own values, over whole faces, so that their sum is
 * what the rim of the side has, wherever a body cuts it. Between two closed nodes there is none.
 * With a variable viscosity they are those of the cross stress, over the areas of its links. */
static double difference(const Flow *flow, int c, ptrdiff_t at, ptrdiff_t stride, ptrdiff_t to_side,
                         const double girth[2])
{
    const Equation *component = &flow->velocity.components[c];
    if (flow->rheology && flow->bodies)
        component = &flow->bodies->components[c].continued;
    if (component->open && component->open[at] == 0 && component->open[at + stride] == 0)
        return 0;
    const double *u = component->values + at + to_side;
    return girth[1] * u[stride] - girth[0] * *u;
}

/* The divergence of the velocity within the side, at the face of a cell. The cross stress of a
 * variable viscosity carries the cell's own to the side. */
static double stretching(const Visit *job, const Edge *edge, const Row *cell, const Row *node)
{
    const Grid *cells = &job->flow->setting->cells;
    const Equation *components = job->flow->velocity.components;
    double sum = 0;
    for (int c = 0; c < job->flow->velocity.count; c++) {
        const Axis *axis = &cells->axis[c];
        if (c != edge->axis)
            sum +=
                difference(job->flow, c, cell->at, cells->block.stride[c],
                           job->flow->rheology ? 0 : edge->outward, axis->girth + cell->cell[c]) *
                axis->inverse_measure[cell->cell[c]];
        else if (axis->radial)
            sum += components[c].values[node->at] / axis->face[node->cell[c]];
    }
    return sum;
}

/* What it takes to hold a node on the side at a steady velocity. */
static double reaction(const Visit *job, const Row *node)
{
    double gain;
    balance_row(&job->flow->velocity.components[job->component], ALL_TERMS, node, &gain);
    flow_add_buoyancy(job->flow, job->component, node, &gain);
    flow_add_pressure(job->flow, job->component, node, &gain);
    cross_stress_add(job->flow, job->component, node, &gain);
    return gain;
}

static double lost_through(const Equation *component, const Edge *edge, size_t face, ptrdiff_t at)
{
    return edge->area[face] *
           (edge->conductance[face] * component->values[at] - edge->supply[face]);
}

static double carried_in(const Visit *job, const Row *node)
{
    const int side = job->locus->side;
    int face[AXES] = {node->cell[0], node->cell[1], node->cell[2]};
    face[side_axis(side)] += side_is_upper(side);
    return -side_sign(side) *
           balance_convected_flux(&job->flow->velocity.components[job->component], side_axis(side),
                                  face);
}

/* The equations take viscosity as a Laplacian. The rest of the stress needs only derivatives along
 * the side, and is added here and in visit_tangential. */
static void visit_normal(const Visit *job, size_t face)
{
    const Flow *flow = job->flow;
    const int side = job->locus->side, c = job->component;
    const Equation *component = &flow->velocity.components[c];
    const Edge *edge = &component->edges[side];
    const Row node = edge_row_of_face(edge, &component->grid->block, face);
    const Row cell =
        edge_row_of_face(&flow->projection.pressure.edges[side], &flow->setting->cells.block, face);
    const double area = side_sign(side) * flow_boundary_open_area(&flow->boundary, side, face);
    const ptrdiff_t ghost = cell.at + edge->outward;
    const double viscosity = flow->viscosity_at ? flow->viscosity_at[cell.at] : flow->viscosity;
    const double stretch = stretching(job, edge, &cell, &node);
    const double pressure = flow->projection.datum + flow->projection.pressure.values[ghost];
    const double grip = flow->rheology && flow->bodies
                            ? component->link[c][cell.at + component->grid->block.stride[c]] *
                                  flow->setting->cells.axis[c].width[cell.cell[c]]
                            : viscosity * grid_side_area(component->grid, side, node.cell);
    double force = side_sign(side) * grip * stretch;
    if (area != 0 && !edge->held[face])
        force += area * pressure + lost_through(component, edge, face, node.at);
    else if (area != 0 && flow->boundary.components[c][side].unsteady)
        force += area * (job->pressure.values[ghost] + viscosity * stretch);
    else if (area != 0)
        force += area * pressure + reaction(job, &node);
    report(job, &node, cell.cell, job->carried ? carried_in(job, &node) : force);
}

/* The leak of a swirl is part of its shear, and what it loses is a torque at the node's radius. */
static double lost_by_swirl(const Equation *swirl, const Edge *edge, size_t face, const Row *node)
{
    const Axis *y = &swirl->grid->axis[RADIAL];
    const double lever = (edge->outward > 0 ? y->to : y->from) / y->node[node->cell[RADIAL]];
    const double leak = edge->weight[face] == 0 ? (lever - 1) * edge->conductance[face] : 0;
    return (lost_through(swirl, edge, face, node->at) +
            edge->area[face] * leak * swirl->values[node->at]) /
           lever;
}

/* How the normal velocity changes along the side, at a node of a tangential component. */
static double bending(const Visit *job, const Edge *edge, const Row *node)
{
    const Grid *cells = &job->flow->setting->cells;
    const int c = job->component;
    const ptrdiff_t stride = cells->block.stride[c];
    const ptrdiff_t before = node->at + (edge->outward > 0 ? edge->outward : 0) - stride;
    return difference(job->flow, edge->axis, before, stride, 0, (double[]){1, 1}) *
           cells->axis[c].inverse_gap[node->cell[c]];
}

static double shear_force(const Visit *job, const Edge *edge, size_t face, const Row *node)
{
    const int side = job->locus->side, c = job->component;
    const Equation *component = &job->flow->velocity.components[c];
    if (component->turns && edge->axis == RADIAL)
        return lost_by_swirl(component, edge, face, node);
    const double lost = lost_through(component, edge, face, node->at);
    if (component->turns)
        return lost;
    const double area =
        job->flow->rheology ? edge->area[face] : grid_side_area(component->grid, side, node->cell);
    return lost - side_sign(side) * area *
                      flow_boundary_viscosity(&job->flow->boundary, c, side, node->at) *
                      bending(job, edge, node);
}

/* A node's force is shared between the faces of the two cells that it straddles. */
static void visit_tangential(const Visit *job, size_t face)
{
    const int c = job->component;
    const Equation *component = &job->flow->velocity.components[c];
    const Edge *edge = &component->edges[job->locus->side];
    const Row node = edge_row_of_face(edge, &component->grid->block, face);
    const double force =
        job->carried ? carried_in(job, &node) : shear_force(job, edge, face, &node);
    if (component->turns) {
        report(job, &node, node.cell, force);
        return;
    }
    const double *width = job->flow->setting->cells.axis[c].width + node.cell[c];
    for (int below = 0; below < 2; below++) {
        int cell[AXES] = {node.cell[0], node.cell[1], node.cell[2]};
        cell[c] -= below;
        if (width[-below] > 0)
            report(job, &node, cell, force * width[-below] / (width[-1] + width[0]));
    }
}

void side_forces_visit(Flow *flow, const Locus *locus, int component, bool carried,
                       ForceVisitor *visit, void *context)
{
    Fields *fields = &flow->setting->fields;
    if (grid_side_girth(fields->cells, locus->side) == 0)
        return;
    flow_update_forces(flow, fields->time);
    cross_stress_update(flow);
    velocity_complete(&flow->velocity);
    Visit job = {flow,
                 locus,
                 component,
                 carried,
                 .pressure = fields->view(fields->owner, FIELD_P),
                 .visit = visit,
                 .context = context};
    const Edge *edge = &flow->velocity.components[component].edges[locus->side];
    for (size_t face = 0; face < edge->count; face++)
        (component == edge->axis ? visit_normal : visit_tangential)(&job, face);
}
