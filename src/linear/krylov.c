#include "linear/krylov.h"

#include <math.h>

typedef struct {
    const Krylov *krylov;
    const float *direction, *probe;
    double length;
} Advance;

typedef struct {
    const Krylov *krylov;
    float *field;
    int side;
    const Box *layer;
} Holding;

void krylov_dot(Tally *tally, const double *a, const float *b, int count)
{
    _Alignas(64) double products[ROW_MAX];
    const int n = whole_vectors(count);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        double product = a[i] * b[i];
        products[i] = i < count ? product : 0;
    }
    tally_add(tally, products, n);
}

void krylov_regain(Krylov *krylov)
{
    krylov->gain = 1 / krylov->norm;
}

void krylov_feed(const Krylov *krylov, const Row *row)
{
    const double *r = krylov->r + row->at, gain = krylov->gain;
    float *input = krylov->multigrid.finest->b + krylov_index(krylov, row);
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        input[i] = (float)(gain * r[i]);
}

static void hold_row(const void *context, const Row *row)
{
    const Holding *holding = context;
    float *values = holding->field + krylov_index(holding->krylov, row);
    ptrdiff_t shift = row_contact(row, holding->layer).shift;
    for (int i = 0; i < row->n; i++)
        if (operator_holds(&holding->krylov->product.op, holding->side, i + shift))
            values[i] = 0;
}

void krylov_precondition(Krylov *krylov, float *input, float *output)
{
    Level *finest = krylov->multigrid.finest;
    float *b = finest->b, *x = finest->x;
    finest->b = input;
    finest->x = output;
    multigrid_cycle(&krylov->multigrid);
    finest->b = b;
    finest->x = x;

    const Product *product = &krylov->product;
    for (int s = 0; s < product->side_count; s++)
        if (operator_may_hold(&product->op, product->sides[s]))
            sweep_box(krylov_block(krylov), product->layers[s], hold_row,
                      &(Holding){krylov, output, product->sides[s], &product->layers[s]});
}

static void advance_row(const void *context, const Row *row)
{
    const Advance *advance = context;
    const Krylov *krylov = advance->krylov;
    const ptrdiff_t at = krylov_index(krylov, row);
    const float *direction = advance->direction + at;
    double *x = krylov->x + row->at, *r = krylov->r + row->at, length = advance->length;
    _Alignas(64) double image[ROW_MAX];
    krylov_image(krylov, advance->direction, row, image);
    const bool moved = krylov->moved;
#pragma omp simd
    for (int i = 0; i < row->n; i++) {
        x[i] = (moved ? x[i] : 0) + length * direction[i];
        r[i] -= length * image[i];
    }
    krylov_feed(krylov, row);
    tally_add_products(&row->tallies[0], r, r, row->n);
    if (advance->probe)
        krylov_dot(&row->tallies[1], r, advance->probe + at, row->n);
}

double krylov_advance(Krylov *krylov, const float *direction, double length, const float *probe)
{
    Tally tallies[2];
    krylov_regain(krylov);
    sweep_reduce(krylov_block(krylov), advance_row, &(Advance){krylov, direction, probe, length},
                 tallies, 2);
    krylov->moved = true;
    krylov->norm = sqrt(tally_sum(&tallies[0]));
    return tally_sum(&tallies[1]);
}
