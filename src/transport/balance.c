#include "transport/balance.h"

#include "base/numbers.h"
#include "transport/central.h"
#include "transport/side_value.h"
#include "transport/turning.h"

/* With one diffusivity, the links along a row come from the axes alone. */
ALWAYS_INLINE void diffuse_uniform(const Equation *equation, const Row *row, bool solid,
                                   double *gain)
{
    const Grid *grid = equation->grid;
    const Axis *x = grid->axis, *y = x + 1, *z = x + 2;
    const int j = row->cell[1], k = row->cell[2], n = row->n;
    const ptrdiff_t sy = grid->block.stride[1], sz = grid->block.stride[2];
    const double *f = equation->values + row->at;
    const double *opening = x->opening + row->cell[0], *width = x->measure + row->cell[0];
    const double across_y = equation->diffusivity * z->measure[k];
    const double across_z = equation->diffusivity * y->measure[j];
    const double along = across_y * y->measure[j];
    const double south = across_y * y->opening[j], north = across_y * y->opening[j + 1];
    const double below = across_z * z->opening[k], above = across_z * z->opening[k + 1];
#pragma omp simd
    for (int i = 0; i < n; i++) {
        double axial = opening[i] * (f[i - 1] - f[i]) + opening[i + 1] * (f[i + 1] - f[i]);
        double lateral = south * (f[i - sy] - f[i]) + north * (f[i + sy] - f[i]);
        if (solid)
            lateral += below * (f[i - sz] - f[i]) + above * (f[i + sz] - f[i]);
        /* Adding zero clears the sign that a closed face's stale ghost could give a zero. */
        gain[i] = along * axial + (width[i] * lateral + 0.0);
    }
}

static void diffuse_linked(const Equation *equation, const Row *row, double *gain)
{
    const Block *block = &equation->grid->block;
    const double *f = equation->values + row->at;
    for (int a = 0; a < block->dimensions; a++) {
        const double *link = equation->link[a] + row->at;
        const ptrdiff_t s = block->stride[a];
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            gain[i] += link[i] * (f[i - s] - f[i]) + link[i + s] * (f[i + s] - f[i]);
    }
}

static void diffuse_across(const Equation *equation, const Row *row, double *gain)
{
    const Block *block = &equation->grid->block;
    for (int a = 0; a < block->dimensions; a++) {
        const double *flux = equation->cross_flux[a] + row->at;
        for (int i = 0; i < row->n; i++)
            gain[i] += flux[i] - flux[i + block->stride[a]];
    }
}

static void diffuse_through_edges(const Equation *equation, const Row *row, double *gain)
{
    for (const Edge *edge = equation->edges; edge < equation->edges + SIDES; edge++) {
        if (edge->insulated || edge->count == 0)
            continue;
        const Contact contact = edge_contact(edge, row);
        const double *f = equation->values + row->at + contact.first;
        if (contact.count == 1)
            edge_fetch_ahead(edge, contact.face);
        for (int i = 0; i < contact.count; i++) {
            size_t face = contact.face + i;
            gain[contact.first + i] +=
                edge->area[face] * (edge->supply[face] - edge->conductance[face] * f[i]);
        }
    }
}

static void exchange_with_walls(const Equation *equation, const Row *row, double *gain)
{
    const double *f = equation->values + row->at, *supply = equation->wall_supply + row->at;
    const double *conductance = equation->wall_conductance + row->at;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        gain[i] += supply[i] - conductance[i] * f[i];
}

/* A source may be undefined in a closed cell. */
static void add_open_source(const Equation *equation, const Row *row, double *gain)
{
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const double volume =
            grid_volume(equation->grid, row->cell[0] + i, row->cell[1], row->cell[2]);
        const double source = equation->source + equation->source_slope * equation->values[at] +
                              (equation->source_at ? equation->source_at[at] : 0);
        gain[i] += equation->open[at] > 0 ? equation->open[at] * volume * source : 0;
    }
}

