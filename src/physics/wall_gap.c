#include "physics/wall_gap.h"

#include "physics/contact.h"
#include "physics/fault.h"

enum { MOST_SPANS = 16 };

Law law_across(const Walls *walls, const Gap *gap, Error *fault)
{
    const Case *spec = walls->setting->spec;
    const HoleCondition at =
        hole_condition_at(spec, walls->field, gap->region, gap->position, gap->foot, walls->time);
    if (!failed(fault) && !hole_condition_check(&at, "", walls->time, &(Error){0}))
        hole_condition_check(&at, place_of(walls->equation->grid, gap->position).text, walls->time,
                             fault);
    if (at.held || (at.has_inflow && gap->crossing > 0))
        return (Law){.held = true, .value = at.held ? at.value : at.inflow};
    const WallLaw law = {at.flux, at.transfer, at.ambient, at.emissivity,
                         spec->transported[walls->field].absolute_zero};
    const double node = walls->equation->values[index_of(walls, gap->cell)];
    const double resistance = gap->distance > 0 ? gap->distance / gap->conductivity : 0;
    return (Law){.film = wall_law_linearise(law, node, resistance)};
}

double wall_area_in_cell(const Geometry *geometry, const Facet *facet)
{
    const Block *block = &geometry->grid->block;
    const ptrdiff_t at = block_index(block, facet->cell[0], facet->cell[1], facet->cell[2]);
    const Facet *first = facet, *end = geometry->facets + geometry->facet_count;
    while (first > geometry->facets &&
           block_index(block, first[-1].cell[0], first[-1].cell[1], first[-1].cell[2]) == at)
        first--;
    double area = 0;
    for (; first < end && block_index(block, first->cell[0], first->cell[1], first->cell[2]) == at;
         first++)
        area += first->area;
    return area;
}

static double crossing_by(const Walls *walls, const Carrier *carrier, const Facet *facet)
{
    if (!carrier)
        return 0;
    const Row row = row_of_cell(walls, facet->cell);
    double outflow;
    carrier_divergence(carrier, walls->equation->grid, &row, &outflow);
    return outflow * facet->area / wall_area_in_cell(walls->setting->geometry, facet);
}

double walls_crossing(const Walls *walls, const Facet *facet)
{
    return crossing_by(walls, walls->flow, facet);
}

Span gap_trace(const Walls *walls, Gap *gap, int axis, double length)
{
    const Geometry *geometry = walls->setting->geometry;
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
    if (traced.conductivity > 0)
        *gap = traced;
}

Gap gap_of_facet(const Walls *walls, const Facet *facet)
{
    const Grid *grid = walls->equation->grid;
    const Row row = row_of_cell(walls, facet->cell);
    Gap gap = {.cell = facet->cell,
               .region = facet->region,
               .area = facet->area,
               .material = facet->material};
    double width = INFINITY;
    for (int a = 0; a < grid->block.dimensions; a++) {
        const double normal = facet->normal[a];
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
    const bool inside = walls->setting->geometry->material[row.at] == HOLE;
    gap.distance =
        (inside ? -1 : 1) * greater(inside ? -gap.distance : gap.distance, NEAREST * width);
    if (walls->diffusivity->layered && !inside &&
        walls->setting->geometry->material[row.at] != facet->material)
        cross_layers(walls, facet, &gap);
    gap.crossing = walls_crossing(walls, facet);
    gap.with_drift = crossing_by(walls, walls->equation->carrier, facet);
    return gap;
}
