#include "physics/bodies/body_walls.h"

#include "base/numbers.h"
#include "physics/bodies/body_drag.h"

#include <math.h>

static void tangential_part(const double vector[AXES], const double normal[AXES], double part[AXES])
{
    const double across = inner_product(vector, normal);
    for (int a = 0; a < AXES; a++)
        part[a] = vector[a] - across * normal[a];
}

/* Only the pressure stops a flow through a wall that slips. An iteration in which viscosity did not
 * would overshoot it, the more the finer the grid. This bounds the normal's dyad by a diagonal. */
static double restraint_of(const Grid *grid, const CutNode *node, const WallLink *link, int c)
{
    const double *normal = link->normal;
    double whole_link = 0, spread = 0;
    for (int a = 0; a < grid->block.dimensions; a++) {
        whole_link += normal[a] * normal[a] * grid_side_area(grid, side_of(a, true), node->node) /
                      node->width[a];
        spread += fabs(normal[a]);
    }
    return lesser(greater(wall_link_conductance(link), 0), whole_link) * fabs(normal[c]) * spread;
}

void body_walls_assign(const Bodies *bodies, int component)
{
    const BodyPart *part = &bodies->components[component];
    const CutNode *nodes = part->nodes.items;
    const WallLink *links = part->links.items;
    for (const CutNode *node = nodes; node < nodes + part->nodes.count; node++)
        for (size_t n = node->first; n < node->first + (size_t)node->count; n++) {
            WallLaw *law = &part->laws[n];
            law->entry = body_motion_entry(&bodies->motion, links[n].region, links[n].point);
            if (bodies->iterated && (entry_slips(law->entry) || bodies_are_loose(bodies)))
                law->restraint = restraint_of(part->equation->grid, node, &links[n], component);
            if (entry_slips(law->entry))
                law->bend = wall_bend_find(bodies->setting->passage, node, &links[n]);
        }
}

/* Across the wall the gradient is that from the node to its foot, and along it that of the wall's
 * own velocity. */
static void hold(const BodyMotion *motion, int c, const CutNode *node, const WallLink *link,
                 WallLaw *law)
{
    double to_foot[AXES], along[AXES], width = 0;
    for (int a = 0; a < AXES; a++)
        to_foot[a] = node->position[a] + link->distance * link->normal[a] - link->point[a];
    for (int a = 0; a < motion->setting->cells.block.dimensions; a++)
        width = a == 0 ? node->width[a] : lesser(width, node->width[a]);
    law->conductance = wall_link_conductance(link);
    law->wall = body_motion_value(motion, law->entry, c, link->point, link->normal) +
                body_motion_change(motion, law->entry, c, link->point, to_foot, width);
    tangential_part(link->area, link->normal, along);
    law->pull = law->conductance * law->wall +
                body_motion_change(motion, law->entry, c, link->point, along, width);
}

/* A swirl's links carry torque, by differences of the angular velocity. This turns a law that was
 * made for a plain component into that. */
static void turn(const BodyMotion *motion, const CutNode *node, const WallLink *link, WallLaw *law)
{
    const double radius = motion->setting->cells.axis[RADIAL].node[node->node[RADIAL]];
    const double arm = wall_link_radius(node, link), lever = node->position[RADIAL] / radius;
    if (entry_slips(law->entry)) {
        law->stress *= arm / radius;
        return;
    }
    const double spin =
        body_motion_value(motion, law->entry, SWIRL, link->point, link->normal) / arm;
    const double rigid = law->conductance * (node->position[RADIAL] - arm) + link->area[RADIAL];
    law->pull = lever * (law->pull - spin * rigid);
    law->conductance *= lever * arm / radius;
    law->wall = spin * arm * arm / radius;
}

static void pull_along(const BodyMotion *motion, int c, const WallLink *link, WallLaw *law)
{
    double stress[AXES], along[AXES];
    for (int other = 0; other < AXES; other++)
        stress[other] = law->felt[other] +
                        body_motion_value(motion, law->entry, other, link->point, link->normal);
    tangential_part(stress, link->normal, along);
    law->stress = inner_product(link->area, link->normal) * along[c];
}

void body_walls_sample(Bodies *bodies)
{
    for (int c = 0; c < AXES && c < bodies->count; c++) {
        const BodyPart *part = &bodies->components[c];
        const CutNode *nodes = part->nodes.items;
        const WallLink *links = part->links.items;
        for (const CutNode *node = nodes; node < nodes + part->nodes.count; node++)
            for (size_t n = node->first; n < node->first + (size_t)node->count; n++) {
                if (entry_drags(part->laws[n].entry))
                    continue;
                if (entry_slips(part->laws[n].entry))
                    pull_along(&bodies->motion, c, &links[n], &part->laws[n]);
                else
                    hold(&bodies->motion, c, node, &links[n], &part->laws[n]);
                if (part->equation->turns)
                    turn(&bodies->motion, node, &links[n], &part->laws[n]);
            }
    }
}

