#include "physics/scalars/region_flux.h"

#include "base/numbers.h"
#include "physics/common/presence.h"
#include "physics/materials/interfaces.h"

#include <math.h>

/* Shares of a cell that differ by less than this are the same but for rounding. */
static const double WHOLE = 1 - 1e-9;

struct RegionFlux {
    Scalar *scalar;
    const Geometry *geometry;
    const Locus *locus;
    const double *blown;
    int material;
    bool *only;    /* marks it among the materials */
    double *share; /* with ghosts: of that material in a cell, the part in the region; or NULL */
    bool known;
};

static bool is_sole_owner(const RegionPlan *plan, int region)
{
    const int material = plan->regions[region].material;
    bool sole = material != plan->background;
    for (int r = 0; r < plan->region_count; r++)
        sole &= r == region || plan->regions[r].material != material;
    return sole;
}

RegionFlux *region_flux_create(Scalar *scalar, const Locus *locus, const double *blown,
                               Arena *arena)
{
    const RegionPlan *plan = &scalar->setting->spec->regions;
    RegionFlux *flux = arena_allocate(arena, 1, sizeof *flux);
    bool *only = arena_allocate(arena, (size_t)plan->material_count + 1, sizeof *only);
    if (!flux || !only)
        return NULL;
    *flux = (RegionFlux){.scalar = scalar,
                         .geometry = scalar->geometry,
                         .locus = locus,
                         .blown = blown,
                         .material = plan->regions[locus->region].material,
                         .only = only};
    only[flux->material] = true;
    if (!is_sole_owner(plan, locus->region))
        flux->share = block_field(&scalar->grid.block, arena);
    return arena->exhausted ? NULL : flux;
}

static void share_row(const void *context, const Row *row)
{
    const RegionFlux *flux = context;
    const double *open = flux->geometry->open;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const double whole = presence(flux->geometry, flux->material, at) * (open ? open[at] : 1);
        flux->share[at] = whole > 0 ? lesser(flux->share[at] / whole, 1) : 0;
    }
}

static double owned(const RegionFlux *flux, ptrdiff_t at)
{
    return flux->share ? flux->share[at] : 1;
}

/* The region's share of a cell's open volume. */
static double volume_share(const RegionFlux *flux, ptrdiff_t at)
{
    const double share = presence(flux->geometry, flux->material, at) * owned(flux, at);
    return share > WHOLE ? 1 : share;
}

/* Its share of what the cell stores next. At a sharp melting point all of that is latent. */
static double storage_share(const RegionFlux *flux, const Row *cell)
{
    const Scalar *scalar = flux->scalar;
    const ptrdiff_t at = cell->at;
    const double share = volume_share(flux, at);
    if (share == 1 || !scalar->equation.capacity_at || !flux->geometry->fraction)
        return share;
    if (!scalar->enthalpy)
        return owned(flux, at) * capacity_of_material(&scalar->capacity, flux->material, cell) /
               scalar->equation.capacity_at[at];
    Mixture part = scalar->enthalpy->mixture;
    const double temperature = scalar->equation.values[at];
    const MixturePoint all = mixture_at(&part, at, temperature);
    part.only = flux->only;
    const MixturePoint own = mixture_at(&part, at, temperature);
    const double *stored = scalar->enthalpy->stored.values;
    const double progress = stored ? mixture_progress(all, stored[at]) : 0;
    return share * (progress > 0 && progress < 1
                        ? own.jump / all.jump
                        : (own.capacity + own.latent_slope) / (all.capacity + all.latent_slope));
}

/* The region's shares of what diffuses and what is carried through a face. */
typedef struct {
    double diffused, carried;
} FaceShares;

/* Both cells of a face find the same, so that only the interfaces are left in the sum. */
static FaceShares face_shares(const RegionFlux *flux, int axis, const int face[AXES])
{
    const Diffusivity *diffusivity = &flux->scalar->diffusivity;
    const Gap gap = gap_below(diffusivity, axis, face);
    const double below = volume_share(flux, gap.ends[0]), above = volume_share(flux, gap.ends[1]);
    if (below == 0 || above == 0)
        return (FaceShares){0, 0};
    if (below == 1 || above == 1)
        return (FaceShares){1, 1};
    const double material = presence(flux->geometry, flux->material, gap.ends[0]) +
                            presence(flux->geometry, flux->material, gap.ends[1]);
    const Cargo *cargo = flux->scalar->cargo;
    const double moving =
        cargo ? cargo_share(cargo, gap.ends[0]) + cargo_share(cargo, gap.ends[1]) : 2;
    return (FaceShares){
        (below + above) *
            (diffusivity->layered ? interfaces_share(&gap, face, flux->material) / material : 0.5),
        !cargo || cargo->moves[flux->material] ? (below + above) / moving : 0};
}

static void add_at(const RegionFlux *flux, const double point[AXES], double amount, Tally *sum)
{
    if (hole_locus_covers(flux->scalar->setting->spec, flux->locus, flux->locus->region, point))
        tally_add(sum, &amount, 1);
}

static void node_of(const Grid *grid, const int cell[AXES], double point[AXES])
{
    for (int a = 0; a < AXES; a++)
        point[a] = grid->axis[a].node[cell[a]];
}

/* What comes in through a face of a cell for the region, beyond the share that it stores. */
static double face_excess(const RegionFlux *flux, const int cell[AXES], int side, double stored)
{
    const Equation *equation = &flux->scalar->equation;
    const int axis = side_axis(side);
    int face[AXES] = {cell[0], cell[1], cell[2]};
    face[axis] += side_is_upper(side);
    const FaceShares shares = face_shares(flux, axis, face);
    if (shares.diffused == stored && shares.carried == stored)
        return 0;
    const double along = (shares.diffused - stored) * balance_face_diffusion(equation, axis, face) +
                         (shares.carried - stored) * balance_convected_flux(equation, axis, face);
    return side_is_upper(side) ? -along : along;
}

