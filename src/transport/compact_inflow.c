/* What enters through the boundary during a sweep.
 *
 * Within a split step, the field is ahead of the given value in some terms and behind it in others.
 * Feeding in the given value itself would leave an error of first order in the first cells. */
#include "transport/compact.h"

#include "grid/vector.h"

#include <math.h>

typedef struct {
    const Compact *scheme;
    const Edge *edge;
    int moment;
} Noting;

static void note_row(const void *context, const Row *row)
{
    const Noting *job = context;
    const Compact *scheme = job->scheme;
    const Edge *edge = job->edge;
    const size_t face = edge_contact(edge, row).face;
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t ghost = row->at + i + edge->outward;
        const double cell = scheme->field.equation->values[row->at + i];
        scheme->given[job->moment][ghost] = edge->weight[face + i] * cell + edge->offset[face + i];
        if (job->moment == 1)
            scheme->weight[ghost] = edge->weight[face + i];
        for (int moment = 0; job->moment == MOMENTS - 1 && moment < MOMENTS; moment++)
            scheme->given[moment][ghost] -= scheme->weight[ghost] * cell;
    }
}

void compact_note_inflow(Compact *scheme, int moment)
{
    const Equation *equation = scheme->field.equation;
    for (const Edge *edge = equation->edges; edge < equation->edges + SIDES; edge++)
        if (edge->count > 0)
            sweep_box(scheme->block, edge->box, note_row, &(Noting){scheme, edge, moment});
    if (moment < MOMENTS - 1 || scheme->block->dimensions == 1)
        return;
    compact_exchange(scheme, scheme->weight);
    for (int m = 0; m < MOMENTS; m++)
        compact_exchange(scheme, scheme->given[m]);
}

/* The end of a line: the indices of its ghost, and the places of that, its face and its cell. */
typedef struct {
    int index[AXES];
    ptrdiff_t ghost, face, cell;
} End;

/* The trapezium rule is CABARET's own, and keeps bounds. The other integrates a parabola. */
static double mean_inflow(const Pass *pass, const double value[MOMENTS])
{
    if (pass->scheme->cabaret)
        return (value[pass->from] + value[pass->to]) / 2;
    const double bend = value[0] - 2 * value[1] + value[2];
    return (value[pass->from] + value[pass->to]) / 2 - bend / (pass->to - pass->from == 2 ? 3 : 12);
}

/* What the sweeps along later axes will take from the face's value in the whole step. */
static double transverse_loss(const Pass *pass, const End *end)
{
    const Compact *scheme = pass->scheme;
    double loss = 0;
    for (int b = pass->axis + 1; b < scheme->block->dimensions; b++) {
        const ptrdiff_t stride = scheme->block->stride[b];
        const double *rim = scheme->points[1 << pass->axis | 1 << b] + end->face;
        const double *swept = scheme->swept[b] + end->cell;
        loss += (swept[0] + swept[stride]) / 2 * (rim[stride] - rim[0]);
    }
    return loss / scheme->mass[end->cell];
}

/* Of the end's cell and its neighbours along the boundary, or else of what enters those. */
static Range range_along_side(const Pass *pass, const End *end, bool entering)
{
    const Compact *scheme = pass->scheme;
    const Block *block = scheme->block;
    const double *cell = scheme->points[0] + end->cell;
    Range range = {*cell, *cell};
    for (int side = 0; side < 2 * block->dimensions; side++) {
        const int b = side_axis(side), upper = side_is_upper(side);
        if (b == pass->axis || face_is_on_side(block, b, end->index[b] + upper, upper))
            continue;
        const ptrdiff_t step = upper ? block->stride[b] : -block->stride[b];
        const ptrdiff_t ghost = end->ghost + step;
        const double other =
            entering ? scheme->weight[ghost] * *cell + scheme->given[1][ghost] : cell[step];
        range = (Range){lesser(range.least, other), greater(range.most, other)};
    }
    return range;
}