static void close_face_values(const Equation *equation, const FaceRow *faces, const double *flux,
                              double *values)
{
    const Block *block = &equation->grid->block;
    const int axis = faces->axis, *cell = faces->cell;
    for (int upper = 0; upper < 2; upper++) {
        const Edge *edge = &equation->edges[side_of(axis, upper)];
        int first = (upper ? block->n[axis] : 0) - cell[axis];
        if (edge->count == 0 || first < 0 || first >= (axis == 0 ? faces->n : 1))
            continue;
        const double *node = equation->values + block_index(block, cell[0], cell[1], cell[2]) -
                             upper * block->stride[axis];
        for (int i = first; i < (axis == 0 ? first + 1 : faces->n); i++)
            values[i] = flux[i] == 0
                            ? 0
                            : boundary_face_value(equation, edge, node + i, (flux[i] > 0) != upper);
    }
}

/* A slope that is taken across a kink says nothing of the fluid. */
static void upwind_at_kinks(const Equation *equation, const FaceRow *faces, const double *flux,
                            double *values)
{
    const Block *block = &equation->grid->block;
    const ptrdiff_t first = block_index(block, faces->cell[0], faces->cell[1], faces->cell[2]);
    const ptrdiff_t stride = block->stride[faces->axis];
    const bool wide = equation->convection != CONVECTION_CENTRAL;
    for (int i = 0; i < faces->n; i++) {
        const ptrdiff_t downwind = flux[i] >= 0 ? stride : -stride;
        const ptrdiff_t at = first + i - (flux[i] >= 0 ? stride : 0);
        const double *in_stream = equation->in_stream + at;
        if (*in_stream == 0 || in_stream[downwind] == 0 || (wide && in_stream[-downwind] == 0))
            values[i] = equation->values[at];
    }
}

static void face_values(const Equation *equation, const FaceRow *faces, const double *flux,
                        double *values)
{
    convection_face_values(equation->convection, equation->grid, equation->values, faces, flux,
                           values);
    if (equation->in_stream)
        upwind_at_kinks(equation, faces, flux, values);
    close_face_values(equation, faces, flux, values);
}

static void convect(const Equation *equation, int axis, const Row *row, double *gain)
{
    FacePair flux;
    _Alignas(64) double values[2][ROW_MAX + 8];
    carrier_flux_pair(equation->carrier, equation->grid, axis, row, &flux);
    for (int upper = 0; upper <= (axis > 0); upper++) {
        FaceRow faces = faces_of_row(row, axis, upper);
        face_values(equation, &faces, flux.storage[upper], values[upper]);
        if (equation->turns)
            turning_face_values(equation, &faces, equation->grid->axis[1].node[row->cell[1]],
                                values[upper]);
    }
    const double *lower = values[0], *upper = axis == 0 ? values[0] + 1 : values[1];
    const double *f = equation->values + row->at;
    const double capacity = equation->capacity, own = equation->advective;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        gain[i] += capacity * (flux.lower[i] * (lower[i] - own * f[i]) -
                               flux.upper[i] * (upper[i] - own * f[i]));
}

/* Gives the faces on a side what the boundary carries, in place of the mean that central_row took.
 */
static void convect_through_side(const Equation *equation, int side, const Row *row, double *gain)
{
    const Edge *edge = &equation->edges[side];
    const Contact contact = edge_contact(edge, row);
    const bool upper = side_is_upper(side);
    const ptrdiff_t at = row->at + contact.first;
    const double *own = *equation->carrier->velocity[edge->axis] + at + upper * edge->outward;
    const double *before = own - equation->grid->block.stride[equation->grid->stagger];
    int crossed = 0;
    for (int i = 0; i < contact.count; i++)
        crossed |= (own[i] != 0) | (before[i] != 0);
    if (!crossed)
        return;
    FaceRow faces = {
        edge->axis, {row->cell[0] + contact.first, row->cell[1], row->cell[2]}, contact.count};
    faces.cell[edge->axis] += upper;
    double flux[ROW_MAX];
    carrier_flux(equation->carrier, equation->grid, &faces, flux);
    for (int i = 0; i < contact.count; i++) {
        const double *node = equation->values + at + i, inflow = upper ? -flux[i] : flux[i];
        if (inflow != 0)
            gain[contact.first + i] += equation->capacity * inflow *
                                       (boundary_face_value(equation, edge, node, inflow > 0) -
                                        0.5 * (*node + node[edge->outward]));
    }
}

