/* What CG and BiCGStab share.
 *
 * Search directions are floats. A is applied to them in double precision, and x and the residual
 * take exactly that step, so the rounding can slow an iteration but does not limit the accuracy.
 * A times a direction is recomputed where it is needed, which is cheaper than storing it. */
#pragma once

#include "linear/multigrid.h"
#include "linear/product.h"

typedef struct {
    Product product;
    Multigrid multigrid;
    float *direction;
    float *shadow, *image; /* BiCGStab's */

    /* The solve in progress. */
    double *x, *r;
    double norm, goal; /* of r */
    double gain;       /* the cycle's input is gain*r, which keeps it within a float's range */
    bool moved;        /* until then x is unset, and stands for zero */
} Krylov;

static inline const Block *krylov_block(const Krylov *krylov)
{
    return &krylov->product.op.grid->block;
}

/* Where a row of the operator's grid starts in the single-precision fields. */
static inline ptrdiff_t krylov_index(const Krylov *krylov, const Row *row)
{
    return level_index(krylov->multigrid.finest, row);
}

/* Writes A times a single-precision field along a row. */
static inline void krylov_image(const Krylov *krylov, const float *field, const Row *row,
                                double *image)
{
    product_row(&krylov->product, row, field + krylov_index(krylov, row),
                krylov->multigrid.finest->grid.block.stride, image);
}

/* False also once the norm is not a number. */
static inline bool krylov_unfinished(const Krylov *krylov)
{
    return krylov->norm > krylov->goal;
}

/* Adds the products of doubles and floats along a row. */
void krylov_dot(Tally *tally, const double *a, const float *b, int count);

/* Sets the gain for the present norm. */
void krylov_regain(Krylov *krylov);

/* Copies a row of r into the cycle's input. */
void krylov_feed(const Krylov *krylov, const Row *row);

/* One cycle, from `input` to `output`, which is zero on held nodes. */
void krylov_precondition(Krylov *krylov, float *input, float *output);

/* Adds length*direction to x, and updates r, its norm and the cycle's input. The direction's
 * ghosts must be sound. Returns the product of r with `probe`, unless that is NULL. */
double krylov_advance(Krylov *krylov, const float *direction, double length, const float *probe);

/* Both expect the cycle's input to be fed, and return the number of iterations. */
int conjugate_gradients(Krylov *krylov, int max_iterations);
int bicgstab(Krylov *krylov, int max_iterations);
