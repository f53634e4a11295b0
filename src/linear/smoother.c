/* Red-black relaxation. Whole vectors are computed, and only one colour's lanes are stored.
 *
 * Cells of one colour meet across the seam of an odd period. They see each other through ghosts
 * however the cells are shared out, so each takes the other's old value and the bits agree. */
#include "base/lanes.h"
#include "grid/chain.h"
#include "linear/level.h"

enum { SWEEPS = 2 /* of both colours, on the way down and again on the way up */ };

typedef enum { TASK_DIAGONAL, TASK_BEGIN, TASK_RELAX, TASK_RESIDUAL } Task;

/* What a row reads. */
typedef struct {
    Mask coloured;
    const float *x, *b;
    float relaxation;
    const float *link[SIDES], *flux[SIDES], *sink; /* stored */
    const float *conductance, *measure;            /* separable, along x */
    float factor[SIDES], capacity, across;         /* and what they are multiplied by */
    ptrdiff_t step[SIDES];
} Stencil;

typedef struct {
    Floats diagonal, image;
} Terms;

typedef struct {
    const Level *level;
    int colour;
} Pass;

ALWAYS_INLINE Stencil stencil_of(const Pass *pass, const Row *row, int dimensions, Form form)
{
    const Level *level = pass->level;
    const int *cell = row->cell;
    const int64_t *first = level->grid.block.first;
    const int64_t parity = first[0] + first[1] + first[2] + cell[0] + cell[1] + cell[2];
    const ptrdiff_t at = level_index(level, row);
    Stencil s = {.x = level->x + at,
                 .b = level->b + at,
                 .relaxation = level->relaxation,
                 .coloured = lanes_alternate((int)((parity + pass->colour) & 1))};
    if (form == FORM_SEPARABLE) {
        s.conductance = level->conductance[0] + cell[0];
        s.measure = level->measure[0] + cell[0];
        s.factor[0] = level->measure[1][cell[1]] * level->measure[2][cell[2]];
        s.across = s.capacity = level->capacity * s.factor[0];
    } else {
        s.sink = level->sink + at;
    }
#pragma GCC unroll 6
    for (int side = 0; side < 2 * dimensions; side++) {
        int a = side_axis(side), upper = side_is_upper(side);
        ptrdiff_t stride = a == 0 ? 1 : level->grid.block.stride[a];
        s.step[side] = upper ? stride : -stride;
        if (form != FORM_SEPARABLE)
            s.link[side] = level->link[a] + at + upper * stride;
        if (form == FORM_CARRIED)
            s.flux[side] = level->flux[a] + at + upper * stride;
        if (form == FORM_SEPARABLE && a > 0) {
            s.factor[side] =
                level->conductance[a][cell[a] + upper] * level->measure[3 - a][cell[3 - a]];
            s.across += s.factor[side];
        }
    }
    return s;
}

/* Links multiply differences, so that a large, smooth x costs the residual no digits. */
ALWAYS_INLINE Terms separable_terms(const Stencil *s, const float *x, int i, int dimensions)
{
    Floats own = lanes_load(x + i), measure = lanes_load(s->measure + i);
    Floats lower = lanes_load(s->conductance + i), upper = lanes_load(s->conductance + i + 1);
    Floats along = lower * (own - lanes_load(x + i - 1)) + upper * (own - lanes_load(x + i + 1));
    Floats across = s->capacity * own;
#pragma GCC unroll 4
    for (int side = 2; side < 2 * dimensions; side++)
        across += s->factor[side] * (own - lanes_load(x + i + s->step[side]));
    return (Terms){s->factor[0] * (lower + upper) + measure * s->across,
                   s->factor[0] * along + measure * across};
}

ALWAYS_INLINE Terms stored_terms(const Stencil *s, const float *x, int i, int dimensions, Form form)
{
    Floats own = lanes_load(x + i), diagonal = lanes_load(s->sink + i), image = diagonal * own;
#pragma GCC unroll 6
    for (int side = 0; side < 2 * dimensions; side++) {
        Floats link = lanes_load(s->link[side] + i);
        if (form == FORM_CARRIED) {
            Floats flux = lanes_load(s->flux[side] + i);
            link += lanes_positive_part(side_is_upper(side) ? -flux : flux);
        }
        diagonal += link;
        image += link * (own - lanes_load(x + i + s->step[side]));
    }
    return (Terms){diagonal, image};
}