/* A component's nodes lie on the sides that are normal to it, where the mean is right. */
static void convect_centrally(const Equation *equation, double diffusivity, const Row *row,
                              double *gain)
{
    central_row(equation, diffusivity, row, gain);
    for (int side = 0; side < SIDES; side++)
        if (equation->edges[side].count > 0 && side_axis(side) != equation->grid->stagger)
            convect_through_side(equation, side, row, gain);
}

static void add_source(const Equation *equation, const Row *row, double *gain)
{
    const Axis *x = equation->grid->axis;
    const double *f = equation->values + row->at, *width = x->measure + row->cell[0];
    const double section = grid_section(equation->grid, 0, row->cell);
    const double source = equation->source, slope = equation->source_slope;
    if (source != 0 || slope != 0) {
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            gain[i] += section * width[i] * (source + slope * f[i]);
    }
    if (equation->source_at) {
        const double *source_at = equation->source_at + row->at;
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            gain[i] += section * width[i] * source_at[i];
    }
}

static void convect_share(const Equation *equation, const Row *row, double *gain)
{
    const double *share = equation->convected_share + row->at;
    _Alignas(64) double brought[ROW_MAX];
    for (int i = 0; i < row->n; i++)
        brought[i] = 0;
    for (int a = 0; a < equation->grid->block.dimensions; a++)
        convect(equation, a, row, brought);
    for (int i = 0; equation->heft && i < row->n; i++)
        brought[i] *= equation->heft[row->at + i];
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        gain[i] += share[i] * brought[i];
}

void balance_row(const Equation *equation, unsigned terms, const Row *row, double *gain)
{
    const int dimensions = equation->grid->block.dimensions;
    const bool diffuses = terms & TERM_DIFFUSION;
    const double uniform = diffuses && !equation->link[0] ? equation->diffusivity : 0;
    const bool carried = (terms & TERM_CONVECTION) && equation->carrier;
    const bool fused = carried && central_applies(equation), convects = carried && !fused;
    if (fused)
        convect_centrally(equation, uniform, row, gain);
    else if (uniform == 0)
        for (int i = 0; i < row->n; i++)
            gain[i] = 0;
    else if (dimensions == AXES)
        diffuse_uniform(equation, row, true, gain);
    else
        diffuse_uniform(equation, row, false, gain);
    if (diffuses && equation->link[0])
        diffuse_linked(equation, row, gain);
    if (diffuses && equation->cross_flux[0])
        diffuse_across(equation, row, gain);
    if (diffuses)
        diffuse_through_edges(equation, row, gain);
    for (int i = 0; diffuses && equation->leak && i < row->n; i++)
        gain[i] -= equation->leak[row->at + i] * equation->values[row->at + i];
    if (convects && equation->convected_share)
        convect_share(equation, row, gain);
    for (int a = 0; convects && !equation->convected_share && a < dimensions; a++)
        convect(equation_carried(equation), a, row, gain);
    if (diffuses && equation->open)
        exchange_with_walls(equation, row, gain);
    if ((terms & TERM_SOURCE) && equation->open)
        add_open_source(equation, row, gain);
    else if (terms & TERM_SOURCE)
        add_source(equation, row, gain);
}

void balance_drop_held(const Equation *equation, const Row *row, double *gain)
{
    for (int i = 0; equation->live && i < row->n; i++)
        gain[i] = equation->live[row->at + i] > 0 ? gain[i] : 0;
    for (const Edge *edge = equation->edges; edge < equation->edges + SIDES; edge++) {
        const Contact contact = edge->holds ? edge_contact(edge, row) : (Contact){0};
        for (int i = 0; i < contact.count; i++)
            if (edge->held[contact.face + i])
                gain[contact.first + i] = 0;
    }
}

