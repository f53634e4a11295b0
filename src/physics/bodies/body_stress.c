#include "physics/bodies/body_stress.h"

#include "physics/bodies/body_drag.h"
#include "transport/quadric_fit.h"

#include <math.h>

enum { MOST_ANCHORS = 9 };

/* In cell widths: how far the fit reaches, and how far along the wall its other points lie. */
static const double REACH = 2.6, SPREAD = 0.7;

/* A point of the wall is exact, and a node is not. */
static const double WALL_WEIGHT = 30;

typedef struct {
    double position[AXES], normal[AXES];
} Anchor;

/* A facet, and the points of the same smooth wall where the velocity is given: its own first. */
typedef struct {
    const Bodies *bodies;
    const Facet *facet;
    const BoundarySpec *entry;
    double width[AXES];
    int count;
    Anchor anchors[MOST_ANCHORS];
} Spot;

/* Looks for the wall along an axis, from above a point of the facet's plane. */
static void drop_anchor(Spot *spot, int axis, const double shift[AXES])
{
    const Facet *facet = spot->facet;
    const double way = copysign(spot->width[axis], facet->normal[axis]);
    Anchor anchor;
    for (int a = 0; a < AXES; a++)
        anchor.position[a] = facet->centre[a] + shift[a];
    anchor.position[axis] -= inner_product(shift, facet->normal) / facet->normal[axis] + way / 2;
    const Hit hit = geometry_hit(spot->bodies->setting->passage, anchor.position, axis, way);
    if (!isfinite(hit.reach) || hit.from_hole || inner_product(hit.normal, facet->normal) < 0.7)
        return;
    anchor.position[axis] += copysign(hit.reach, way);
    memcpy(anchor.normal, hit.normal, sizeof anchor.normal);
    if (body_motion_entry(&spot->bodies->motion, hit.region, anchor.position) == spot->entry)
        spot->anchors[spot->count++] = anchor;
}

static void drop_anchors(Spot *spot)
{
    const int dimensions = spot->bodies->setting->cells.block.dimensions;
    const double *normal = spot->facet->normal;
    Anchor *own = &spot->anchors[spot->count++];
    memcpy(own->position, spot->facet->centre, sizeof own->position);
    memcpy(own->normal, normal, sizeof own->normal);
    int axis = 0;
    for (int a = 1; a < AXES && a < dimensions; a++)
        if (fabs(normal[a]) * spot->width[a] > fabs(normal[axis]) * spot->width[axis])
            axis = a;
    Box steps = {{0, 0, 0}, {1, 1, 1}};
    for (int a = 0; a < AXES && a < dimensions; a++) {
        steps.low[a] -= a != axis;
        steps.high[a] += a != axis;
    }
    for (size_t n = 0; n < box_size(steps); n++) {
        int step[AXES];
        double shift[AXES];
        box_cell(steps, n, step);
        for (int a = 0; a < AXES; a++)
            shift[a] = SPREAD * step[a] * spot->width[a];
        if (step[0] || step[1] || step[2])
            drop_anchor(spot, axis, shift);
    }
}

static double wall_velocity(const Spot *spot, int c, const double position[AXES],
                            const double normal[AXES])
{
    return body_motion_value(&spot->bodies->motion, spot->entry, c, position, normal);
}

/* Nodes well behind the facet's plane are beyond an edge, or on the far side of a thin body. */
static bool is_in_front(const Spot *spot, const double offset[AXES])
{
    double depth = 0, width = 0;
    for (int a = 0; a < AXES; a++) {
        depth += offset[a] * spot->width[a] * spot->facet->normal[a];
        width += fabs(spot->facet->normal[a]) * spot->width[a];
    }
    return depth <= 0.1 * width * sqrt(inner_product(offset, offset));
}

/* Returns the wall's own velocity. */
static double fit_component(const Spot *spot, int c, double gradient[AXES])
{
    const Facet *facet = spot->facet;
    const BodyPart *part = &spot->bodies->components[c];
    QuadricFit fit = {.dimensions = part->equation->grid->block.dimensions};
    Neighbour nodes[MOST_NEIGHBOURS];
    const int count =
        body_field_neighbours(&part->field.cut, facet->cell, facet->centre, spot->width, nodes);
    for (const Neighbour *node = nodes; node < nodes + count; node++) {
        const double taper = 1 - inner_product(node->offset, node->offset) / (REACH * REACH);
        if (taper > 0 && is_in_front(spot, node->offset))
            quadric_fit_add(&fit, node->offset, part->field.cut.open[node->at] * taper * taper,
                            node->lever * part->equation->values[node->at]);
    }
    for (const Anchor *anchor = spot->anchors; anchor < spot->anchors + spot->count; anchor++) {
        double offset[AXES];
        for (int a = 0; a < AXES; a++)
            offset[a] = (anchor->position[a] - facet->centre[a]) / spot->width[a];
        const double value = wall_velocity(spot, c, anchor->position, anchor->normal);
        if (isfinite(value))
            quadric_fit_add(&fit, offset, WALL_WEIGHT, value);
    }
    const double own = fit.moments[0][0] > 0 ? quadric_fit_solve(&fit, gradient) : 0;
    for (int a = 0; a < AXES; a++)
        gradient[a] /= spot->width[a];
    return own;
}

