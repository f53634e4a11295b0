/* The constant part of x, which the cycle leaves alone where A is singular or nearly so.
 *
 * If A is singular, the sum of the residual is removed by volume, and x is centred in the end. If
 * it is weakly anchored, a constant is added to x that cancels that sum: in single precision it
 * would drown the rest of the correction. */
#include "linear/krylov.h"

#include <math.h>

typedef struct {
    const Krylov *krylov;
    double amount;
} Shift;

static double total(const Krylov *krylov, RowKernel *kernel, const void *context)
{
    Tally tally;
    sweep_reduce(krylov_block(krylov), kernel, context, &tally, 1);
    return tally_sum(&tally);
}

/* A hole has none. */
static void row_volumes(const Krylov *krylov, const Row *row, double *volumes)
{
    const Grid *grid = krylov->product.op.grid;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        volumes[i] = grid_volume(grid, row->cell[0] + i, row->cell[1], row->cell[2]);
    krylov_drop_holes(krylov, row, volumes);
}

/* How a removed sum is spread: by volume, or as A spreads a constant. */
static void row_shares(const Krylov *krylov, const Row *row, double *shares)
{
    if (krylov->multigrid.singular) {
        row_volumes(krylov, row, shares);
        return;
    }
    float ones[ROW_MAX];
    for (int i = 0; i < whole_vectors(row->n); i++)
        ones[i] = 1;
    product_row(&krylov->product, row, ones, (const ptrdiff_t[AXES]){0}, shares);
}

static void shares_row(const void *context, const Row *row)
{
    double shares[ROW_MAX];
    row_shares(context, row, shares);
    tally_add(row->tallies, shares, row->n);
}

void balance_prepare(Krylov *krylov)
{
    const Multigrid *multigrid = &krylov->multigrid;
    if (multigrid->singular && !multigrid->has_holes)
        krylov->shares = grid_total_volume(krylov->product.op.grid);
    else if (multigrid->singular || multigrid->weak)
        krylov->shares = total(krylov, shares_row, krylov);
}

static void excess_row(const void *context, const Row *row)
{
    const Krylov *krylov = context;
    tally_add(row->tallies, krylov->r + row->at, row->n);
}

double balance_excess(const Krylov *krylov)
{
    return total(krylov, excess_row, krylov);
}

static void raise_row(const void *context, const Row *row)
{
    const Shift *shift = context;
    double *x = shift->krylov->x + row->at, amount = shift->amount;
    const bool moved = shift->krylov->moved;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        x[i] = (moved ? x[i] : 0) + amount;
    krylov_drop_holes(shift->krylov, row, x);
}

static void remove_row(const void *context, const Row *row)
{
    const Shift *shift = context;
    double *r = shift->krylov->r + row->at, shares[ROW_MAX], amount = shift->amount;
    row_shares(shift->krylov, row, shares);
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        r[i] -= amount * shares[i];
    tally_add_products(row->tallies, r, r, row->n);
    krylov_feed(shift->krylov, row);
    if (shift->krylov->multigrid.weak)
        raise_row(shift, row);
}

void balance_remove(Krylov *krylov, double excess)
{
    krylov->norm = sqrt(total(krylov, remove_row, &(Shift){krylov, excess / krylov->shares}));
    krylov->moved |= krylov->multigrid.weak;
}

static void integral_row(const void *context, const Row *row)
{
    const Krylov *krylov = context;
    double volumes[ROW_MAX];
    row_volumes(krylov, row, volumes);
    tally_add_products(row->tallies, krylov->x + row->at, volumes, row->n);
}

void balance_centre(const Krylov *krylov)
{
    double mean = total(krylov, integral_row, krylov) / krylov->shares;
    sweep(krylov_block(krylov), raise_row, &(Shift){krylov, -mean});
}
