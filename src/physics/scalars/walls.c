#include "physics/scalars/walls.h"

#include "physics/scalars/wall_gap.h"
#include "transport/extension.h"

#include <stdlib.h>
#include <string.h>

static void release_pieces(void *object)
{
    free(((Walls *)object)->pieces);
}

static void note_entry(Walls *walls, const BoundarySpec *entry)
{
    const ScalarCondition *own = &entry->transported[walls->field];
    const Formula *formulas[] = {own->value,   own->flux,       own->transfer,
                                 own->ambient, own->emissivity, own->inflow};
    walls->leads |=
        formula_uses(own->value, VARIABLE_TIME) || formula_uses(own->ambient, VARIABLE_TIME);
    walls->radiates |= own->emissivity != NULL;
    for (size_t f = 0; f < sizeof formulas / sizeof(const Formula *); f++) {
        walls->varies |= formula_uses(formulas[f], VARIABLE_TIME);
    }
}

bool walls_create(Walls *walls, Setting *setting, Diffusivity *diffusivity, const Carrier *flow,
                  Enthalpy *enthalpy, int field, Error *error)
{
    Equation *equation = diffusivity->equation;
    const Case *spec = setting->spec;
    *walls = (Walls){.setting = setting,
                     .geometry = diffusivity->geometry,
                     .diffusivity = diffusivity,
                     .field = field,
                     .flow = flow};
    if (!walls->geometry->open)
        return true;
    walls->equation = equation;
    walls->stored = enthalpy ? &enthalpy->stored : equation;
    walls->enthalpy = flow ? enthalpy : NULL;
    walls->sealed = spec->flow.kind == FLOW_SOLVED;
    for (int r = 0; r < spec->regions.region_count; r++)
        walls->sealed &= !hole_may_blow(spec, r);
    walls->varies = !walls->sealed && (walls->enthalpy || (flow && spec->flow.kind == FLOW_SOLVED));
    equation->open = walls->geometry->open;
    double **arrays[] = {&equation->live, &equation->wall_conductance, &equation->wall_supply,
                         &equation->surplus, &walls->wall_value};
    for (size_t n = 0; n < sizeof arrays / sizeof *arrays; n++)
        *arrays[n] = block_field(&setting->cells.block, &setting->arena);
    arena_adopt(&setting->arena, walls, release_pieces);
    for (int e = 0; e < spec->boundary_count; e++)
        if (spec->boundaries[e].side == NO_SIDE)
            note_entry(walls, &spec->boundaries[e]);
    walls->varies |= equation->carrier != flow || walls->radiates || diffusivity->changes ||
                     setting->geometry->moves;
    walls->varies |= flow && (given_flow_uses(&spec->flow, VARIABLE_TIME) ||
                              given_flow_uses(&spec->flow, VARIABLE_FIELD));
    return team_allocated(setting->team, &setting->arena, error);
}

/* Whether the exchange across a negative distance would be more than doubled, or turn over. */
static bool is_too_firm(const Walls *walls, const Gap *gap, Law law)
{
    return gap->distance < 0 && (gap->conductivity > 0 || walls->diffusivity->uses_fields) &&
           (law.held || -2 * law.film.transfer * gap->distance > gap->conductivity);
}

static WallPiece *add_piece(Walls *walls, const Gap *gap)
{
    if (walls->count == walls->room) {
        const size_t room = 2 * walls->room + 256;
        WallPiece *pieces = realloc(walls->pieces, room * sizeof *pieces);
        if (!pieces) {
            fail(&walls->fault, STATUS_SYSTEM, "out of memory for the walls of holes");
            return NULL;
        }
        walls->pieces = pieces;
        walls->room = room;
    }
    WallPiece *piece = &walls->pieces[walls->count++];
    *piece = (WallPiece){{gap->cell[0], gap->cell[1], gap->cell[2]},
                         gap->region,
                         gap->touched.material,
                         gap->touched.region,
                         .position = {gap->position[0], gap->position[1], gap->position[2]}};
    memcpy(piece->normal, gap->normal, sizeof piece->normal);
    return piece;
}

