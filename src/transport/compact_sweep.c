/* The two schemes along a line, in the coordinate of mass, where the ratio only translates. */
#include "transport/compact.h"

#include "transport/gains.h"

#include <math.h>

/* CABARET's extrapolation follows a characteristic through the cell. There is none beside a wall or
 * a point of stagnation, where less than this share of the outflow enters. */
static const double LEAST_THROUGHFLOW = 0.25;

/* Of its mass before a sweep, what a cell keeps if the flow would empty it. */
static const double LEAST_REMAINDER = 1e-6;

/* The cell upwind of a face. */
typedef struct {
    double far, mean, near;   /* on its other face, over it, and on this face */
    double entering, leaving; /* through those faces, as shares of its mass */
    double behind, ahead;     /* the means of its neighbours */
    bool is_last;             /* nothing lies ahead */
} Donor;

typedef struct {
    double carried, next;
} Crossing;

/* Rogov's scheme moves the parabola that has the cell's mean and its two end values. */
ALWAYS_INLINE Crossing bicompact_crossing(Donor cell)
{
    const double k = cell.leaving, far = cell.far - cell.mean, near = cell.near - cell.mean;
    return (Crossing){cell.mean + (1 - k) * ((1 - k) * near - k * far),
                      cell.mean + k * (3 * k - 2) * far + (1 - k) * (1 - 3 * k) * near};
}

/* Passes on any excess of the cell over its neighbours: what crosses lies between the two cells,
 * and what stays behind lies between the cell and the one before. */
ALWAYS_INLINE double bounded_crossing(Donor cell, double carried)
{
    const double outflow = cell.leaving + greater(-cell.entering, 0);
    const double room = (cell.mean - cell.behind) * greater(1 - outflow, 0);
    const double wanted = carried - cell.mean;
    double change = wanted * room > 0 ? wanted : 0;
    if (fabs(change) * outflow > fabs(room))
        change = room / outflow;
    const double rise = cell.is_last ? change : cell.ahead - cell.mean;
    return cell.mean + confined(change, lesser(rise, 0), greater(rise, 0));
}

/* Goloviznin's: half a step for the cell, then extrapolation through it, clipped to its range. */
ALWAYS_INLINE Crossing cabaret_crossing(Donor cell)
{
    const double gain =
        cell.entering * (cell.far - cell.mean) - cell.leaving * (cell.near - cell.mean);
    const double halfway = cell.mean + gain / (2 + cell.entering - cell.leaving);
    const double free = cell.entering > LEAST_THROUGHFLOW * cell.leaving
                            ? 2 * halfway - cell.far
                            : bicompact_crossing(cell).next;
    const double next = confined(free, lesser(lesser(cell.far, cell.near), cell.mean),
                                 greater(greater(cell.far, cell.near), cell.mean));
    return (Crossing){bounded_crossing(cell, (cell.near + next) / 2), next};
}

typedef struct {
    Pass pass;
    ptrdiff_t stride;
    double share; /* of the step */
    double *cells, *faces;
    const double *mass, *swept;
} Lines;

static void gather_row(const void *context, const Row *row)
{
    const Pass *pass = context;
    const Compact *scheme = pass->scheme;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        scheme->line_mass[at] = compact_sum_round(scheme->block, scheme->mass + at, pass->kind);
        scheme->line_swept[at] =
            compact_sum_round(scheme->block, scheme->swept[pass->axis] + at, pass->kind);
    }
}

ALWAYS_INLINE Donor donor_of(const Lines *lines, ptrdiff_t face, bool forward, bool is_last)
{
    const ptrdiff_t downwind = forward ? lines->stride : -lines->stride;
    const ptrdiff_t cell = forward ? face - lines->stride : face;
    const double scale = (forward ? lines->share : -lines->share) / lines->mass[cell];
    return (Donor){.far = lines->faces[face - downwind],
                   .mean = lines->cells[cell],
                   .near = lines->faces[face],
                   .entering = scale * lines->swept[face - downwind],
                   .leaving = scale * lines->swept[face],
                   .behind = lines->cells[cell - downwind],
                   .ahead = lines->cells[cell + downwind],
                   .is_last = is_last};
}

