#include "physics/materials/diffusivity.h"

#include "grid/vector.h"
#include "physics/materials/interfaces.h"

#include <math.h>
#include <string.h>

/* Whether a conductor may be absent from some cells. */
static bool is_partial(const Diffusivity *diffusivity)
{
    return diffusivity->layered || diffusivity->geometry->open;
}

static void add_material(Diffusivity *diffusivity, Setting *setting, int material,
                         const Formula *const formulas[AXES])
{
    Conductor **own = diffusivity->conductors[material];
    for (int a = 0; a < AXES; a++) {
        if (a > 0 && (!formulas[a] || formulas[a] == formulas[0])) {
            own[a] = own[0];
            continue;
        }
        own[a] = &diffusivity->distinct[diffusivity->distinct_count++];
        conductor_create(own[a], setting, diffusivity->equation, formulas[a],
                         is_partial(diffusivity));
        diffusivity->uses_fields |= formula_uses(formulas[a], VARIABLE_FIELD);
        diffusivity->changes |= formula_uses(formulas[a], VARIABLE_TIME);
    }
}

/* Whether the nodes along an axis take their values straight from one conductor. */
static bool is_direct(const Diffusivity *diffusivity, int axis)
{
    return !diffusivity->layered && diffusivity->conductors[0][axis]->sampler;
}

static bool is_isotropic(const Diffusivity *diffusivity)
{
    return diffusivity->distinct_count == diffusivity->material_count;
}

/* Constants are looked up by material, unless a flow through several needs their mean as a field.
 */
static bool needs_nodes(const Diffusivity *diffusivity)
{
    bool needed = diffusivity->layered && diffusivity->spec->flow.kind != FLOW_NONE;
    for (int n = 0; n < diffusivity->distinct_count; n++)
        needed = needed || diffusivity->distinct[n].sampler;
    return needed;
}

static void create_links(Diffusivity *diffusivity, Arena *arena)
{
    Equation *equation = diffusivity->equation;
    const Block *block = &equation->grid->block;
    for (int a = 0; a < block->dimensions; a++) {
        equation->link[a] = block_field(block, arena);
        if (is_direct(diffusivity, a))
            diffusivity->at_nodes[a] = diffusivity->conductors[0][a]->at_cells;
        else if (needs_nodes(diffusivity))
            diffusivity->at_nodes[a] = a > 0 && is_isotropic(diffusivity)
                                           ? diffusivity->at_nodes[0]
                                           : block_field(block, arena);
    }
    for (int side = 0; side < 2 * block->dimensions; side++)
        diffusivity->at_sides[side] =
            arena_allocate(arena, equation->edges[side].count, sizeof(double));
}

void diffusivity_create(Diffusivity *diffusivity, Setting *setting, const Geometry *geometry,
                        Equation *equation, const TransportedSpec *field)
{
    Arena *arena = &setting->arena;
    const bool layered = field->is_heat && setting->spec->material_count > 1 && geometry->filling;
    const int count = layered ? setting->spec->material_count : 1;
    *diffusivity = (Diffusivity){
        .spec = setting->spec,
        .geometry = geometry,
        .equation = equation,
        .layered = layered,
        .film = wall_film_create(setting, field),
        .material_count = count,
        .conductors = arena_allocate(arena, (size_t)count, sizeof *diffusivity->conductors),
        .distinct = arena_allocate(arena, (size_t)count * AXES, sizeof(Conductor))};
    if (arena->exhausted)
        return;
    const Formula *const of_scalar[AXES] = {field->diffusivity};
    for (int m = 0; m < count; m++)
        add_material(diffusivity, setting, m,
                     field->is_heat ? setting->spec->materials[m].conductivity : of_scalar);
    diffusivity->changes |=
        diffusivity->uses_fields || (geometry->moves && is_partial(diffusivity));
    if (is_partial(diffusivity) || !is_isotropic(diffusivity) || diffusivity->distinct->sampler)
        create_links(diffusivity, arena);
    else
        equation->diffusivity = constant_or(diffusivity->distinct->formula, 0);
}

/* HOLE in a cell that is closed. */
static int material_at(const Diffusivity *diffusivity, ptrdiff_t at)
{
    const Geometry *geometry = diffusivity->geometry;
    if (geometry->open && geometry->open[at] == 0)
        return HOLE;
    return diffusivity->layered ? geometry->filling[at] : 0;
}

static void mark_row(const void *context, const Row *row)
{
    const Diffusivity *diffusivity = context;
    for (int m = 0; m < diffusivity->material_count; m++)
        for (int a = 0; a < AXES; a++) {
            bool *needed = diffusivity->conductors[m][a]->needed;
            for (ptrdiff_t at = row->at; needed && at < row->at + row->n; at++)
                needed[at] = material_at(diffusivity, at) == m;
        }
}

