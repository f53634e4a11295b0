#include "physics/flow/wall_sites.h"

#include "physics/common/fault.h"
#include "physics/common/hole_condition.h"
#include "physics/wall_layers/wall_law.h"

static bool side_grips(const BoundarySpec *entry, int side)
{
    return !entry || motion_is_wall(&entry->motion, side);
}

static void add_side(WallSites *sites, const Flow *flow, int side)
{
    const Grid *cells = &flow->setting->cells;
    const Patches *patches = &flow->boundary.pressure[side];
    const int axis = side_axis(side);
    for (size_t face = 0; face < patches->faces; face++) {
        const int owner = patches->owner[face];
        WallSite site = {.side = side,
                         .index = face,
                         .entry =
                             owner == NO_BOUNDARY ? NULL : &flow->setting->spec->boundaries[owner],
                         .area = flow_boundary_open_area(&flow->boundary, side, face)};
        if (!(site.area > 0 && side_grips(site.entry, side)))
            continue;
        box_cell(patches->lattice.box, face, site.cell);
        for (int a = 0; a < AXES; a++)
            site.position[a] = lattice_position(&patches->lattice, a, site.cell[a]);
        site.normal[axis] = side_is_upper(side) ? 1 : -1;
        site.distance = site.depth = wall_depth(cells, site.cell, site.normal);
        sites->items[sites->count++] = site;
    }
}

static bool facet_grips(const Case *spec, const BoundarySpec *entry, const Facet *facet)
{
    if (!entry)
        return true;
    return entry->motion.kind == MOTION_VELOCITY &&
           !hole_blows_at(spec, facet->region, facet->centre, facet->normal, 0);
}

static void add_facets(WallSites *sites, const Flow *flow)
{
    const Geometry *passage = flow->setting->passage;
    const Grid *cells = &flow->setting->cells;
    for (size_t f = 0; flow->bodies && f < passage->facet_count; f++) {
        const Facet *facet = &passage->facets[f];
        WallSite site = {.side = NO_SIDE,
                         .index = f,
                         .entry =
                             body_motion_entry(&flow->bodies->motion, facet->region, facet->centre),
                         .area = facet_true_area(facet),
                         .depth = wall_depth(cells, facet->cell, facet->normal)};
        if (!(site.area > 0 && facet_grips(flow->setting->spec, site.entry, facet)))
            continue;
        memcpy(site.cell, facet->cell, sizeof site.cell);
        memcpy(site.position, facet->centre, sizeof site.position);
        memcpy(site.normal, facet->normal, sizeof site.normal);
        site.distance = site.depth * passage->open[row_of_node(&cells->block, site.cell).at];
        sites->items[sites->count++] = site;
    }
}

static bool take_roughness(WallSite *site, const Grid *cells, Error *error)
{
    const Formula *roughness = site->entry ? site->entry->motion.roughness : NULL;
    site->roughness = formula_at_point(roughness, site->position, 0);
    site->drag = site->entry ? formula_at_point(site->entry->motion.drag, site->position, 0) : 0;
    if (site->drag > 0)
        site->roughness = wall_law_roughness(site->drag, site->depth);
    return !roughness || (site->roughness >= 0 && isfinite(site->roughness)) ||
           fail_at(error, roughness->origin,
                   "`%s` is negative or undefined at %s; keep it at or above zero", roughness->text,
                   place_of(cells, site->position).text);
}

bool wall_sites_find(WallSites *sites, const Flow *flow, Error *error)
{
    Setting *setting = flow->setting;
    size_t most = flow->bodies ? setting->passage->facet_count : 0;
    for (int side = 0; side < SIDES; side++)
        most += flow->boundary.pressure[side].faces;
    *sites = (WallSites){.items = arena_allocate(&setting->arena, most, sizeof(WallSite))};
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    for (int side = 0; side < SIDES; side++)
        add_side(sites, flow, side);
    add_facets(sites, flow);
    for (WallSite *site = sites->items; site < sites->items + sites->count; site++) {
        site->at = row_of_node(&setting->cells.block, site->cell).at;
        if (!take_roughness(site, &setting->cells, error))
            break;
    }
    return team_agree(setting->team, error);
}