/* Adds to a piece a volume that enters with the cell's own value. */
static void carry_own(const Walls *walls, ptrdiff_t at, double volume, WallPiece *piece)
{
    const Equation *equation = walls->equation;
    const Enthalpy *enthalpy = walls->enthalpy;
    const double capacity = enthalpy ? equation_carried_capacity(equation)[at] : equation->capacity;
    piece->conductance -= volume * capacity;
    if (enthalpy)
        piece->supply +=
            volume * (enthalpy_flowing(enthalpy, at) - capacity * equation->values[at]);
}

/* A flow through the wall carries the held value in, and otherwise the cell's own. */
static void carry_through(const Walls *walls, const Gap *gap, Law law, WallPiece *piece)
{
    const Enthalpy *enthalpy = walls->enthalpy;
    const ptrdiff_t at = index_of(walls, gap->cell);
    const double volume = law.held ? gap->with_drift : gap->crossing;
    if (law.held && volume > 0)
        piece->supply += volume * (enthalpy ? mixture_at(&enthalpy->moving, at, law.value).enthalpy
                                            : walls->equation->capacity * law.value);
    else
        carry_own(walls, at, volume, piece);
}

static void exchange(Walls *walls, const Gap *gap, Law law)
{
    Equation *equation = walls->equation;
    WallPiece *piece = add_piece(walls, gap);
    if (!piece)
        return;
    if (law.held) {
        piece->conductance =
            gap->area * gap_conductivity_to(walls, gap, law.value) / fabs(gap->distance);
        piece->supply = piece->conductance * law.value;
    } else {
        const double both = gap->conductivity + law.film.transfer * gap->distance;
        const double share =
            gap->conductivity > 0 ? gap->conductivity / both : law.film.transfer == 0;
        piece->conductance = gap->area * share * law.film.transfer;
        piece->supply = gap->area * share * law.film.flux;
    }
    carry_through(walls, gap, law, piece);
    const ptrdiff_t at = index_of(walls, gap->cell);
    WallPiece terms = *piece;
    /* The advective form has brought the cell's own value in already. */
    if (equation_carried(equation)->advective)
        carry_own(walls, at, -gap->crossing, &terms);
    equation->wall_conductance[at] += terms.conductance;
    equation->wall_supply[at] += terms.supply;
}

static void reset_row(const void *context, const Row *row)
{
    const Walls *walls = context;
    const Equation *equation = walls->equation;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        equation->live[at] = equation->open[at];
        equation->wall_conductance[at] = equation->wall_supply[at] = 0;
        walls->wall_value[at] = NAN;
    }
}

static void find_live_cells(Walls *walls)
{
    const Geometry *geometry = walls->geometry;
    sweep(&geometry->grid->block, reset_row, walls);
    for (const Facet *facet = geometry->facets; facet < geometry->facets + geometry->facet_count;
         facet++) {
        const Gap gap = gap_of_facet(walls, facet);
        const Law law = law_across(walls, &gap, &walls->fault);
        if (!is_too_firm(walls, &gap, law))
            continue;
        walls->equation->live[index_of(walls, facet->cell)] = 0;
        walls->wall_value[index_of(walls, facet->cell)] =
            law.held ? law.value : law.film.flux / law.film.transfer;
    }
    halo_exchange(walls->equation->full_halo, walls->equation->live);
}

/* Through an insulated wall passes nothing of what a cell with no equation stores or produces. */
static double passing_area(Walls *walls, const Facet *facet)
{
    const Gap gap = gap_of_facet(walls, facet);
    const Law law = law_across(walls, &gap, &walls->fault);
    const bool insulated = !law.held && law.film.transfer == 0 && law.film.flux == 0;
    return insulated && gap.crossing == 0 ? 0 : facet->area;
}

static double passing_share(Walls *walls, const Facet *facet)
{
    const FacetRun run = facets_in_cell(walls->geometry, index_of(walls, facet->cell));
    double area = 0;
    for (size_t n = 0; n < run.count && run.count > 1; n++)
        area += passing_area(walls, &run.first[n]);
    return area > 0 ? passing_area(walls, facet) / area : 1 / (double)run.count;
}

