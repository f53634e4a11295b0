#include "transport/explicit.h"

#include "transport/balance.h"

typedef struct {
    const Equation *equation;
    double step, anchor_weight;
    const double *anchor;
    double *result;
} Update;

static void update_row(const void *context, const Row *row)
{
    const Update *update = context;
    _Alignas(64) double gain[ROW_MAX], inverse[ROW_MAX];
    balance_row(update->equation, ALL_TERMS, row, gain);
    balance_inverse_storage(update->equation, row, inverse);
    const double *f = update->equation->values + row->at, step = update->step;
    double *result = update->result + row->at;
    if (!update->anchor) {
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            result[i] = f[i] + step * inverse[i] * gain[i];
        return;
    }
    const double *anchor = update->anchor + row->at, weight = update->anchor_weight;
#pragma omp simd
    for (int i = 0; i < row->n; i++) {
        double advanced = f[i] + step * inverse[i] * gain[i];
        result[i] = advanced + weight * (anchor[i] - advanced);
    }
}

void explicit_update(Equation *equation, double step, double anchor_weight, const double *anchor,
                     double *result)
{
    equation_sweep(equation, update_row, &(Update){equation, step, anchor_weight, anchor, result},
                   NULL, 0);
}
