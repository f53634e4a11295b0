#include "physics/wall_gap.h"

#include "physics/fault.h"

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

Gap gap_of_facet(const Walls *walls, const Facet *facet)
{
    const Grid *grid = walls->equation->grid;
    const Row row = row_of_cell(walls, facet->cell);
    Gap gap = {.cell = facet->cell, .region = facet->region, .area = facet->area};
    double width = INFINITY;
    for (int a = 0; a < grid->block.dimensions; a++) {
        const double normal = facet->normal[a];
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
    gap.crossing = walls_crossing(walls, facet);
    gap.with_drift = crossing_by(walls, walls->equation->carrier, facet);
    return gap;
}