static void face_row(const void *context, const Row *row)
{
    const Lines *lines = context;
    const Compact *scheme = lines->pass.scheme;
    const int axis = lines->pass.axis;
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const int face = row->cell[axis] + (axis == 0 ? i : 0);
        const bool forward = lines->swept[at] > 0;
        Crossing crossing = {0, lines->faces[at]};
        if (lines->swept[at] != 0 && face_is_on_side(scheme->block, axis, face, !forward)) {
            crossing =
                (Crossing){lines->cells[forward ? at - lines->stride : at], scheme->next[at]};
        } else if (lines->swept[at] != 0) {
            const Donor cell =
                donor_of(lines, at, forward, face_is_on_side(scheme->block, axis, face, forward));
            crossing = scheme->cabaret ? cabaret_crossing(cell) : bicompact_crossing(cell);
        }
        scheme->carried[at] = crossing.carried;
        scheme->next[at] = crossing.next;
    }
}

static void cell_row(const void *context, const Row *row)
{
    const Lines *lines = context;
    const Compact *scheme = lines->pass.scheme;
    const ptrdiff_t s = lines->stride;
    const double *carried = scheme->carried + row->at, *swept = lines->swept + row->at;
    const double *mass = lines->mass + row->at, share = lines->share;
    double *cells = lines->cells + row->at, after[ROW_MAX];
#pragma omp simd
    for (int i = 0; i < row->n; i++) {
        const double in = share * swept[i], out = share * swept[i + s];
        const double gain = in * (carried[i] - cells[i]) - out * (carried[i + s] - cells[i]);
        const double left = mass[i] + (in - out);
        after[i] = greater(left, LEAST_REMAINDER * mass[i]);
        cells[i] += (gain + (left - after[i]) * cells[i]) / after[i];
    }
    for (int i = 0; lines->pass.kind == 0 && i < row->n; i++)
        scheme->mass[row->at + i] = after[i];
}

static void sweep_lines(Compact *scheme, Pass pass)
{
    const Block *block = &scheme->grids[pass.kind].block;
    double **faces = &scheme->points[pass.kind | 1 << pass.axis];
    const Lines lines = {.pass = pass,
                         .stride = block->stride[pass.axis],
                         .share = (pass.to - pass.from) / 2.0,
                         .cells = scheme->points[pass.kind],
                         .faces = *faces,
                         .mass = pass.kind ? scheme->line_mass : scheme->mass,
                         .swept = pass.kind ? scheme->line_swept : scheme->swept[pass.axis]};
    Box box = block_box(block), wider = box;
    box.high[pass.axis]++;
    wider.low[pass.axis]--;
    wider.high[pass.axis] += 2;
    if (pass.kind)
        sweep_box(block, wider, gather_row, &pass);
    compact_close_lines(&pass);
    sweep_box(block, box, face_row, &lines);
    if (pass.kind == 0 && scheme->field.meter)
        gains_of_swept(block, pass.axis, lines.swept, scheme->carried,
                       lines.share * scheme->field.equation->capacity, scheme->field.meter);
    sweep(block, cell_row, &lines);
    *faces = scheme->next;
    scheme->next = lines.faces;
    compact_exchange(scheme, lines.cells);
    compact_exchange(scheme, *faces);
}

void compact_sweep(Compact *scheme, int axis, int from, int to)
{
    compact_exchange(scheme, scheme->mass);
    /* The cells come last, since they change the mass. */
    for (int kind = (1 << scheme->block->dimensions) - 1; kind >= 0; kind--)
        if (!kind_has(kind, axis))
            sweep_lines(scheme, (Pass){scheme, axis, kind, from, to});
}
