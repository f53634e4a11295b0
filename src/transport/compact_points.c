/* Ties the points on faces to the cell means. */
#include "transport/compact.h"

/* The slope at `at` of the polynomial that is 1 at x[own] and 0 at the others. */
static double lagrange_slope(const double *x, int count, int own, double at)
{
    double value = 1, slope = 0;
    for (int m = 0; m < count; m++) {
        if (m == own)
            continue;
        slope = (slope * (at - x[m]) + value) / (x[own] - x[m]);
        value *= (at - x[m]) / (x[own] - x[m]);
    }
    return slope;
}

/* The slope of the primitive, from `reach` cells each way. A boundary has at least two. */
static FaceStencil face_stencil(const Grid *grid, int a, int face, int reach)
{
    const Block *block = &grid->block;
    const Axis *axis = &grid->axis[a];
    int64_t low = -reach, high = reach;
    if (!block->periodic[a]) {
        const int64_t below = block->first[a] + face, above = block->cells[a] - below;
        low = above == 0 ? -2 : low;
        high = below == 0 ? 2 : high;
        low = low < -below ? -below : low;
        high = high > above ? above : high;
    }
    FaceStencil stencil = {.offset = (int)low, .count = (int)(high - low)};
    const int first = face + stencil.offset;
    double x[STENCIL_MOST + 1] = {0}, slope = 0;
    for (int m = 0; m < stencil.count; m++)
        x[m + 1] = x[m] + axis->measure[first + m];
    for (int m = stencil.count; m > 0; m--) {
        slope += lagrange_slope(x, stencil.count + 1, m, x[-stencil.offset]);
        stencil.weight[m - 1] = slope * axis->measure[first + m - 1];
    }
    return stencil;
}

void compact_create_stencils(Compact *scheme, Arena *arena)
{
    for (int a = 0; a < scheme->block->dimensions; a++) {
        const int faces = scheme->block->n[a] + 1;
        scheme->stencils[a] = arena_allocate(arena, (size_t)faces, sizeof(FaceStencil));
        for (int face = 0; scheme->stencils[a] && face < faces; face++)
            scheme->stencils[a][face] =
                face_stencil(scheme->grids, a, face, scheme->cabaret ? 1 : 2);
    }
}

double compact_interpolate(const Compact *scheme, const double *field, int kind,
                           const int cell[AXES])
{
    static const FaceStencil itself = {.count = 1, .weight = {1}};
    const FaceStencil *along[AXES];
    for (int a = 0; a < AXES; a++)
        along[a] = kind_has(kind, a) ? &scheme->stencils[a][cell[a]] : &itself;
    const FaceStencil *x = along[0], *y = along[1], *z = along[2];
    field +=
        block_index(scheme->block, cell[0] + x->offset, cell[1] + y->offset, cell[2] + z->offset);
    double sum = 0;
    for (int k = 0; k < z->count; k++)
        for (int j = 0; j < y->count; j++)
            for (int i = 0; i < x->count; i++)
                sum += z->weight[k] * y->weight[j] * x->weight[i] *
                       field[block_index(scheme->block, i, j, k)];
    return sum;
}

/* The points of a kind come from their parents, which lie between them along their last axis. */
typedef struct {
    const Compact *scheme;
    int kind, axis, parent;
} Family;

typedef struct {
    double value, least, most;
} Interpolant;

ALWAYS_INLINE Interpolant interpolant(const Family *family, int face, ptrdiff_t at)
{
    const Compact *scheme = family->scheme;
    const FaceStencil *stencil = &scheme->stencils[family->axis][face];
    const ptrdiff_t stride = scheme->block->stride[family->axis];
    const double *parents = scheme->points[family->parent] + at + stencil->offset * stride;
    Interpolant result = {*parents, *parents, *parents};
    for (int m = 1; m < stencil->count; m++) {
        double parent = parents[m * stride];
        result.value += stencil->weight[m] * (parent - *parents);
        result.least = lesser(result.least, parent);
        result.most = greater(result.most, parent);
    }
    return result;
}

static void fold_row(const void *context, const Row *row)
{
    const Family *family = context;
    double *points = family->scheme->points[family->kind];
    for (int i = 0; i < row->n; i++) {
        const int face = row->cell[family->axis] + (family->axis == 0 ? i : 0);
        points[row->at + i] -= interpolant(family, face, row->at + i).value;
    }
}

static bool lets_in(const Family *family, ptrdiff_t at, bool upper)
{
    const Compact *scheme = family->scheme;
    double swept =
        compact_sum_round(scheme->block, scheme->swept[family->axis] + at, family->parent);
    return upper ? swept < 0 : swept > 0;
}

/* A surplus is kept within the variation of the parents, or it would outlive a field that decays,
 * and drift without end where no flow renews it. */
static void unfold_row(const void *context, const Row *row)
{
    const Family *family = context;
    const Compact *scheme = family->scheme;
    double *points = scheme->points[family->kind] + row->at;
    for (int i = 0; i < row->n; i++) {
        const int face = row->cell[family->axis] + (family->axis == 0 ? i : 0);
        const bool upper = face > 0;
        const bool on_side = face_is_on_side(scheme->block, family->axis, face, upper);
        const Interpolant near = interpolant(family, face, row->at + i);
        const double span = near.most - near.least;
        if (on_side && lets_in(family, row->at + i, upper))
            points[i] += near.value;
        else if (scheme->cabaret && !on_side)
            points[i] = confined(near.value + points[i], near.least, near.most);
        else
            points[i] = near.value + confined(points[i], -span, span);
    }
}

static void sweep_family(const Compact *scheme, int kind, RowKernel *kernel)
{
    const int axis = kind_last_axis(kind);
    const Family family = {scheme, kind, axis, kind - (1 << axis)};
    sweep(&scheme->grids[kind].block, kernel, &family);
}

void compact_unfold(Compact *scheme)
{
    for (int kind = 0; kind < 1 << scheme->block->dimensions; kind++) {
        if (kind > 0)
            sweep_family(scheme, kind, unfold_row);
        compact_exchange(scheme, scheme->points[kind]);
    }
}

void compact_fold(Compact *scheme)
{
    for (int kind = (1 << scheme->block->dimensions) - 1; kind > 0; kind--)
        sweep_family(scheme, kind, fold_row);
}