typedef struct {
    double velocity[AXES], gradient[AXES][AXES];
} LocalFlow;

static LocalFlow fit_flow(const Bodies *bodies, const int node[AXES], const double point[AXES])
{
    LocalFlow flow = {0};
    for (int c = 0; c < bodies->count; c++) {
        const BodyPart *part = &bodies->components[c];
        flow.velocity[c] = body_field_gradient(&part->field, part->equation->values, node, point,
                                               flow.gradient[c]);
    }
    return flow;
}

void bodies_gradient(const Bodies *bodies, const int node[AXES], const double point[AXES],
                     double gradient[AXES][AXES])
{
    const LocalFlow flow = fit_flow(bodies, node, point);
    memcpy(gradient, flow.gradient, sizeof flow.gradient);
    if (bodies->setting->cells.axis[1].radial)
        bodies_add_turning(point[1], flow.velocity[1], flow.velocity[2], gradient);
}

void bodies_turned_gradient(double gradient[AXES][AXES], const double normal[AXES],
                            double turned[AXES])
{
    double divergence = 0;
    for (int a = 0; a < AXES; a++) {
        divergence += gradient[a][a];
        turned[a] = 0;
        for (int c = 0; c < AXES; c++)
            turned[a] += gradient[c][a] * normal[c];
    }
    for (int a = 0; a < AXES; a++)
        turned[a] -= divergence * normal[a];
}

/* Derivatives along the wall are the fluid's own. Those across it follow from them: of the
 * tangential velocity by the lack of shear, and of the normal one by continuity. */
static double slipping_pull(double gradient[AXES][AXES], int c, const WallLink *link)
{
    double along[AXES], turned[AXES];
    bodies_turned_gradient(gradient, link->normal, turned);
    const double across = 2 * inner_product(turned, link->normal) * link->normal[c] - turned[c];
    tangential_part(link->area, link->normal, along);
    return inner_product(gradient[c], along) + inner_product(link->area, link->normal) * across;
}

/* The angular velocity has no gradient across a wall without shear. */
static double slipping_turn(double gradient[AXES][AXES], const WallLink *link)
{
    double along[AXES];
    tangential_part(link->area, link->normal, along);
    return inner_product(gradient[SWIRL], along) + gradient[RADIAL][SWIRL] * along[RADIAL];
}

/* Carries the flow at a node on to a wall that none of it crosses. */
static LocalFlow flow_at_wall(const Bodies *bodies, LocalFlow flow, const CutNode *node,
                              const WallLink *link, const WallBend *bend)
{
    const Grid *cells = &bodies->setting->cells;
    for (int c = 0; c < bodies->count; c++)
        for (int a = 0; a < AXES; a++)
            flow.velocity[c] += flow.gradient[c][a] * (link->point[a] - node->position[a]);
    wall_bend_correct(bend, link->normal, flow.velocity, cells->block.dimensions, flow.gradient);
    if (cells->axis[1].radial)
        bodies_add_turning(link->point[1], flow.velocity[1], flow.velocity[2], flow.gradient);
    return flow;
}

/* The drag, made linear about the node's present velocity. That is first moved to above the link's
 * point, and rid of what a curved wall with no shear would add to it. */
static void drag_link(const Bodies *bodies, int c, const CutNode *node, size_t n,
                      const LocalFlow *flow, LocalFlow *wall)
{
    const BodyPart *part = &bodies->components[c];
    const WallLink *link = (const WallLink *)part->links.items + n;
    WallLaw *law = &part->laws[n];
    const ptrdiff_t at = cut_index(&part->field.cut, node->node);
    const double own = part->equation->values[at], lever = cut_lever(&part->field.cut, node->node);
    double offset[AXES], turned[AXES], velocity[AXES];
    for (int a = 0; a < AXES; a++)
        offset[a] = link->point[a] - link->distance * link->normal[a] - node->position[a];
    bodies_turned_gradient(wall->gradient, link->normal, turned);
    for (int other = 0; other < AXES; other++)
        velocity[other] = (other == c ? lever * own : flow->velocity[other]) +
                          inner_product(flow->gradient[other], offset) -
                          link->distance * turned[other];
    const SlidingLayer layer = {law->entry,
                                link->point,
                                link->normal,
                                part->equation->capacity * equation_heft(part->equation, at),
                                bodies_viscosity(bodies, c, at),
                                link->distance};
    const BodyDrag drag = body_drag_across(&layer, velocity);
    double area = inner_product(link->area, link->normal);
    if (part->equation->turns)
        area *= lever * wall_link_radius(node, link) / node->position[RADIAL];
    law->friction = greater(area, 0) * drag.slope * lever;
    law->stress = law->friction * own - area * drag.stress[c];
}

