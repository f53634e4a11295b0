#include "physics/scalars/wall_gap.h"

#include "physics/common/fault.h"
#include "physics/materials/contact.h"

enum { MOST_SPANS = 16 };

Law law_across(const Walls *walls, const Gap *gap, Error *fault)
{
    const Case *spec = walls->setting->spec;
    const HoleCondition at =
        hole_condition_at(spec, walls->field, gap->region, gap->position, gap->foot, walls->time);
    if (!failed(fault) && !hole_condition_check(&at, "", walls->time, &(Error){0}))
        hole_condition_check(&at, place_of(walls->equation->grid, gap->position).text, walls->time,
                             fault);
    /* Without a film, only an inflow can have cost the neighbour its equation. */
    const bool enters =
        gap->enters || (gap->behind_dead_cell && at.transfer == 0 && at.emissivity == 0);
    if (at.held || (at.has_inflow && enters))
        return (Law){.held = true, .value = at.held ? at.value : at.inflow};
    const ExchangeLaw law = {at.flux, at.transfer, at.ambient, at.emissivity,
                             spec->transported[walls->field].absolute_zero};
    const double node = walls->equation->values[index_of(walls, gap->cell)];
    const double resistance = gap->distance > 0 ? gap->distance / gap->conductivity : 0;
    return (Law){.film = wall_law_linearise(law, node, resistance)};
}

static double wall_area_in_cell(const Geometry *geometry, const Facet *facet)
{
    const Block *block = &geometry->grid->block;
    const FacetRun run = facets_in_cell(
        geometry, block_index(block, facet->cell[0], facet->cell[1], facet->cell[2]));
    double area = 0;
    for (size_t n = 0; n < run.count; n++)
        area += run.first[n].area;
    return area;
}

static double crossing_by(const Walls *walls, const Carrier *carrier, const Facet *facet)
{
    if (!carrier)
        return 0;
    const Row row = row_of_cell(walls, facet->cell);
    double outflow;
    carrier_divergence(carrier, walls->equation->grid, &row, &outflow);
    return outflow * facet->area / wall_area_in_cell(walls->geometry, facet);
}

double walls_crossing(const Walls *walls, const Facet *facet)
{
    return walls->sealed ? 0 : crossing_by(walls, walls->flow, facet);
}

Span gap_trace(const Walls *walls, Gap *gap, int axis, double length)
{
    const Geometry *geometry = walls->geometry;
    const bool layered = walls->diffusivity->layered;
    double node[AXES];
    for (int a = 0; a < AXES; a++)
        node[a] = geometry->grid->axis[a].node[gap->cell[a]];
    Span spans[MOST_SPANS];
    const int count = geometry_trace(geometry, node, axis, length, spans, MOST_SPANS);
    double reach = 0, resistance = 0;
    int s = 0, material = count > 0 ? spans[0].material : HOLE;
    for (; s < count && spans[s].material != HOLE; s++) {
        reach += spans[s].length;
        resistance += spans[s].length / diffusivity_in_cell(walls->diffusivity, spans[s].material,
                                                            axis, index_of(walls, gap->cell));
        if (!layered || s == 0 || spans[s].material == spans[s - 1].material)
            continue;
        material = HOLE;
        resistance += contact_resistance(walls->setting->spec, spans[s - 1].material,
                                         spans[s].material, spans[s - 1].cosine);
    }
    if (s == 0 || s == count)
        return (Span){.region = NO_REGION};
    gap->material = material;
    gap->touched = spans[s - 1];
    gap->conductivity = reach > 0 ? reach / resistance : 0;
    return (Span){material, spans[s].region, reach, spans[s - 1].cosine};
}

double gap_conductivity_to(const Walls *walls, const Gap *gap, double value)
{
    if (!walls->diffusivity->uses_fields || gap->material == HOLE)
        return gap->conductivity;
    const Row row = row_of_cell(walls, gap->cell);
    double sum = 0;
    for (int a = 0; a < AXES; a++)
        if (gap->share[a] > 0)
            sum += gap->share[a] *
                   conductor_towards(diffusivity_conductor(walls->diffusivity, gap->material, a),
                                     &row, FIELD_TRANSPORTED + walls->field, value);
    return sum;
}

/* The wall has a coat that does not reach the node. */
static void cross_layers(const Walls *walls, const Facet *facet, Gap *gap)
{
    int axis = 0;
    for (int a = 1; a < AXES; a++)
        axis = gap->share[a] > gap->share[axis] ? a : axis;
    Gap traced = *gap;
    gap_trace(walls, &traced, axis, 2 * gap->distance / facet->normal[axis]);
    traced.touched = gap->touched;
    if (traced.conductivity > 0)
        *gap = traced;
}

void gap_cross_film(const Walls *walls, const double normal[AXES], Gap *gap)
{
    const Row row = row_of_cell(walls, gap->cell);
    if (diffusivity_has_film(walls->diffusivity, gap->material) && !gap->enters)
        gap->distance = wall_film_distance(walls->diffusivity->film, &row, normal, gap->distance,
                                           gap->conductivity);
}

Gap gap_of_facet(const Walls *walls, const Facet *facet)
{
    const Grid *grid = walls->equation->grid;
    const Row row = row_of_cell(walls, facet->cell);
    Gap gap = {.cell = facet->cell,
               .region = facet->region,
               .area = facet_true_area(facet),
               .material = facet->material,
               .touched = {.material = facet->material, .region = NO_REGION}};
    double width = INFINITY;
    for (int a = 0; a < grid->block.dimensions; a++) {
        const double normal = facet->normal[a];
        gap.normal[a] = normal;
        gap.share[a] = normal * normal;
        gap.position[a] = facet->centre[a];
        gap.distance += (facet->centre[a] - grid->axis[a].node[facet->cell[a]]) * normal;
        gap.conductivity +=
            normal * normal * diffusivity_in_cell(walls->diffusivity, facet->material, a, row.at);
        width = lesser(width, grid->axis[a].width[facet->cell[a]]);
    }
    for (int a = 0; a < grid->block.dimensions; a++)
        gap.foot[a] = grid->axis[a].node[facet->cell[a]] + gap.distance * facet->normal[a];
    /* On a curved wall the sign could differ from the side that the node is on. */
    const bool inside = walls->geometry->material[row.at] == HOLE;
    gap.distance =
        (inside ? -1 : 1) * greater(inside ? -gap.distance : gap.distance, NEAREST * width);
    gap.distance = (gap.distance + (inside ? 0 : facet->depth)) * (1 - facet->excess);
    if (walls->diffusivity->layered && !inside &&
        walls->geometry->material[row.at] != facet->material)
        cross_layers(walls, facet, &gap);
    gap.crossing = walls_crossing(walls, facet);
    const Carrier *carrier = walls->equation->carrier;
    gap.with_drift = carrier == walls->flow ? gap.crossing : crossing_by(walls, carrier, facet);
    const Case *spec = walls->setting->spec;
    gap.enters = spec->flow.kind == FLOW_SOLVED
                     ? hole_blows_at(spec, facet->region, facet->centre, facet->normal, walls->time)
                     : gap.crossing > 0;
    gap_cross_film(walls, facet->normal, &gap);
    return gap;
}
