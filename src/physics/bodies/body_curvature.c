#include "physics/bodies/body_curvature.h"

#include <math.h>

typedef struct {
    int cell[AXES];
} Cell;

static bool is_sound_round(const CutGrid *cut, const int cell[AXES], int reach)
{
    const Box box = cut_box_round(cut, cell, reach);
    for (size_t n = 0; n < box_size(box); n++) {
        int other[AXES];
        box_cell(box, n, other);
        if (cut->open[cut_index(cut, other)] < PRESSURE_SLIVER)
            return false;
    }
    return true;
}

static bool is_inner(const CutGrid *cut, const int cell[AXES])
{
    bool inner = true;
    for (int a = 0; a < AXES && a < cut->grid->block.dimensions; a++)
        inner &= cut_has_node(cut, a, cell[a] - 1) && cut_has_node(cut, a, cell[a] + 1);
    return inner;
}

static void release_cells(void *object)
{
    list_free(&((BodyCurvature *)object)->cells);
}

void body_curvature_create(BodyCurvature *curvature, const BodyField *field, Halo *halo,
                           Arena *arena)
{
    const CutGrid *cut = &field->cut;
    const Box box = block_box(&cut->grid->block);
    *curvature = (BodyCurvature){.work = block_field(&cut->grid->block, arena), .halo = halo};
    arena_adopt(arena, curvature, release_cells);
    for (size_t n = 0; curvature->work && n < box_size(box); n++) {
        Cell own;
        box_cell(box, n, own.cell);
        curvature->work[cut_index(cut, own.cell)] = NAN;
        if (!is_sound_round(cut, own.cell, GHOSTS) && is_sound_round(cut, own.cell, 1) &&
            is_inner(cut, own.cell))
            list_add(&curvature->cells, &own, 1, sizeof own);
    }
    arena->exhausted |= curvature->cells.exhausted;
}

static double second_difference(const Grid *grid, const double *f, const int cell[AXES], int a,
                                int b)
{
    const ptrdiff_t s = grid->block.stride[a], t = grid->block.stride[b];
    const double *across = grid->axis[a].inverse_gap + cell[a];
    const double *along = grid->axis[b].inverse_gap + cell[b];
    const double span = 1 / across[0] + 1 / across[1];
    if (a == b)
        return 2 * ((f[s] - f[0]) * across[1] + (f[-s] - f[0]) * across[0]) / span;
    return ((f[s + t] - f[s - t]) - (f[t - s] - f[-s - t])) /
           (span * (1 / along[0] + 1 / along[1]));
}

static double mean_round(const CutGrid *cut, const double *field, const int node[AXES])
{
    const Box box = cut_box_round(cut, node, GHOSTS);
    double sum = 0, count = 0;
    for (int k = box.low[2]; k < box.high[2]; k++)
        for (int j = box.low[1]; j < box.high[1]; j++)
            for (int i = box.low[0]; i < box.high[0]; i++) {
                const double value = field[block_index(&cut->grid->block, i, j, k)];
                sum += isnan(value) ? 0 : value;
                count += !isnan(value);
            }
    return count > 0 ? sum / count : 0;
}

void body_curvature_update(const BodyCurvature *curvature, BodyField *field, const double *values)
{
    const CutGrid *cut = &field->cut;
    const Cell *cells = curvature->cells.items;
    Fitted *fitted = field->fitted.items;
    for (int a = 0; a < cut->grid->block.dimensions; a++)
        for (int b = 0; b <= a; b++) {
            for (size_t n = 0; n < curvature->cells.count; n++) {
                const ptrdiff_t at = cut_index(cut, cells[n].cell);
                curvature->work[at] =
                    second_difference(cut->grid, values + at, cells[n].cell, a, b);
            }
            halo_exchange(curvature->halo, curvature->work);
            for (size_t n = 0; n < field->fitted.count; n++)
                fitted[n].curvature[a][b] = fitted[n].curvature[b][a] =
                    mean_round(cut, curvature->work, fitted[n].node);
        }
}
