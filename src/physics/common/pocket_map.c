/* Each rank joins its own cells into pieces. The pieces then pass the least index of their cells
 * from rank to rank, until all those of a pocket have the same. */
#include "physics/common/pocket_map.h"

#include "base/numbers.h"
#include "geometry/list.h"
#include "linear/keys.h"

#include <math.h>

typedef struct {
    const Geometry *passage;
    const Block *block;
    ptrdiff_t *root; /* for each cell, an earlier one of its piece, and in the end the first */
    double *label;
    Halo *halo;
} Search;

static double global_index(const Block *block, const Row *row, int i)
{
    int64_t index = 0;
    for (int a = AXES - 1; a >= 0; a--)
        index = index * block->cells[a] + block->first[a] + row->cell[a];
    return (double)(index + i);
}

static ptrdiff_t find_root(ptrdiff_t *root, ptrdiff_t at)
{
    while (root[at] != at)
        at = root[at] = root[root[at]];
    return at;
}

static void start_row(const void *context, const Row *row)
{
    const Search *search = context;
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        search->root[at] = at;
        search->label[at] = global_index(search->block, row, i);
    }
}

static void join_row(const void *context, const Row *row)
{
    const Search *search = context;
    for (int a = 0; a < search->block->dimensions; a++)
        for (int i = 0; i < row->n; i++) {
            const ptrdiff_t at = row->at + i;
            if (row->cell[a] + (a == 0 ? i : 0) == 0 || search->passage->aperture[a][at] == 0)
                continue;
            const ptrdiff_t one = find_root(search->root, at);
            const ptrdiff_t other = find_root(search->root, at - search->block->stride[a]);
            search->root[one > other ? one : other] = one > other ? other : one;
        }
}

static void inherit_row(const void *context, const Row *row)
{
    const Search *search = context;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        search->label[at] = search->label[find_root(search->root, at)];
}

/* Returns whether a piece took a label from beyond this side of the block. */
static bool take_labels(const Search *search, int side)
{
    const Block *block = search->block;
    const int a = side_axis(side), upper = side_is_upper(side);
    const ptrdiff_t stride = block->stride[a];
    Box layer = block_box(block);
    layer.low[a] = upper ? block->n[a] - 1 : 0;
    layer.high[a] = layer.low[a] + 1;
    bool changed = false;
    for (size_t n = 0; !block_touches(block, side) && n < box_size(layer); n++) {
        int cell[AXES];
        box_cell(layer, n, cell);
        const ptrdiff_t at = row_of_node(block, cell).at;
        const double beyond = search->label[upper ? at + stride : at - stride];
        double *own = &search->label[find_root(search->root, at)];
        if (search->passage->aperture[a][at + upper * stride] > 0 && beyond < *own) {
            *own = beyond;
            changed = true;
        }
    }
    return changed;
}

static void label_cells(const Search *search)
{
    const Block *block = search->block;
    sweep(block, start_row, search);
    sweep_alone(block, block_box(block), join_row, search, NULL);
    for (bool changed = true; changed;) {
        sweep_alone(block, block_box(block), inherit_row, search, NULL);
        halo_exchange(search->halo, search->label);
        changed = false;
        for (int side = 0; side < 2 * block->dimensions; side++)
            changed |= take_labels(search, side);
        changed = team_max(block->team, changed) > 0;
    }
}

typedef struct {
    const Search *search;
    List *firsts;
    const KeySet *keys;
    int *number;
} Census;

static void census_row(const void *context, const Row *row)
{
    const Census *census = context;
    const double *label = census->search->label + row->at;
    for (int i = 0; i < row->n; i++)
        if (census->search->passage->open[row->at + i] > 0 &&
            label[i] == global_index(census->search->block, row, i))
            list_add(census->firsts, &label[i], 1, sizeof *label);
}

static void number_row(const void *context, const Row *row)
{
    const Census *census = context;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        census->number[at] = census->search->passage->open[at] > 0
                                 ? (int)keys_find(census->keys, census->search->label[at])
                                 : NO_POCKET;
}