void balance_storage(const Equation *equation, const Row *row, double *storage)
{
    const double *width = equation->grid->axis[0].measure + row->cell[0];
    const double *capacity_at = equation->capacity_at ? equation->capacity_at + row->at : NULL;
    const double section = grid_section(equation->grid, 0, row->cell),
                 capacity = equation->capacity;
    for (int i = 0; i < row->n; i++)
        storage[i] = (capacity_at ? capacity_at[i] : capacity) * section * width[i];
    for (int i = 0; equation->open && i < row->n; i++)
        storage[i] *= equation->open[row->at + i];
    for (int i = 0; equation->heft && i < row->n; i++)
        storage[i] *= equation->heft[row->at + i];
}

void balance_inverse_storage(const Equation *equation, const Row *row, double *inverse)
{
    if (equation->open) {
        balance_storage(equation, row, inverse);
        for (int i = 0; i < row->n; i++)
            inverse[i] = equation->live[row->at + i] > 0 ? 1 / inverse[i] : 0;
        return;
    }
    const double *inverse_width = equation->grid->axis[0].inverse_measure + row->cell[0];
    const double section = grid_section(equation->grid, 0, row->cell);
    if (equation->capacity_at) {
        const double *capacity = equation->capacity_at + row->at;
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            inverse[i] = inverse_width[i] / (capacity[i] * section);
        return;
    }
    const double factor = 1 / (equation->capacity * section);
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        inverse[i] = inverse_width[i] * factor;
}

static void content_row(const void *context, const Row *row)
{
    const Equation *equation = context;
    double storage[ROW_MAX];
    balance_storage(equation, row, storage);
    balance_drop_held(equation, row, storage);
    tally_add_products(row->tallies, storage, equation->values + row->at, row->n);
}

double balance_content(const Equation *equation)
{
    Tally content;
    sweep_reduce(&equation->grid->block, content_row, equation, &content, 1);
    return tally_sum(&content);
}

double balance_face_diffusion(const Equation *equation, int axis, const int cell[AXES])
{
    const Grid *grid = equation->grid;
    const ptrdiff_t at = block_index(&grid->block, cell[0], cell[1], cell[2]);
    const double *f = equation->values + at, *before = f - grid->block.stride[axis];
    for (int upper = 0; upper < 2; upper++) {
        const Edge *edge = &equation->edges[side_of(axis, upper)];
        if (edge->count == 0 || cell[axis] != edge->box.low[axis] + upper)
            continue;
        int node[AXES] = {cell[0], cell[1], cell[2]};
        node[axis] -= upper;
        size_t face = box_index(edge->box, node[0], node[1], node[2]);
        double inflow = edge->supply[face] - edge->conductance[face] * (upper ? *before : *f);
        return (upper ? -inflow : inflow) * edge->area[face];
    }
    double shape = grid->axis[axis].opening[cell[axis]] * grid_section(grid, axis, cell);
    const double linked =
        (equation->link[0] ? equation->link[axis][at] : equation->diffusivity * shape) *
        (*before - *f);
    return equation->cross_flux[0] ? linked + equation->cross_flux[axis][at] : linked;
}

double balance_convected_flux(const Equation *equation, int axis, const int cell[AXES])
{
    Equation whole;
    if (equation->split_carrier) {
        whole = equation_unsplit(equation);
        equation = &whole;
    }
    double flux = 0, value = 0;
    if (equation->carrier) {
        const FaceRow face = {axis, {cell[0], cell[1], cell[2]}, 1};
        carrier_flux(equation->carrier, equation->grid, &face, &flux);
        face_values(equation_carried(equation), &face, &flux, &value);
    }
    const ptrdiff_t at = row_of_node(&equation->grid->block, cell).at;
    return equation_carried(equation)->capacity * equation_face_heft(equation, axis, at) * flux *
           value;
}

double balance_face_flux(const Equation *equation, int axis, const int cell[AXES])
{
    return balance_face_diffusion(equation, axis, cell) +
           balance_convected_flux(equation, axis, cell);
}