/* A cell with no diagonal is a hole, and stays at zero. */
ALWAYS_INLINE Floats outcome(const Stencil *s, int i, Task task, int dimensions, Form form)
{
    Terms terms = form == FORM_SEPARABLE ? separable_terms(s, s->x, i, dimensions)
                                         : stored_terms(s, s->x, i, dimensions, form);
    if (task == TASK_DIAGONAL)
        return terms.diagonal;
    Mask present = terms.diagonal != 0;
    Floats b = lanes_load(s->b + i), own = lanes_load(s->x + i);
    if (task == TASK_RESIDUAL)
        return lanes_where(present, b - terms.image);
    Floats weight = s->relaxation / terms.diagonal;
    if (task == TASK_BEGIN)
        return lanes_where(present & s->coloured, b * weight);
    return lanes_select(s->coloured, lanes_where(present, own + (b - terms.image) * weight), own);
}

ALWAYS_INLINE void compute(const Pass *pass, const Row *row, float *out, Task task, int dimensions,
                           Form form)
{
    const Stencil stencil = stencil_of(pass, row, dimensions, form);
    /* Each store waits a turn, or the next vector's loads would stall on it. */
    Floats values = outcome(&stencil, 0, task, dimensions, form);
    const int n = row->n;
    int i = 0;
    for (; i + WIDTH < n; i += WIDTH) {
        Floats next = outcome(&stencil, i + WIDTH, task, dimensions, form);
        lanes_store(out + i, values);
        values = next;
    }
    lanes_store_first(out + i, values, task == TASK_DIAGONAL ? WIDTH : n - i);
}

ALWAYS_INLINE void compute_in_form(const Pass *pass, const Row *row, float *out, Task task,
                                   int dimensions)
{
    if (pass->level->form == FORM_SEPARABLE)
        compute(pass, row, out, task, dimensions, FORM_SEPARABLE);
    else if (pass->level->form == FORM_STORED)
        compute(pass, row, out, task, dimensions, FORM_STORED);
    else
        compute(pass, row, out, task, dimensions, FORM_CARRIED);
}

ALWAYS_INLINE void compute_row(const Pass *pass, const Row *row, float *out, Task task)
{
    if (pass->level->grid.block.dimensions == 3)
        compute_in_form(pass, row, out, task, 3);
    else if (pass->level->grid.block.dimensions == 2)
        compute_in_form(pass, row, out, task, 2);
    else
        compute_in_form(pass, row, out, task, 1);
}

static void begin_row(const void *context, const Row *row)
{
    const Pass *pass = context;
    compute_row(pass, row, pass->level->x + row->at, TASK_BEGIN);
}

static void relax_row(const void *context, const Row *row)
{
    const Pass *pass = context;
    compute_row(pass, row, pass->level->x + row->at, TASK_RELAX);
}

static void residual_row(const void *context, const Row *row)
{
    const Pass *pass = context;
    compute_row(pass, row, pass->level->residual + row->at, TASK_RESIDUAL);
}

/* After the first stage, the colours alternate from 1. The residual may follow. */
static void smooth(const Level *level, Stage first, int half_sweeps, bool residual)
{
    const Pass colours[2] = {{level, 0}, {level, 1}};
    Stage stages[4 * SWEEPS] = {first};
    int count = 1;
    for (; count <= half_sweeps; count++)
        stages[count] = (Stage){relax_row, &colours[count % 2]};
    if (residual)
        stages[count++] = (Stage){residual_row, colours};
    sweep_chain(&level->grid.block, level->halo, level->x, stages, count);
}

void smoother_descend(const Level *level)
{
    smooth(level, (Stage){begin_row, &(Pass){level, 0}}, 2 * SWEEPS - 1, true);
}

void smoother_ascend(const Level *level, RowKernel *correct)
{
    smooth(level, (Stage){correct, level}, 2 * SWEEPS, false);
}

void smoother_solve(const Level *level)
{
    smooth(level, (Stage){begin_row, &(Pass){level, 0}}, level->next ? 4 * SWEEPS - 2 : 0, false);
}

void smoother_diagonal(const Level *level, const Row *row, float *diagonal)
{
    compute_row(&(Pass){level, 0}, row, diagonal, TASK_DIAGONAL);
}