/* How far both halves' inflows can shift and stay among the values round them. */
static double room_to_shift(const Pass *pass, const End *end, const double value[MOMENTS])
{
    const Range range = range_along_side(pass, end, true);
    const double early = (value[0] + value[1]) / 2, late = (value[1] + value[2]) / 2;
    return greater(lesser(range.most - greater(early, late), lesser(early, late) - range.least), 0);
}

/* Where nothing enters, the value that a cell may approach without becoming a new extremum. */
static double closed_end_bound(const Pass *pass, const End *end)
{
    const Compact *scheme = pass->scheme;
    if (pass->kind != 0)
        return scheme->points[pass->kind | 1 << pass->axis][end->face];
    const Range range = range_along_side(pass, end, false);
    return confined(scheme->points[1 << pass->axis][end->face], range.least, range.most);
}

/* The mean lead over the given value during half a sweep. The second half takes back what the
 * first let in, so that the step's inflow is the given one. */
static double half_sweep_shift(const Pass *pass, const End *end, const double value[MOMENTS],
                               double lead)
{
    double *shift = &pass->scheme->shift[end->ghost];
    if (pass->from > 0)
        return -*shift;
    const double room = pass->scheme->cabaret ? room_to_shift(pass, end, value) : INFINITY;
    *shift = confined((lead + transverse_loss(pass, end) / 2) / 2, -room, room);
    return *shift;
}

static void let_in(const Pass *pass, const End *end)
{
    const Compact *scheme = pass->scheme;
    double *cells = scheme->points[pass->kind];
    double *face = scheme->points[pass->kind | 1 << pass->axis] + end->face;
    const double weight = compact_interpolate(scheme, scheme->weight, pass->kind, end->index);
    double value[MOMENTS];
    for (int m = 0; m < MOMENTS; m++)
        value[m] = weight * cells[end->cell] +
                   compact_interpolate(scheme, scheme->given[m], pass->kind, end->index);

    /* The last sweep along this axis left the given value on the face. The splitting is symmetric,
     * so half of what other terms have added since then belongs to the time before. */
    const bool first = scheme->steps_taken == 0 && pass->from == 0;
    const double lead = (*face - value[pass->from]) / (first ? 1 : 2);
    *face = value[pass->from] + lead;
    scheme->next[end->face] = value[pass->to];
    cells[end->ghost] = mean_inflow(pass, value);
    if (pass->kind == 0 && pass->to - pass->from == 1)
        cells[end->ghost] += (1 - weight) * half_sweep_shift(pass, end, value, lead);
}

typedef struct {
    const Pass *pass;
    bool upper;
} Closing;

static void close_row(const void *context, const Row *row)
{
    const Closing *job = context;
    const Pass *pass = job->pass;
    const Compact *scheme = pass->scheme;
    const int outward = job->upper ? 1 : -1;
    double *cells = scheme->points[pass->kind];
    for (int i = 0; i < row->n; i++) {
        End end = {.index = {row->cell[0] + i, row->cell[1], row->cell[2]}, .cell = row->at + i};
        end.index[pass->axis] += outward;
        end.ghost = end.cell + outward * scheme->block->stride[pass->axis];
        end.face = job->upper ? end.ghost : end.cell;
        const double *swept = scheme->swept[pass->axis] + end.face;
        if (outward * compact_sum_round(scheme->block, swept, pass->kind) < 0)
            let_in(pass, &end);
        else
            cells[end.ghost] = closed_end_bound(pass, &end);
    }
}

void compact_close_lines(const Pass *pass)
{
    const Block *block = &pass->scheme->grids[pass->kind].block;
    for (int upper = 0; upper < 2; upper++)
        if (block_touches(block, side_of(pass->axis, upper)))
            sweep_box(block, block_side_box(block, side_of(pass->axis, upper)), close_row,
                      &(Closing){pass, upper});
}