/* The shear rate changes fastest at a wall, so the cell's viscosity would not do. */
static double wall_viscosity(const Spot *spot, const Viscosity *rheology, double strain[AXES][AXES])
{
    const Row cell = row_of_node(&spot->bodies->setting->cells.block, spot->facet->cell);
    if (!rheology)
        return spot->bodies->viscosity;
    double squares = 0, viscosity = NAN;
    for (int c = 0; c < AXES; c++)
        squares += inner_product(strain[c], strain[c]) / 2;
    if (rheology->shear)
        fluid_law_row(&rheology->law, &cell, FIELD_SHEAR_RATE, &(double){sqrt(squares)},
                      &viscosity);
    return isfinite(viscosity) ? viscosity : rheology->cells.values[cell.at];
}

/* The fit's velocity on the wall is poor under a strong drag, and its shear under a weak one. The
 * velocity on their tangent half a cell away is good under both. */
static void follow_drag(const Spot *spot, double viscosity, const double on_wall[AXES],
                        double traction[AXES])
{
    const Facet *facet = spot->facet;
    const Equation *component = spot->bodies->components->equation;
    const ptrdiff_t at = row_of_node(&component->grid->block, facet->cell).at;
    SlidingLayer layer = {spot->entry,   facet->centre,
                          facet->normal, component->capacity * equation_heft(component, at),
                          viscosity,     0};
    double velocity[AXES];
    for (int a = 0; a < AXES; a++)
        layer.depth += fabs(facet->normal[a]) * spot->width[a] / 2;
    for (int c = 0; c < AXES; c++)
        velocity[c] = on_wall[c] + layer.depth * traction[c] / viscosity;
    const BodyDrag drag = body_drag_across(&layer, velocity);
    memcpy(traction, drag.stress, sizeof drag.stress);
}

static void viscous_traction(Spot *spot, const Viscosity *rheology, double traction[AXES])
{
    const Facet *facet = spot->facet;
    const Grid *cells = &spot->bodies->setting->cells;
    double gradient[AXES][AXES] = {{0}}, strain[AXES][AXES], velocity[AXES] = {0};
    for (int a = 0; a < AXES; a++)
        spot->width[a] = cells->axis[a].width[facet->cell[a]];
    if (!entry_slips(spot->entry))
        drop_anchors(spot);
    for (int c = 0; c < spot->bodies->count; c++)
        velocity[c] = fit_component(spot, c, gradient[c]);
    if (cells->axis[1].radial)
        bodies_add_turning(facet->centre[1], velocity[1], velocity[2], gradient);
    for (int c = 0; c < AXES; c++)
        for (int a = 0; a < AXES; a++)
            strain[c][a] = gradient[c][a] + gradient[a][c];
    const double viscosity = wall_viscosity(spot, rheology, strain);
    for (int c = 0; c < AXES; c++)
        traction[c] = -viscosity * inner_product(strain[c], facet->normal);
    if (entry_drags(spot->entry))
        follow_drag(spot, viscosity, velocity, traction);
}

static bool gives_stress_outright(const BoundarySpec *entry)
{
    bool outright = entry_slips(entry) && !entry_drags(entry);
    for (int c = 0; outright && c < AXES; c++)
        outright = !formula_uses(entry->motion.vector[c], VARIABLE_FIELD);
    return outright;
}

void body_stress_at(const Bodies *bodies, const Viscosity *rheology, const Facet *facet,
                    double stress[AXES + 1])
{
    Spot spot = {bodies, facet,
                 .entry = body_motion_entry(&bodies->motion, facet->region, facet->centre)};
    double traction[AXES];
    if (gives_stress_outright(spot.entry))
        for (int c = 0; c < AXES; c++)
            traction[c] = -wall_velocity(&spot, c, facet->centre, facet->normal);
    else
        viscous_traction(&spot, rheology, traction);
    const double normal = inner_product(traction, facet->normal);
    for (int c = 0; c < AXES; c++)
        stress[c] = traction[c] - normal * facet->normal[c];
    stress[AXES] = sqrt(inner_product(stress, stress));
}