static void mark_needs(Diffusivity *diffusivity)
{
    const Geometry *geometry = diffusivity->geometry;
    const Block *block = &diffusivity->equation->grid->block;
    sweep(block, mark_row, diffusivity);
    for (size_t n = 0; n < geometry->facet_count; n++) {
        const Facet *facet = &geometry->facets[n];
        for (int a = 0; a < AXES && facet->material >= 0; a++) {
            bool *needed = diffusivity_conductor(diffusivity, facet->material, a)->needed;
            if (needed)
                needed[block_index(block, facet->cell[0], facet->cell[1], facet->cell[2])] = true;
        }
    }
    if (diffusivity->layered)
        interfaces_mark_needs(diffusivity);
    diffusivity->marked = true;
}

/* An axis or a side. */
typedef struct {
    const Diffusivity *diffusivity;
    int which;
} Part;

/* Whether a row has one material throughout, and that a constant. */
static bool is_uniform(const Diffusivity *diffusivity, ptrdiff_t at, int count)
{
    const int16_t *filling = diffusivity->geometry->filling;
    return !diffusivity->at_nodes[0] &&
           (!filling ||
            memcmp(filling + at, filling + at + 1, (size_t)(count - 1) * sizeof *filling) == 0);
}

static double node_value(const Diffusivity *diffusivity, int axis, ptrdiff_t at)
{
    const int material = material_at(diffusivity, at);
    return material == HOLE ? 0 : diffusivity_in_cell(diffusivity, material, axis, at);
}

static void node_values(const Diffusivity *diffusivity, int axis, ptrdiff_t at, int count,
                        double *values)
{
    if (is_uniform(diffusivity, at, count)) {
        const double value = node_value(diffusivity, axis, at);
#pragma omp simd
        for (int i = 0; i < count; i++)
            values[i] = value;
        return;
    }
    for (int i = 0; i < count; i++)
        values[i] = node_value(diffusivity, axis, at + i);
}

static void node_row(const void *context, const Row *row)
{
    const Part *job = context;
    node_values(job->diffusivity, job->which, row->at, row->n,
                job->diffusivity->at_nodes[job->which] + row->at);
}

/* The values at some nodes along x, which are written to `room` unless a field holds them. */
static const double *nodes_from(const Part *job, ptrdiff_t at, int count, double *room)
{
    if (job->diffusivity->at_nodes[job->which])
        return job->diffusivity->at_nodes[job->which] + at;
    node_values(job->diffusivity, job->which, at, count, room);
    return room;
}

static void link_row(const void *context, const Row *row)
{
    const Part *job = context;
    const Equation *equation = job->diffusivity->equation;
    const ptrdiff_t below = row->at - equation->grid->block.stride[job->which];
    double lower[ROW_MAX], upper[ROW_MAX];
    equation_link_row(equation, job->which, row, nodes_from(job, below, row->n, lower),
                      nodes_from(job, row->at, row->n, upper), !job->diffusivity->uses_fields);
}

static void side_row(const void *context, const Row *row)
{
    const Part *job = context;
    const Diffusivity *diffusivity = job->diffusivity;
    const int side = job->which;
    const size_t face = edge_contact(&diffusivity->equation->edges[side], row).face;
    for (int i = 0; i < row->n; i++) {
        const int material = material_at(diffusivity, row->at + i);
        diffusivity->at_sides[side][face + i] =
            material == HOLE
                ? 0
                : conductor_at_side(diffusivity_conductor(diffusivity, material, side_axis(side)),
                                    side, face + i);
        if (!diffusivity_has_film(diffusivity, material))
            continue;
        const Row cell = row_part(row, i, 1);
        diffusivity->at_sides[side][face + i] = wall_film_on_side(
            diffusivity->film, side, face + i, &cell, diffusivity->at_sides[side][face + i]);
    }
}

static void gather_nodes(Diffusivity *diffusivity)
{
    const Equation *equation = diffusivity->equation;
    const Block *block = &equation->grid->block;
    Box with_ghosts = block_box(block);
    for (int a = 0; a < block->dimensions; a++) {
        with_ghosts.low[a]--;
        with_ghosts.high[a]++;
    }
    for (int a = 0; a < (is_isotropic(diffusivity) ? 1 : block->dimensions); a++)
        if (diffusivity->at_nodes[a] && !is_direct(diffusivity, a))
            sweep_box(block, with_ghosts, node_row, &(Part){diffusivity, a});
    for (int side = 0; side < 2 * block->dimensions; side++)
        sweep_box(block, equation->edges[side].box, side_row, &(Part){diffusivity, side});
}

