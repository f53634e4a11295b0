#include "transport/explicit.h"

#include "base/lanes.h"
#include "grid/vector.h"
#include "transport/balance.h"
#include "transport/slivers.h"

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

ALWAYS_INLINE Doubles whole(const double *from)
{
    return doubles_load(from, HALF_WIDTH);
}

/* Conduction with constant coefficients is bound by memory traffic alone, so it is worth one loop
 * that reads the field and writes the result with nothing stored in between. */
ALWAYS_INLINE void conduct(const Update *update, const Row *row, bool solid, bool blended)
{
    const Equation *equation = update->equation;
    const Axis *x = equation->grid->axis, *y = x + 1, *z = x + 2;
    const int j = row->cell[1], k = row->cell[2], n = row->n;
    const ptrdiff_t sy = equation->grid->block.stride[1], sz = equation->grid->block.stride[2];
    const double reach = update->step / equation->capacity, along = reach * equation->diffusivity;
    const double across_y = along * y->inverse_measure[j], across_z = along * z->inverse_measure[k];
    const double south = across_y * y->opening[j], north = across_y * y->opening[j + 1];
    const double below = across_z * z->opening[k], above = across_z * z->opening[k + 1];
    /* Adding zero clears the sign that a closed face's stale ghost could give a zero. */
    const double source = reach * equation->source + 0.0, slope = reach * equation->source_slope;
    const double weight = update->anchor_weight;
    const double *opening = x->opening + row->cell[0], *inverse = x->inverse_measure + row->cell[0];
    const double *f = equation->values + row->at, *anchor = blended ? update->anchor + row->at : f;
    double *result = update->result + row->at;
    for (int i = 0; i < n; i += HALF_WIDTH) {
        /* The processor's own prefetcher loses the streams between rows. */
        __builtin_prefetch(f + i + sz + sy);
        __builtin_prefetch(result + i + sy, 1);
        /* Rows are padded, so the last vector may be read whole. */
        const Doubles own = whole(f + i);
        Doubles axial = whole(opening + i) * (whole(f + i - 1) - own);
        axial = doubles_multiply_add(whole(opening + i + 1), whole(f + i + 1) - own, axial);
        Doubles change = doubles_multiply_add(doubles_all(slope), own, doubles_all(source));
        change = doubles_multiply_add(doubles_all(south), whole(f + i - sy) - own, change);
        change = doubles_multiply_add(doubles_all(north), whole(f + i + sy) - own, change);
        if (solid) {
            change = doubles_multiply_add(doubles_all(below), whole(f + i - sz) - own, change);
            change = doubles_multiply_add(doubles_all(above), whole(f + i + sz) - own, change);
        }
        Doubles advanced = own + doubles_multiply_add(along * whole(inverse + i), axial, change);
        if (blended)
            advanced += weight * (whole(anchor + i) - advanced);
        doubles_store(result + i, advanced, lesser_int(HALF_WIDTH, n - i));
    }
}

static void conduct_through_edges(const Update *update, const Row *row)
{
    const Equation *equation = update->equation;
    for (const Edge *edge = equation->edges; edge < equation->edges + SIDES; edge++) {
        const Contact contact = edge->insulated ? (Contact){0} : edge_contact(edge, row);
        if (contact.count == 0)
            continue;
        const double share =
            (1 - update->anchor_weight) * update->step / equation->capacity * edge->exposure;
        const double *f = equation->values + row->at + contact.first;
        const double *supply = edge->supply + contact.face,
                     *conductance = edge->conductance + contact.face;
        double *result = update->result + row->at + contact.first;
        for (int i = 0; i < contact.count; i++)
            result[i] += share * (supply[i] - conductance[i] * f[i]);
    }
}

static void conduction_row(const void *context, const Row *row)
{
    const Update *update = context;
    if (update->anchor)
        conduct(update, row, true, true);
    else if (update->equation->grid->block.dimensions == AXES)
        conduct(update, row, true, false);
    else
        conduct(update, row, false, false);
    conduct_through_edges(update, row);
}

void explicit_update(Equation *equation, double step, double anchor_weight, const double *anchor,
                     double *result)
{
    if (equation->open) {
        slivers_update(equation, step, result);
        if (anchor)
            vector_combine(&equation->grid->block, result, 1 - anchor_weight, result, anchor_weight,
                           anchor);
        return;
    }
    const bool plain =
        !equation->carrier && !equation->link[0] && !equation->capacity_at && !equation->source_at;
    equation_sweep(equation, plain ? conduction_row : update_row,
                   &(Update){equation, step, anchor_weight, anchor, result}, NULL, 0);
}
