/* Each cell keeps the way to its nearest piece of wall, and takes over a neighbour's where that is
 * shorter. All cells do so at once, so the outcome does not depend on the blocks. */
#include "physics/wall_layers/wall_distance.h"

#include "base/numbers.h"
#include "geometry/shape.h"
#include "grid/vector.h"

#include <string.h>

/* Beside the way's components. A roughness below zero marks a cell that knows no wall yet. */
enum { ROUGHNESS = AXES, DEPTH, PARTS };

typedef struct {
    const Grid *cells;
    const double *open;
    double *now[PARTS], *next[PARTS];
    const WallDistance *result;
} Search;

static void seed(const Search *search, const WallSite *site)
{
    double across = 0;
    for (int a = 0; a < AXES; a++)
        across +=
            (site->position[a] - search->cells->axis[a].node[site->cell[a]]) * site->normal[a];
    if (search->result->distance[site->at] <= site->depth)
        return;
    search->result->distance[site->at] = site->depth;
    search->now[ROUGHNESS][site->at] = site->roughness;
    search->now[DEPTH][site->at] = site->depth;
    for (int a = 0; a < AXES; a++)
        search->now[a][site->at] = across * site->normal[a];
}

/* The square of the way's length through the neighbour on a side; infinite if there is none. */
static double way_through(const Search *search, const Row *cell, int side, double way[PARTS])
{
    const int axis = side_axis(side), upper = side_is_upper(side), step = 2 * upper - 1;
    const Axis *along = &search->cells->axis[axis];
    const ptrdiff_t at = cell->at + step * search->cells->block.stride[axis];
    const int face = cell->cell[axis] + upper;
    if (!(along->opening[face] > 0) || search->now[ROUGHNESS][at] < 0)
        return INFINITY;
    for (int p = 0; p < PARTS; p++)
        way[p] = search->now[p][at];
    way[axis] += step / along->inverse_gap[face];
    return inner_product(way, way);
}

/* Returns whether the cell has found a nearer wall. */
static bool improve(const Search *search, const Row *cell)
{
    double best[PARTS], way[PARTS];
    for (int p = 0; p < PARTS; p++)
        best[p] = search->now[p][cell->at];
    const double own = best[ROUGHNESS] < 0 ? INFINITY : inner_product(best, best);
    const bool is_free =
        isinf(search->result->distance[cell->at]) && (!search->open || search->open[cell->at] > 0);
    double least = own;
    for (int side = 0; is_free && side < 2 * search->cells->block.dimensions; side++) {
        const double square = way_through(search, cell, side, way);
        if (square < (1 - 1e-12) * least) {
            least = square;
            memcpy(best, way, sizeof best);
        }
    }
    for (int p = 0; p < PARTS; p++)
        search->next[p][cell->at] = best[p];
    return least < own;
}

static void spread_row(const void *context, const Row *row)
{
    double changed = 0;
    for (int i = 0; i < row->n; i++) {
        const Row cell = row_part(row, i, 1);
        changed += improve(context, &cell);
    }
    tally_peak(row->tallies, &changed, 1);
}

static bool spread(Search *search, Halo *halo)
{
    Tally changed;
    for (int p = 0; p < PARTS; p++)
        halo_exchange(halo, search->now[p]);
    sweep_reduce(&search->cells->block, spread_row, search, &changed, 1);
    for (int p = 0; p < PARTS; p++) {
        double *old = search->now[p];
        search->now[p] = search->next[p];
        search->next[p] = old;
    }
    return changed.peak > 0;
}

static void measure_row(const void *context, const Row *row)
{
    const Search *search = context;
    double *distance = search->result->distance;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const double way[AXES] = {search->now[0][at], search->now[1][at], search->now[2][at]};
        search->result->roughness[at] = greater(search->now[ROUGHNESS][at], 0);
        if (isinf(distance[at]) && search->now[ROUGHNESS][at] >= 0)
            distance[at] = greater(sqrt(inner_product(way, way)), search->now[DEPTH][at]);
        search->result->layers[at] = distance[at] / search->now[DEPTH][at];
    }
}

static void search_from(Search *search, const WallSites *sites, int reach, Halo *halo)
{
    const Block *block = &search->cells->block;
    vector_fill(block, search->result->distance, INFINITY);
    vector_fill(block, search->now[ROUGHNESS], -1);
    for (const WallSite *site = sites->items; site < sites->items + sites->count; site++)
        seed(search, site);
    for (int turn = 0; turn < reach && spread(search, halo); turn++)
        continue;
    sweep(block, measure_row, search);
}

bool wall_distance_find(WallDistance *result, const WallSites *sites, int reach, Setting *setting,
                        Error *error)
{
    const Block *block = &setting->cells.block;
    *result =
        (WallDistance){block_field(block, &setting->arena), block_field(block, &setting->arena),
                       block_field(block, &setting->arena)};
    Search search = {&setting->cells, setting->passage->open, .result = result};
    Arena scratch = {0};
    for (int p = 0; p < PARTS; p++) {
        search.now[p] = block_field(block, &scratch);
        search.next[p] = block_field(block, &scratch);
    }
    Halo *halo = halo_create(block, (HaloShape){1, false, sizeof(double)}, &scratch);
    const bool allocated = team_allocated(setting->team, &setting->arena, error) &&
                           team_allocated(setting->team, &scratch, error);
    if (allocated)
        search_from(&search, sites, reach, halo);
    arena_free(&scratch);
    return allocated;
}
