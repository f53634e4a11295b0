#include "physics/wall_layers/wall_film.h"

#include "base/numbers.h"
#include "physics/sampling/sampler.h"
#include "physics/wall_layers/wall_layers.h"

struct WallFilm {
    const WallFriction *walls;
    const TransportedSpec *field;
    Sampler *molecular, *heat_capacity; /* the second is NULL for a scalar */

    double *resistance; /* of heat among solids: the layer's excess in each cell, with ghosts */
};

WallFilm *wall_film_create(Setting *setting, const TransportedSpec *field)
{
    if (!setting->wall_friction || field->steady || field->of_turbulence)
        return NULL;
    const MaterialSpec *fluid = &setting->spec->materials[setting->spec->flow.fluid];
    const Lattice nodes = lattice_of_nodes(&setting->cells);
    WallFilm *film = arena_allocate(&setting->arena, 1, sizeof *film);
    if (!film)
        return NULL;
    *film = (WallFilm){.walls = setting->wall_friction, .field = field};
    film->molecular = sampler_create(field->is_heat ? fluid->molecular_conductivity[0]
                                                    : field->molecular_diffusivity,
                                     &nodes, &setting->fields, &setting->arena);
    if (field->is_heat)
        film->heat_capacity =
            sampler_create(fluid->heat_capacity, &nodes, &setting->fields, &setting->arena);
    if (field->is_heat && setting->spec->material_count > 1 && film->walls->halo)
        film->resistance = block_field(&setting->cells.block, &setting->arena);
    return film;
}

/* Of a unit volume. */
static double capacity_of(const WallFilm *film, const Row *cell)
{
    if (!film->heat_capacity)
        return 1;
    double capacity;
    sampler_row(film->heat_capacity, cell, &capacity);
    return capacity * film->walls->density;
}

static double across_layer(const WallFilm *film, const Row *cell, WallLayer layer)
{
    const double capacity = capacity_of(film, cell);
    double molecular;
    sampler_row(film->molecular, cell, &molecular);
    return capacity * wall_law_diffusivity(layer, greater(molecular / capacity, 0),
                                           film->field->turbulent_number);
}

static void find_resistances(const WallFilm *film)
{
    const WallFriction *walls = film->walls;
    const Setting *setting = walls->setting;
    const double *eddies = setting->fields.view(setting->fields.owner, FIELD_EDDY_VISCOSITY).values;
    for (size_t n = 0; n < walls->sites.count; n++) {
        const WallSite *site = &walls->sites.items[n];
        const Row cell = row_of_node(&setting->cells.block, site->cell);
        double own;
        sampler_row(film->molecular, &cell, &own);
        own += capacity_of(film, &cell) * eddies[cell.at] / walls->density /
               film->field->turbulent_number;
        if (site->side == NO_SIDE)
            film->resistance[cell.at] = greater(
                site->depth * (1 / across_layer(film, &cell, walls->layers[n]) - 1 / own), 0);
    }
    halo_exchange(walls->halo, film->resistance);
}

void wall_film_refresh(WallFilm *film, double time)
{
    if (!film)
        return;
    sampler_refresh(film->molecular, time);
    if (film->heat_capacity)
        sampler_refresh(film->heat_capacity, time);
    if (film->resistance)
        find_resistances(film);
}

double wall_film_resistance(const WallFilm *film, const ptrdiff_t cells[2])
{
    return film->resistance ? greater(film->resistance[cells[0]], film->resistance[cells[1]]) : 0;
}

double wall_film_on_side(const WallFilm *film, int side, size_t face, const Row *cell, double own)
{
    const WallLayer *layer = film->walls->on_sides[side][face];
    return layer ? across_layer(film, cell, *layer) : own;
}

double wall_film_distance(const WallFilm *film, const Row *cell, const double normal[AXES],
                          double distance, double own)
{
    WallLayer layer;
    if (!(own > 0) || !wall_friction_near(film->walls, cell->cell, CELL_CENTRED, normal, &layer))
        return distance;
    const double apparent =
        wall_apparent_distance(distance, layer.depth, own, across_layer(film, cell, layer));
    return copysign(greater(fabs(apparent), 1e-4 * fabs(distance)), apparent);
}
