/* Fluxes and values on the walls of holes, for monitors and balances. */
#include "physics/common/wall_foot.h"
#include "physics/scalars/wall_gap.h"
#include "transport/rates.h"

/* What a cell stores, less what its equation gains. */
static double shortfall(const Walls *walls, Row row, const double *trend)
{
    double gain, storage;
    balance_row(walls->equation, ALL_TERMS, &row, &gain);
    balance_storage(walls->stored, &row, &storage);
    const Equation *carried = equation_carried(walls->equation);
    if (carried->carrier && carried->advective) {
        double outflow;
        carrier_divergence(carried->carrier, carried->grid, &row, &outflow);
        gain -= outflow * carried->capacity * carried->values[row.at];
    }
    return (trend ? storage * trend[row.at] : 0) - gain;
}

/* The shortfall of a cell with no equation came through its wall. So did part of any other's where
 * the wall's value changes: a node trails it by a step, which a narrow gap would magnify. */
double walls_inflow(const Walls *walls, const WallPiece *piece, const double *trend)
{
    const Row row = row_of_cell(walls, piece->cell);
    if (piece->share > 0)
        return piece->share * shortfall(walls, row, trend);
    const double inflow = piece->supply - piece->conductance * walls->equation->values[row.at];
    if (!walls->leads || !(piece->conductance > 0))
        return inflow;
    double diagonal;
    rates_diagonal(walls->equation, &row, &diagonal);
    return inflow + piece->conductance / greater(diagonal, piece->conductance) *
                        shortfall(walls, row, trend);
}

/* Whether a cell without an equation may gain anything but through its wall. */
static bool has_gains(const Equation *equation, const Row *row)
{
    bool any = equation->carrier || equation->source != 0 || equation->source_slope != 0 ||
               equation->source_at || equation->cross_flux[0];
    for (int side = 0; !any && side < 2 * equation->grid->block.dimensions; side++)
        any = edge_contact(&equation->edges[side], row).count > 0;
    return any;
}

static double stepped_inflow(const Walls *walls, const WallPiece *piece, const double *kept)
{
    const Equation *equation = walls->equation;
    const Row row = row_of_cell(walls, piece->cell);
    if (piece->share > 0)
        return has_gains(equation, &row) ? piece->share * shortfall(walls, row, NULL) : 0;
    const double change = kept && equation->wall_conductance[row.at] > 0 ? kept[row.at] : 0;
    return piece->supply - piece->conductance * (equation->values[row.at] + change);
}

/* Where a flow may cross a wall, cells without an equation pass it on, in its own direction. */
void walls_meter(const Walls *walls, double duration, const double *kept, Meter *meter)
{
    const bool crossed = walls->flow && !walls->sealed;
    for (size_t done = 0; done < walls->count; done += METER_ROOM) {
        const int count = (int)lesser((double)(walls->count - done), METER_ROOM);
        double *inflow = meter_room(meter, count), rim[METER_ROOM];
        for (int i = 0; i < count; i++) {
            const WallPiece *piece = &walls->pieces[done + (size_t)i];
            const double amount = duration * stepped_inflow(walls, piece, kept);
            const bool in_rim = piece->share > 0 && !crossed;
            inflow[i] = in_rim ? 0 : amount;
            rim[i] = in_rim ? amount : 0;
        }
        tally_add(&meter->sums[ENTRY_WALLS], inflow, count);
        tally_add(&meter->sums[ENTRY_RIM], rim, count);
    }
}

/* The share of a piece that lies below a plane. One in the plane lies on the side of its hole. */
static double share_below(const WallPiece *piece, const Axis *along, int axis, double plane)
{
    const double *face = along->face + piece->cell[axis], width = face[1] - face[0];
    const double centre = piece->position[axis], normal = piece->normal[axis];
    const double reach = lesser(sqrt(greater(1 - normal * normal, 0)) * width / 2,
                                lesser(centre - face[0], face[1] - centre));
    if (reach > NEAREST * width)
        return lesser(greater((plane - centre) / (2 * reach) + 0.5, 0), 1);
    return centre + normal * NEAREST * width < plane;
}

void walls_add_to_plane(const Walls *walls, int axis, double plane, const double *trend, Tally *sum)
{
    for (const WallPiece *piece = walls->pieces; piece < walls->pieces + walls->count; piece++) {
        const Grid *grid = walls->equation->grid;
        const Axis *along = &grid->axis[axis];
        const double *face = along->face + piece->cell[axis], period = along->to - along->from;
        const double nearest =
            plane + (grid->block.periodic[axis] ? period * round((*face - plane) / period) : 0);
        const double assumed = lesser(greater((nearest - face[0]) / (face[1] - face[0]), 0), 1);
        const double missed = share_below(piece, along, axis, nearest) - assumed;
        if (missed != 0)
            tally_add(sum, &(double){missed * walls_inflow(walls, piece, trend)}, 1);
    }
}

double walls_correction(const Walls *walls, const int cell[AXES], const double position[AXES])
{
    if (!walls->equation)
        return 0;
    const ptrdiff_t at = index_of(walls, cell);
    const FacetRun run = facets_in_cell(walls->geometry, at);
    if (run.count == 0)
        return 0;
    const Facet *facet = run.first;
    const Grid *grid = walls->equation->grid;
    Gap gap = gap_of_facet(walls, facet);
    double offset = 0, width = 0;
    for (int a = 0; a < grid->block.dimensions; a++) {
        offset += (facet->centre[a] - position[a]) * facet->normal[a];
        width += fabs(facet->normal[a]) * grid->axis[a].width[cell[a]];
    }
    const double nearness = wall_nearness(fabs(offset) / width), *values = walls->equation->values;
    Law law = law_across(walls, &gap, &(Error){0});
    if (law.held) {
        for (int a = 0; a < grid->block.dimensions; a++)
            gap.foot[a] = position[a] + (nearness < 1 ? offset * facet->normal[a] : 0);
        law = law_across(walls, &gap, &(Error){0});
        return law.held ? nearness * (law.value - wall_interpolate(grid, values, cell, gap.foot))
                        : 0;
    }
    /* Across a negative distance the film can cancel the conduction, which then tells nothing. */
    const double both = gap.conductivity + gap.distance * law.film.transfer;
    if (fabs(both) < gap.conductivity / 2 || !(gap.conductivity > 0) ||
        gap.with_drift != gap.crossing)
        return 0;
    const double wall = (gap.conductivity * values[at] + gap.distance * law.film.flux) / both;
    return nearness * (wall - wall_interpolate(grid, values, cell, gap.foot));
}