static bool number_pockets(PocketMap *map, const Search *search, Arena *arena)
{
    const Block *block = search->block;
    List firsts = {0};
    KeySet keys;
    Census census = {search, &firsts, &keys, NULL};
    sweep_alone(block, block_box(block), census_row, &census, NULL);
    arena->exhausted |= firsts.exhausted;
    const bool united = keys_unite(&keys, firsts.count > 0 ? firsts.items : &(double){0},
                                   firsts.count, block->team, arena);
    list_free(&firsts);
    if (!united || keys.count == 1)
        return united;
    map->count = (int)keys.count;
    map->first = keys.keys;
    map->number = census.number = arena_allocate(arena, block->size, sizeof *map->number);
    if (map->number)
        sweep(block, number_row, &census);
    return map->number != NULL;
}

bool pocket_map_create(PocketMap *map, const Geometry *passage, Arena *arena, Error *error)
{
    const Block *block = &passage->grid->block;
    *map = (PocketMap){.passage = passage, .count = 1};
    if (!passage->open)
        return true;
    Arena scratch = {0};
    const Search search = {passage, block, arena_allocate(&scratch, block->size, sizeof(ptrdiff_t)),
                           block_field(block, &scratch),
                           halo_create(block, (HaloShape){1, false, sizeof(double)}, &scratch)};
    if (team_allocated(block->team, &scratch, error)) {
        label_cells(&search);
        if (number_pockets(map, &search, arena))
            map->tallies = arena_allocate(arena, (size_t)map->count, sizeof *map->tallies);
    }
    arena_free(&scratch);
    return team_allocated(block->team, arena, error);
}

void pocket_map_locate(const PocketMap *map, int pocket, double position[AXES])
{
    const Grid *grid = map->passage->grid;
    int64_t index = (int64_t)map->first[pocket];
    for (int a = 0; a < AXES; a++) {
        position[a] = grid->axis[a].node[index % grid->block.cells[a] - grid->block.first[a]];
        index /= grid->block.cells[a];
    }
}

typedef struct {
    const PocketMap *map;
    const double *values;
    double *field;
} Job;

static void add_to_pocket(const PocketMap *map, int pocket, const double *terms, int count)
{
    Tally part = tally_empty();
    tally_add(&part, terms, count);
#pragma omp critical(pocket_map)
    tally_merge(&map->tallies[pocket], &part);
}

static void integrate_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Grid *grid = job->map->passage->grid;
    const double *open = job->map->passage->open + row->at;
    const double *width = grid->axis[0].measure + row->cell[0];
    const double section = grid_section(grid, 0, row->cell);
    double terms[ROW_MAX];
    for (int i = 0; i < row->n; i++)
        terms[i] = open[i] * width[i] * section * (job->values ? job->values[row->at + i] : 1);
    for (int start = 0, end = 0; start < row->n; start = end) {
        const int pocket = pocket_at(job->map, row->at + start);
        while (end < row->n && pocket_at(job->map, row->at + end) == pocket)
            end++;
        if (pocket != NO_POCKET)
            add_to_pocket(job->map, pocket, terms + start, end - start);
    }
}

void pocket_map_integrate(const PocketMap *map, const double *field, double *integrals)
{
    const Block *block = &map->passage->grid->block;
    for (int p = 0; p < map->count; p++)
        map->tallies[p] = tally_empty();
    sweep(block, integrate_row, &(Job){map, field, NULL});
    team_merge(block->team, map->tallies, map->count);
    for (int p = 0; p < map->count; p++)
        integrals[p] = tally_sum(&map->tallies[p]);
}

static void raise_row(const void *context, const Row *row)
{
    const Job *job = context;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        if (pocket_at(job->map, at) != NO_POCKET)
            job->field[at] += job->values[pocket_at(job->map, at)];
}

/* NOLINTNEXTLINE(readability-non-const-parameter) */
void pocket_map_raise(const PocketMap *map, double *field, const double *amounts)
{
    sweep(&map->passage->grid->block, raise_row, &(Job){map, amounts, field});
}