static void close_facets(Walls *walls)
{
    const Geometry *geometry = walls->geometry;
    for (const Facet *facet = geometry->facets; facet < geometry->facets + geometry->facet_count;
         facet++) {
        const Gap gap = gap_of_facet(walls, facet);
        if (walls->equation->live[index_of(walls, facet->cell)] > 0) {
            exchange(walls, &gap, law_across(walls, &gap, &walls->fault));
            continue;
        }
        WallPiece *piece = add_piece(walls, &gap);
        if (piece)
            piece->share = passing_share(walls, facet);
    }
}

/* From an open node towards a neighbour that has no equation, as far as the wall. */
static void reach_wall(Walls *walls, const int cell[AXES], int axis, int direction)
{
    const Geometry *geometry = walls->geometry;
    const Grid *grid = geometry->grid;
    const double *node = grid->axis[axis].node + cell[axis], length = node[direction] - node[0];
    int face[AXES] = {cell[0], cell[1], cell[2]};
    face[axis] += direction > 0;
    Gap gap = {.cell = cell, .behind_dead_cell = true};
    for (int a = 0; a < AXES; a++)
        gap.position[a] = grid->axis[a].node[cell[a]];
    /* A little further, for a wall that passes through the neighbour's node. */
    const Span way = gap_trace(walls, &gap, axis, (1 + NEAREST) * length);
    if (way.region == NO_REGION)
        return;
    const double reach = way.length, cosine = greater(fabs(way.cosine), NEAREST);
    gap.region = way.region;
    gap.share[axis] = 1;
    gap.normal[axis] = direction;
    gap.position[axis] += direction * reach;
    memcpy(gap.foot, gap.position, sizeof gap.foot);
    gap.area =
        cosine * geometry->aperture[axis][index_of(walls, face)] * grid_face_area(grid, axis, face);
    gap.distance = cosine * greater(reach, NEAREST * fabs(length));
    gap_cross_film(walls, gap.normal, &gap);
    exchange(walls, &gap, law_across(walls, &gap, &walls->fault));
}

static void close_towards_dead_cells(Walls *walls)
{
    const Geometry *geometry = walls->geometry;
    const Block *block = &geometry->grid->block;
    const double *live = walls->equation->live;
    for (int k = 0; k < block->n[2]; k++)
        for (int j = 0; j < block->n[1]; j++)
            for (int i = 0; i < block->n[0]; i++) {
                const int cell[AXES] = {i, j, k};
                const ptrdiff_t at = block_index(block, i, j, k);
                for (int side = 0; live[at] > 0 && side < 2 * block->dimensions; side++) {
                    const int a = side_axis(side), upper = side_is_upper(side);
                    const ptrdiff_t face = at + upper * block->stride[a];
                    if (live[at + (2 * upper - 1) * block->stride[a]] == 0 &&
                        geometry->aperture[a][face] > 0 &&
                        geometry->grid->axis[a].opening[cell[a] + upper] > 0)
                        reach_wall(walls, cell, a, 2 * upper - 1);
                }
            }
}

typedef struct {
    const Equation *equation;
    int axis;
} Cut;

static void cut_row(const void *context, const Row *row)
{
    const Cut *cut = context;
    const Equation *equation = cut->equation;
    const ptrdiff_t stride = equation->grid->block.stride[cut->axis];
    double *link = equation->link[cut->axis];
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        link[at] = equation->live[at] > 0 && equation->live[at - stride] > 0
                       ? link[at] * equation->grid->aperture[cut->axis][at]
                       : 0;
}

static void cut_faces(Equation *equation)
{
    const Grid *grid = equation->grid;
    for (int a = 0; a < grid->block.dimensions; a++) {
        Box faces = block_box(&grid->block);
        faces.high[a]++;
        sweep_box(&grid->block, faces, cut_row, &(Cut){equation, a});
    }
    for (int side = 0; side < SIDES; side++) {
        Edge *edge = &equation->edges[side];
        for (size_t face = 0; face < edge->count; face++) {
            int cell[AXES];
            box_cell(edge->box, face, cell);
            cell[edge->axis] += side_is_upper(side);
            edge->area[face] =
                grid_face_area(grid, edge->axis, cell) *
                grid->aperture[edge->axis][block_index(&grid->block, cell[0], cell[1], cell[2])];
        }
    }
}

