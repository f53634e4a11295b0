#include "linear/solver.h"

#include "grid/vector.h"
#include "linear/krylov.h"

#include <float.h>
#include <math.h>

/* Relative to |b|, a smaller residual only counts rounding errors. */
static const double ROUND_OFF_FLOOR = 2 * DBL_EPSILON;

struct LinearSolver {
    Krylov krylov;
    double volume; /* of the cells that are not holes, where A is singular */
};

/* A change to a field by a multiple of the volumes, or by a constant, that spares the holes. */
typedef struct {
    const Krylov *krylov;
    double amount;
} Shift;

LinearSolver *linear_create(const Operator *op, Arena *arena, Error *error)
{
    LinearSolver *solver = arena_allocate(arena, 1, sizeof *solver);
    if (solver && multigrid_create(&solver->krylov.multigrid, op, arena)) {
        Krylov *krylov = &solver->krylov;
        krylov->direction = level_field(krylov->multigrid.finest, arena);
        krylov->image = level_field(krylov->multigrid.finest, arena);
        if (op->flux[0]) {
            krylov->correction = level_field(krylov->multigrid.finest, arena);
            krylov->shadow = level_field(krylov->multigrid.finest, arena);
        }
    }
    return team_allocated(op->grid->block.team, arena, error) ? solver : NULL;
}

static void drop_holes(const Krylov *krylov, const Row *row, double *values)
{
    if (!krylov->multigrid.has_holes)
        return;
    _Alignas(64) float diagonal[ROW_MAX];
    smoother_diagonal(krylov->multigrid.finest, row, diagonal);
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        values[i] = diagonal[i] != 0 ? values[i] : 0;
}

/* A hole has none. */
static void row_volumes(const Krylov *krylov, const Row *row, double *volumes)
{
    const Grid *grid = krylov->product.op.grid;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        volumes[i] = grid_volume(grid, row->cell[0] + i, row->cell[1], row->cell[2]);
    drop_holes(krylov, row, volumes);
}

static void volume_row(const void *context, const Row *row)
{
    double volumes[ROW_MAX];
    row_volumes(context, row, volumes);
    tally_add(row->tallies, volumes, row->n);
}

static double total(const Krylov *krylov, RowKernel *kernel, const void *context)
{
    Tally tally;
    sweep_reduce(krylov_block(krylov), kernel, context, &tally, 1);
    return tally_sum(&tally);
}

void linear_update(LinearSolver *solver, const Operator *op)
{
    Krylov *krylov = &solver->krylov;
    product_prepare(&krylov->product, op);
    multigrid_update(&krylov->multigrid, op);
    solver->volume = krylov->multigrid.singular && krylov->multigrid.has_holes
                         ? total(krylov, volume_row, krylov)
                         : grid_total_volume(op->grid);
}

static void admit_row(const void *context, const Row *row)
{
    const Krylov *krylov = context;
    double *b = krylov->r + row->at;
    product_drop_held(&krylov->product, row, b);
    drop_holes(krylov, row, b);
    tally_add_products(&row->tallies[0], b, b, row->n);
    if (krylov->multigrid.singular)
        tally_add(&row->tallies[1], b, row->n);
}

static void feed_row(const void *context, const Row *row)
{
    krylov_feed(context, row);
}

static void balance_row(const void *context, const Row *row)
{
    const Shift *shift = context;
    double *b = shift->krylov->r + row->at, volumes[ROW_MAX], amount = shift->amount;
    row_volumes(shift->krylov, row, volumes);
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        b[i] -= amount * volumes[i];
    tally_add_products(row->tallies, b, b, row->n);
    krylov_feed(shift->krylov, row);
}

/* Turns b into the first residual, without what no x can balance. */
static LinearResult admit(LinearSolver *solver, LinearTarget target)
{
    Krylov *krylov = &solver->krylov;
    Tally tallies[2];
    sweep_reduce(krylov_block(krylov), admit_row, krylov, tallies, 2);
    LinearResult result = {.initial = sqrt(tally_sum(&tallies[0])),
                           .singular = krylov->multigrid.singular,
                           .imbalance = tally_sum(&tallies[1])};
    krylov->norm = result.initial;
    krylov->goal =
        greater(target.absolute, greater(target.relative, ROUND_OFF_FLOOR) * result.initial);
    if (!krylov_unfinished(krylov))
        return result;
    krylov->gain = ldexp(1, SCALE_STEP) / result.initial;
    if (result.singular)
        krylov->norm =
            sqrt(total(krylov, balance_row, &(Shift){krylov, result.imbalance / solver->volume}));
    else
        sweep(krylov_block(krylov), feed_row, krylov);
    return result;
}

static void integral_row(const void *context, const Row *row)
{
    const Krylov *krylov = context;
    double volumes[ROW_MAX];
    row_volumes(krylov, row, volumes);
    tally_add_products(row->tallies, krylov->x + row->at, volumes, row->n);
}

static void centre_row(const void *context, const Row *row)
{
    const Shift *shift = context;
    double *x = shift->krylov->x + row->at, amount = shift->amount;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        x[i] -= amount;
    drop_holes(shift->krylov, row, x);
}

LinearResult linear_solve(LinearSolver *solver, double *b, double *x, LinearTarget target)
{
    Krylov *krylov = &solver->krylov;
    krylov->r = b;
    krylov->x = x;
    krylov->moved = false;
    LinearResult result = admit(solver, target);
    result.iterations = krylov->shadow ? bicgstab(krylov, target.max_iterations)
                                       : conjugate_gradients(krylov, target.max_iterations);
    if (!krylov->moved)
        vector_fill(krylov_block(krylov), x, 0);
    else if (result.singular)
        sweep(krylov_block(krylov), centre_row,
              &(Shift){krylov, total(krylov, integral_row, krylov) / solver->volume});
    result.final = krylov->norm;
    result.reason = !isfinite(krylov->norm)     ? LINEAR_BREAKDOWN
                    : krylov_unfinished(krylov) ? LINEAR_ITERATION_LIMIT
                                                : LINEAR_CONVERGED;
    return result;
}

double linear_bytes_per_cell(bool variable_coefficients, bool symmetric)
{
    /* For three dimensions. The coarse levels of a stretched grid take more. */
    const double all_levels = 1.25;
    int coefficients = !symmetric ? 2 * AXES + 1 : variable_coefficients ? AXES + 1 : 0;
    return sizeof(float) * (all_levels * (3 + coefficients) + (symmetric ? 2 : 4));
}