static void follow_node(const Bodies *bodies, int c, const CutNode *node)
{
    const BodyPart *part = &bodies->components[c];
    const WallLink *links = part->links.items;
    LocalFlow flow;
    bool known = false;
    for (size_t n = node->first; n < node->first + (size_t)node->count; n++) {
        if (!entry_slips(part->laws[n].entry))
            continue;
        if (!known)
            flow = fit_flow(bodies, node->node, node->position);
        known = true;
        LocalFlow wall = flow_at_wall(bodies, flow, node, &links[n], &part->laws[n].bend);
        part->laws[n].pull = part->equation->turns ? cut_lever(&part->field.cut, node->node) *
                                                         slipping_turn(wall.gradient, &links[n])
                                                   : slipping_pull(wall.gradient, c, &links[n]);
        if (entry_drags(part->laws[n].entry))
            drag_link(bodies, c, node, n, &flow, &wall);
    }
}

void body_walls_follow(Bodies *bodies)
{
    for (int c = 0; c < bodies->count; c++) {
        const CutNode *nodes = bodies->components[c].nodes.items;
        for (size_t n = 0; n < bodies->components[c].nodes.count; n++)
            follow_node(bodies, c, &nodes[n]);
    }
}

/* From a node to the cell below it, which is the node's own for the swirl. */
static ptrdiff_t stride_to_cell(const Grid *grid)
{
    return grid->stagger == CELL_CENTRED ? 0 : grid->block.stride[grid->stagger];
}

double bodies_viscosity(const Bodies *bodies, int component, ptrdiff_t at)
{
    const double *viscosity = bodies->viscosity_at;
    const ptrdiff_t stride = stride_to_cell(bodies->components[component].equation->grid);
    return viscosity ? (viscosity[at] + viscosity[at - stride]) / 2 : bodies->viscosity;
}

double body_walls_velocity(const BodyPart *part, const CutNode *node)
{
    double conductance = 0, velocity = 0;
    for (size_t n = node->first; n < node->first + (size_t)node->count; n++) {
        conductance += greater(part->laws[n].conductance, 0);
        velocity += greater(part->laws[n].conductance, 0) * part->laws[n].wall;
    }
    return conductance > 0 ? velocity / conductance : NAN;
}

typedef struct {
    double mass, velocity; /* that enters in unit time, and what it brings */
} Blown;

static Blown blown_into(const Bodies *bodies, int component, const CutNode *node)
{
    const BodyPart *part = &bodies->components[component];
    const double *crossing = bodies->motion.crossing;
    const double velocity = crossing ? body_walls_velocity(part, node) : NAN;
    if (!crossing || isnan(velocity))
        return (Blown){0};
    const ptrdiff_t at = cut_index(&part->field.cut, node->node);
    const double volume = (crossing[at] + crossing[at - stride_to_cell(part->equation->grid)]) / 2;
    return (Blown){part->equation->capacity * equation_heft(part->equation, at) *
                       part->equation->convected_share[at] * greater(volume, 0),
                   velocity};
}

double bodies_blown_gain(const Bodies *bodies, int component, const CutNode *node)
{
    const BodyPart *part = &bodies->components[component];
    const Blown blown = blown_into(bodies, component, node);
    return blown.mass *
           (blown.velocity - part->equation->values[cut_index(&part->field.cut, node->node)]);
}

static void gather_node(const Bodies *bodies, int c, const CutNode *node)
{
    const BodyPart *part = &bodies->components[c];
    const ptrdiff_t at = cut_index(&part->field.cut, node->node);
    const double own = bodies_viscosity(bodies, c, at);
    const Blown blown = blown_into(bodies, c, node);
    double conductance = blown.mass, supply = blown.mass * blown.velocity;
    for (int n = 0; n < node->count; n++) {
        const WallLaw *law = &part->laws[node->first + (size_t)n];
        const double viscosity = own * (1 + law->grip);
        const double restraint = entry_slips(law->entry) ? law->restraint : 0;
        conductance += viscosity * (law->conductance + restraint) + law->friction;
        supply += viscosity * (law->pull + restraint * part->equation->values[at]) + law->stress;
        /* The grip that a law of the wall takes away is as much missed as at a wall that slips. */
        if (law->grip < 0) {
            conductance -= own * law->grip * law->restraint;
            supply -= own * law->grip * law->restraint * part->equation->values[at];
        }
    }
    part->equation->wall_conductance[at] = conductance;
    part->equation->wall_supply[at] = supply;
}

void body_walls_gather(const Bodies *bodies)
{
    for (int c = 0; c < bodies->count; c++) {
        const CutNode *nodes = bodies->components[c].nodes.items;
        for (size_t n = 0; n < bodies->components[c].nodes.count; n++)
            gather_node(bodies, c, &nodes[n]);
    }
}
