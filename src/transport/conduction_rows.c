#include "transport/conduction_rows.h"

#include "base/lanes.h"

ALWAYS_INLINE void transpose(double *to, const double *from, ptrdiff_t rows, ptrdiff_t columns)
{
    const ptrdiff_t whole_rows = rows & -4, whole_columns = columns & -4;
    for (ptrdiff_t r = 0; r < whole_rows; r += 4)
        for (ptrdiff_t c = 0; c < whole_columns; c += 4)
            transpose_four(to + c * rows + r, rows, from + r * columns + c, columns);
    for (ptrdiff_t r = whole_columns < columns ? 0 : whole_rows; r < rows; r++)
        for (ptrdiff_t c = r < whole_rows ? whole_columns : 0; c < columns; c++)
            to[c * rows + r] = from[r * columns + c];
}

static void refold(double *to, const double *from, int n, bool folds)
{
    const int part = n / HALF_WIDTH;
    if (folds)
        transpose(to, from, HALF_WIDTH, part);
    else
        transpose(to, from, part, HALF_WIDTH);
    for (int i = part * HALF_WIDTH; i < n; i++)
        to[i] = from[i];
}

void conduction_unfold_row(double *to, const double *from, int n)
{
    refold(to, from, n, false);
}

void conduction_refold_row(const Conduction *job, double *to, const double *from)
{
    refold(to, from, job->equation->grid->block.n[0], job->layout == ROWS_FOLDING);
}

static void add_gains(const Conduction *job, const Edge *edge, size_t face, int n, const double *f,
                      double *restrict result)
{
    const double *supply = edge->supply + face, *conductance = edge->conductance + face;
    _Alignas(64) double folded[2][SKEW_LONGEST_ROW];
    if (reads_folded(job->layout)) {
        refold(folded[0], supply, n, true);
        refold(folded[1], conductance, n, true);
        supply = folded[0];
        conductance = folded[1];
    }
#pragma omp simd
    for (int i = 0; i < n; i++)
        /* NOLINTNEXTLINE(clang-analyzer-core.CallAndMessage): refold fills all n. */
        result[i] += edge_gain(job, edge, supply[i], conductance[i], f[i]);
}

void conduction_close_row(const Conduction *job, const int cell[AXES], int n, const double *f,
                          double *result)
{
    for (int side = side_of(1, false); side < 2 * job->equation->grid->block.dimensions; side++) {
        const Edge *edge = &job->equation->edges[side];
        if (!edge->insulated && edge->count > 0 && cell[edge->axis] == edge->box.low[edge->axis])
            add_gains(job, edge, box_index(edge->box, cell[0], cell[1], cell[2]), n, f, result);
    }
}
