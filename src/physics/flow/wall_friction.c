#include "physics/flow/wall_friction.h"

#include "physics/common/hole_condition.h"

/* As a share of the depth: the distance of a thinner sliver is too rough to divide by. */
static const double THINNEST = 0.1;

enum { THREADED_SITES = 256 };

static void index_sites(WallFriction *walls)
{
    for (size_t n = 0; n < walls->sites.count; n++) {
        const WallSite *site = &walls->sites.items[n];
        walls->layers[n] = (WallLayer){.depth = site->depth, .roughness = site->roughness};
        walls->area[site->at] += site->area;
        if (walls->roughness)
            walls->roughness[site->at] += site->area * site->roughness;
        if (site->side != NO_SIDE)
            walls->on_sides[site->side][site->index] = &walls->layers[n];
    }
    if (!walls->halo)
        return;
    halo_exchange(walls->halo, walls->area);
    halo_exchange(walls->halo, walls->roughness);
}

bool wall_friction_create(WallFriction *walls, Flow *flow, Error *error)
{
    Setting *setting = flow->setting;
    Arena *arena = &setting->arena;
    const Block *block = &setting->cells.block;
    *walls = (WallFriction){flow, setting, flow->density, .area = block_field(block, arena)};
    if (!wall_sites_find(&walls->sites, flow, error))
        return false;
    walls->layers = arena_allocate(arena, walls->sites.count, sizeof(WallLayer));
    for (int side = 0; side < SIDES; side++)
        walls->on_sides[side] =
            arena_allocate(arena, flow->boundary.pressure[side].faces, sizeof(WallLayer *));
    for (int e = 0; e < setting->spec->boundary_count; e++)
        walls->drags |= setting->spec->boundaries[e].motion.drag != NULL;
    if (flow->bodies && walls->drags)
        walls->transfer = block_field(block, arena);
    if (flow->bodies) {
        walls->friction = block_field(block, arena);
        walls->roughness = block_field(block, arena);
        walls->viscosity = block_field(block, arena);
        walls->halo = halo_create(block, (HaloShape){GHOSTS, true, sizeof(double)}, arena);
    }
    if (!team_allocated(setting->team, arena, error))
        return false;
    index_sites(walls);
    return true;
}

/* The mean over the open parts of the cell's two faces. */
static double cell_velocity(const Flow *flow, int c, ptrdiff_t at)
{
    const Equation *component = &flow->velocity.components[c];
    const double *u = component->values + at;
    if (c >= flow->velocity.count)
        return *u;
    const ptrdiff_t next = component->grid->block.stride[c];
    if (!component->open)
        return (u[0] + u[next]) / 2;
    const double lower = component->open[at], upper = component->open[at + next];
    return lower + upper > 0 ? (lower * u[0] + upper * u[next]) / (lower + upper) : 0;
}

/* Of the cell's fluid along the wall, and relative to it. Returns the speed. */
static double slip_velocity(const WallFriction *walls, const WallSite *site, double slip[AXES])
{
    const Flow *flow = walls->flow;
    for (int c = 0; c < AXES; c++) {
        slip[c] = c < flow->velocity.total ? cell_velocity(flow, c, site->at) : 0;
        if (site->entry)
            slip[c] -= formula_at_point(site->entry->motion.vector[c], site->position,
                                        flow->boundary.time);
    }
    const double across = inner_product(slip, site->normal);
    for (int c = 0; c < AXES; c++)
        slip[c] -= across * site->normal[c];
    return sqrt(inner_product(slip, slip));
}

/* The law reads the speed at the top of the layer. A cut cell's fluid lies lower, on the slope that
 * the logarithm has there. */
static double dragged_speed(const WallFriction *walls, const WallSite *site)
{
    double slip[AXES];
    const double rise = (site->depth - site->distance) / (site->depth + site->roughness);
    return slip_velocity(walls, site, slip) / (1 - rise * sqrt(site->drag) / KARMAN);
}

static void update_layer(const WallFriction *walls, size_t n, const double *k)
{
    const WallSite *site = &walls->sites.items[n];
    WallLayer *layer = &walls->layers[n];
    double slip[AXES];
    layer->viscosity = wall_friction_viscosity(walls, site->at);
    layer->transfer = site->drag > 0 ? site->drag * dragged_speed(walls, site) : 0;
    layer->friction = k ? friction_of_energy(k[site->at])
                      : site->drag > 0
                          ? layer->transfer / sqrt(site->drag)
                          : wall_law_friction(*layer, slip_velocity(walls, site, slip));
}

static void gather_layers(const WallFriction *walls)
{
    const WallSite *sites = walls->sites.items;
    for (size_t n = 0; n < walls->sites.count; n++)
        walls->friction[sites[n].at] = walls->viscosity[sites[n].at] = 0;
    for (size_t n = 0; n < walls->sites.count; n++) {
        walls->friction[sites[n].at] += sites[n].area * walls->layers[n].friction;
        walls->viscosity[sites[n].at] += sites[n].area * walls->layers[n].viscosity;
    }
    halo_exchange(walls->halo, walls->friction);
    halo_exchange(walls->halo, walls->viscosity);
}

/* Where any wall has a drag law, the others count with the transfers of their own laws. */
static void gather_transfers(const WallFriction *walls)
{
    const WallSite *sites = walls->sites.items;
    for (size_t n = 0; n < walls->sites.count; n++)
        walls->transfer[sites[n].at] = 0;
    for (size_t n = 0; n < walls->sites.count; n++)
        walls->transfer[sites[n].at] +=
            sites[n].area * wall_law_viscosity(walls->layers[n]) / sites[n].depth;
    halo_exchange(walls->halo, walls->transfer);
}

void wall_friction_update(WallFriction *walls, const double *k)
{
    const Setting *setting = walls->setting;
    if (!fluid_trait_is_uniform(setting->spec, TRAIT_VISCOSITY))
        walls->viscosity_at = setting->fields.view(setting->fields.owner, FIELD_VISCOSITY).values;
#pragma omp parallel for schedule(static) if (walls->sites.count > THREADED_SITES)
    for (size_t n = 0; n < walls->sites.count; n++)
        update_layer(walls, n, k);
    if (walls->halo)
        gather_layers(walls);
    if (walls->transfer)
        gather_transfers(walls);
}

double wall_friction_stress(const WallFriction *walls, const WallSite *site, double eddy_viscosity,
                            double stress[AXES])
{
    const WallLayer layer = walls->layers[site - walls->sites.items];
    const double own = layer.viscosity + eddy_viscosity / walls->density;
    const double law = wall_law_viscosity(layer);
    const double transfer =
        own > law ? own / wall_apparent_distance(site->distance, site->depth, own, law)
                  : law / greater(site->distance, THINNEST * site->depth);
    const double speed = slip_velocity(walls, site, stress);
    for (int c = 0; c < AXES; c++)
        stress[c] *= transfer;
    return transfer * speed;
}