void diffusivity_update(Diffusivity *diffusivity, double time)
{
    Equation *equation = diffusivity->equation;
    if (!equation->link[0])
        return;
    if (is_partial(diffusivity) && (!diffusivity->marked || diffusivity->geometry->moves))
        mark_needs(diffusivity);
    for (int n = 0; n < diffusivity->distinct_count; n++)
        conductor_update(&diffusivity->distinct[n], time);
    wall_film_refresh(diffusivity->film, time);
    gather_nodes(diffusivity);
    for (int a = 0; a < equation->grid->block.dimensions; a++) {
        Box faces = block_box(&equation->grid->block);
        faces.high[a]++;
        sweep_box(&equation->grid->block, faces, link_row, &(Part){diffusivity, a});
    }
    if (diffusivity->layered)
        interfaces_set_links(diffusivity);
}

static void integral_row(const void *context, const Row *row)
{
    const Part *job = context;
    double room[ROW_MAX];
    vector_integrate_row(job->diffusivity->equation->grid, row,
                         nodes_from(job, row->at, row->n, room));
}

static double mean_along(const Diffusivity *diffusivity, int axis)
{
    const Grid *grid = diffusivity->equation->grid;
    Tally integral;
    sweep_reduce(&grid->block, integral_row, &(Part){diffusivity, axis}, &integral, 1);
    return tally_sum(&integral) / grid_total_volume(grid);
}

double diffusivity_mean(const Diffusivity *diffusivity)
{
    const Equation *equation = diffusivity->equation;
    if (!equation->link[0])
        return equation->diffusivity;
    const int axes = is_isotropic(diffusivity) ? 1 : equation->grid->block.dimensions;
    double sum = 0;
    for (int a = 0; a < axes; a++)
        sum += mean_along(diffusivity, a);
    return sum / axes;
}

typedef struct {
    const Diffusivity *diffusivity;
    const double *among;
    int axes;
} Selection;

/* Tallies the integral over the selected cells, and their volume, each once for every axis. */
static void selected_row(const void *context, const Row *row)
{
    const Selection *job = context;
    const Diffusivity *diffusivity = job->diffusivity;
    double volume[ROW_MAX], room[ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        volume[i] =
            (material_at(diffusivity, at) != HOLE) * (job->among ? job->among[at] : 1) *
            grid_volume(diffusivity->equation->grid, row->cell[0] + i, row->cell[1], row->cell[2]);
    }
    for (int a = 0; a < job->axes; a++) {
        const double *values = nodes_from(&(Part){diffusivity, a}, row->at, row->n, room);
        tally_add_products(&row->tallies[0], values, volume, row->n);
        tally_add(&row->tallies[1], volume, row->n);
    }
}

double diffusivity_open_mean(const Diffusivity *diffusivity, const double *among)
{
    const Equation *equation = diffusivity->equation;
    if (!equation->link[0] || (!diffusivity->geometry->open && !among))
        return diffusivity_mean(diffusivity);
    const Block *block = &equation->grid->block;
    const Selection job = {diffusivity, among, is_isotropic(diffusivity) ? 1 : block->dimensions};
    Tally sums[2];
    sweep_reduce(block, selected_row, &job, sums, 2);
    const double volume = tally_sum(&sums[1]);
    return volume > 0 ? tally_sum(&sums[0]) / volume : diffusivity_mean(diffusivity);
}

double diffusivity_peak(const Diffusivity *diffusivity)
{
    const double *at_nodes = diffusivity->at_nodes[0];
    double peak = at_nodes ? vector_range(&diffusivity->equation->grid->block, at_nodes).most : 0;
    /* A thin layer holds no node. */
    for (int n = 0; n < diffusivity->distinct_count; n++)
        if (!diffusivity->distinct[n].sampler)
            peak = fmax(peak, constant_or(diffusivity->distinct[n].formula, 0));
    return peak;
}

bool diffusivity_is_suspect(const Diffusivity *diffusivity)
{
    if (!diffusivity->changes)
        return false;
    bool suspect = false;
    for (int n = 0; n < diffusivity->distinct_count; n++)
        suspect |= diffusivity->distinct[n].suspect;
    return team_max(diffusivity->equation->grid->block.team, suspect) > 0;
}

bool diffusivity_check(Diffusivity *diffusivity, double time, bool with_fields, Error *error)
{
    for (int n = 0; n < diffusivity->distinct_count; n++)
        if (!conductor_check(&diffusivity->distinct[n], time, with_fields, error))
            return false;
    return true;
}