/* A cell that the region fills meets others only on its faces. */
static void add_whole_cell(const RegionFlux *flux, const int cell[AXES], Tally *sum)
{
    const Grid *grid = &flux->scalar->grid;
    for (int side = 0; side < 2 * grid->block.dimensions; side++) {
        const double excess = face_excess(flux, cell, side, 1);
        if (excess == 0)
            continue;
        const int axis = side_axis(side);
        double point[AXES];
        node_of(grid, cell, point);
        point[axis] = grid->axis[axis].face[cell[axis] + side_is_upper(side)];
        add_at(flux, point, excess, sum);
    }
}

/* A solid blows fluid at the cell's own temperature. In a cell with a hole, that is the hole's. */
static double blown_by_facet(const RegionFlux *flux, const Facet *facet)
{
    const Equation *carried = equation_carried(&flux->scalar->equation);
    const ptrdiff_t at =
        block_index(&carried->grid->block, facet->cell[0], facet->cell[1], facet->cell[2]);
    if (!flux->blown || !carried->carrier || facets_in_cell(flux->geometry, at).count > 0)
        return 0;
    return flux->blown[facet - flux->scalar->setting->passage->facets] * carried->capacity *
           carried->values[at];
}

/* Puts what a cut cell passes on where the fluid touches the region, if it does. */
static void spread(const RegionFlux *flux, const Row *cell, double amount, Tally *sum)
{
    const FacetRun run = facets_in_cell(flux->scalar->setting->passage, cell->at);
    double area = 0;
    for (const Facet *facet = run.first; facet < run.first + run.count; facet++)
        area += facet->region == flux->locus->region ? facet->area : 0;
    for (const Facet *facet = run.first; area > 0 && facet < run.first + run.count; facet++)
        if (facet->region == flux->locus->region)
            add_at(flux, facet->centre, amount * facet->area / area, sum);
    double node[AXES];
    node_of(&flux->scalar->grid, cell->cell, node);
    if (area == 0)
        add_at(flux, node, amount, sum);
}

static void add_cut_cell(const RegionFlux *flux, const Row *cell, Tally *sum)
{
    const Scalar *scalar = flux->scalar;
    const double stored = storage_share(flux, cell);
    double whole;
    balance_row(&scalar->equation, TERM_SOURCE, cell, &whole);
    const double volume = grid_volume(&scalar->grid, cell->cell[0], cell->cell[1], cell->cell[2]) *
                          (flux->geometry->open ? flux->geometry->open[cell->at] : 1);
    double excess =
        owned(flux, cell->at) * volume * source_in_material(&scalar->source, flux->material, cell) -
        stored * whole;
    for (int side = 0; side < 2 * scalar->grid.block.dimensions; side++)
        excess += face_excess(flux, cell->cell, side, stored);
    const FacetRun run = facets_in_cell(scalar->setting->passage, cell->at);
    for (const Facet *facet = run.first; facet < run.first + run.count; facet++)
        excess -= stored * blown_by_facet(flux, facet);
    spread(flux, cell, excess, sum);
}

static void flux_row(const void *context, const Row *row)
{
    const RegionFlux *flux = context;
    for (int i = 0; i < row->n; i++) {
        const Row cell = {{row->cell[0] + i, row->cell[1], row->cell[2]}, 1, row->at + i, NULL};
        const double share = volume_share(flux, cell.at);
        if (share == 1)
            add_whole_cell(flux, cell.cell, row->tallies);
        else if (share > 0)
            add_cut_cell(flux, &cell, row->tallies);
    }
}

/* What a hole gives to the material that it touches, in a cell that others share. */
static void add_holes(const RegionFlux *flux, Tally *sum)
{
    const Walls *walls = &flux->scalar->walls;
    for (const WallPiece *piece = walls->pieces; piece < walls->pieces + walls->count; piece++) {
        const int *at = piece->cell;
        const Row cell = {{at[0], at[1], at[2]},
                          1,
                          block_index(&flux->scalar->grid.block, at[0], at[1], at[2]),
                          NULL};
        const double stored = volume_share(flux, cell.at) > 0 ? storage_share(flux, &cell) : 0;
        const double taken = piece->touched != NO_REGION ? piece->touched == flux->locus->region
                             : piece->material == flux->material ? owned(flux, cell.at)
                                                                 : 0;
        if (taken != stored)
            spread(flux, &cell, (taken - stored) * walls_inflow(walls, piece, flux->scalar->trend),
                   sum);
    }
}

Tally region_flux_collect(RegionFlux *flux)
{
    const Block *block = &flux->scalar->grid.block;
    if (flux->share && (!flux->known || flux->geometry->moves)) {
        geometry_region_fraction(flux->geometry, flux->locus->region, flux->share);
        sweep(block, share_row, flux);
        halo_exchange(flux->scalar->equation.full_halo, flux->share);
        flux->known = true;
    }
    Tally sum = tally_empty();
    sweep_box_tallied(block, block_box(block), flux_row, flux, &sum, 1);
    add_holes(flux, &sum);
    const Geometry *passage = flux->scalar->setting->passage;
    for (size_t f = 0; flux->blown && f < passage->facet_count; f++)
        if (passage->facets[f].region == flux->locus->region)
            add_at(flux, passage->facets[f].centre, blown_by_facet(flux, &passage->facets[f]),
                   &sum);
    return sum;
}