/* A cell with no equation passes its value on to the flow. Where that outruns conduction, the
 * continuation from downstream knows nothing of the wall, so the cell takes the wall's value. */
static void feed_inlet(const Walls *walls, const Facet *facet)
{
    Equation *equation = walls->equation;
    const ptrdiff_t at = index_of(walls, facet->cell);
    const Gap gap = gap_of_facet(walls, facet);
    double width = 0;
    for (int a = 0; a < equation->grid->block.dimensions && a < AXES; a++)
        width += gap.share[a] * equation->grid->axis[a].width[facet->cell[a]];
    if (gap.with_drift * equation->capacity * width > gap.area * gap.conductivity / 2 &&
        law_across(walls, &gap, &(Error){0}).held)
        equation->values[at] = walls->wall_value[at];
}

/* The continuation is kept within the wall's value for the flow's sake, which costs an order where
 * the flow runs along the wall. Below a cell Peclet number of 1 conduction keeps the bounds. */
static void feed_slider(const Walls *walls, const Facet *facet)
{
    Equation *equation = walls->equation;
    const Grid *grid = equation->grid;
    if (!hole_slides_at(walls->setting->spec, facet->region, facet->centre))
        return;
    const ptrdiff_t at = index_of(walls, facet->cell);
    double peclet = 0;
    for (int a = 0; a < grid->block.dimensions && a < AXES; a++) {
        const double *u = *equation->carrier->velocity[a] + at;
        peclet += greater(fabs(*u), fabs(u[grid->block.stride[a]])) *
                  grid->axis[a].width[facet->cell[a]] * equation->capacity /
                  diffusivity_in_cell(walls->diffusivity, facet->material, a, at);
    }
    if (!(peclet < 2))
        return;
    const double plane = extension_plane(grid, equation->live, equation->values, facet->cell);
    if (!isnan(plane))
        equation->values[at] += lesser(2 - peclet, 1) * (plane - equation->values[at]);
}

/* The flow reads H in cells with no equation too. */
static void follow_row(const void *context, const Row *row)
{
    const Enthalpy *enthalpy = context;
    double *stored = enthalpy->stored.values;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        if (enthalpy->heat->live[at] > 0)
            continue;
        const MixturePoint point = mixture_at(&enthalpy->mixture, at, enthalpy->heat->values[at]);
        if (!(stored[at] >= point.enthalpy && stored[at] <= point.enthalpy + point.jump))
            stored[at] = point.enthalpy;
        enthalpy->heat->capacity_at[at] = point.capacity;
    }
}

static void feed_flow(const Walls *walls)
{
    const Geometry *geometry = walls->geometry;
    for (const Facet *facet = geometry->facets; facet < geometry->facets + geometry->facet_count;
         facet++) {
        if (walls->equation->live[index_of(walls, facet->cell)] > 0)
            continue;
        feed_slider(walls, facet);
        feed_inlet(walls, facet);
    }
    if (walls->enthalpy)
        sweep(&geometry->grid->block, follow_row, walls->enthalpy);
}

void walls_update(Walls *walls, double time)
{
    if (!walls->equation)
        return;
    if (walls->varies || !walls->built) {
        if (!walls->diffusivity->changes)
            diffusivity_update(walls->diffusivity, time);
        walls->built = true;
        walls->time = time;
        walls->count = 0;
        walls->fault = (Error){0};
        find_live_cells(walls);
        close_facets(walls);
        close_towards_dead_cells(walls);
        cut_faces(walls->equation);
    }
    extension_fill(walls->equation, walls->wall_value);
    if (walls->equation->carrier)
        feed_flow(walls);
}

bool walls_check(Walls *walls, Error *error)
{
    if (!walls->equation)
        return true;
    if (failed(&walls->fault) && !failed(error))
        *error = walls->fault;
    return team_agree(walls->setting->team, error);
}
