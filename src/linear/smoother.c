/* Red-black relaxation. Whole vectors are computed, and only one colour's lanes are stored.
 *
 * Cells of one colour meet across the seam of an odd period. They see each other through ghosts
 * however the cells are shared out, so each takes the other's old value and the bits agree. */
#include "linear/level.h"

typedef enum { TASK_DIAGONAL, TASK_BEGIN, TASK_RELAX, TASK_RESIDUAL } Task;

/* The coefficients along a row. */
typedef struct {
    const float *link[SIDES], *flux[SIDES], *sink; /* stored */
    const float *conductance, *measure;            /* separable, along x */
    float factor[SIDES], capacity, across;         /* and what they are multiplied by */
    ptrdiff_t step[SIDES];
} Stencil;

typedef struct {
    float diagonal, image;
} Terms;

typedef struct {
    const Level *level;
    int colour;
} Pass;

ALWAYS_INLINE Stencil stencil_of(const Level *level, const Row *row, int dimensions, Form form)
{
    Stencil s = {0};
    const int *cell = row->cell;
    const ptrdiff_t at = level_index(level, row);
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
    float lower = s->conductance[i], upper = s->conductance[i + 1];
    float along = lower * (x[i] - x[i - 1]) + upper * (x[i] - x[i + 1]);
    float across = s->capacity * x[i];
#pragma GCC unroll 4
    for (int side = 2; side < 2 * dimensions; side++)
        across += s->factor[side] * (x[i] - x[i + s->step[side]]);
    return (Terms){s->factor[0] * (lower + upper) + s->measure[i] * s->across,
                   s->factor[0] * along + s->measure[i] * across};
}

ALWAYS_INLINE Terms stored_terms(const Stencil *s, const float *x, int i, int dimensions, Form form)
{
    float diagonal = s->sink[i], image = diagonal * x[i];
#pragma GCC unroll 6
    for (int side = 0; side < 2 * dimensions; side++) {
        float link = s->link[side][i];
        if (form == FORM_CARRIED) {
            float inflow = side_is_upper(side) ? -s->flux[side][i] : s->flux[side][i];
            link += inflow > 0 ? inflow : 0;
        }
        diagonal += link;
        image += link * (x[i] - x[i + s->step[side]]);
    }
    return (Terms){diagonal, image};
}

/* A cell with no diagonal is a hole, and stays at zero. */
ALWAYS_INLINE float outcome(const Stencil *s, const float *x, const float *b, int i,
                            float relaxation, Task task, int dimensions, Form form)
{
    Terms terms = form == FORM_SEPARABLE ? separable_terms(s, x, i, dimensions)
                                         : stored_terms(s, x, i, dimensions, form);
    if (task == TASK_DIAGONAL)
        return terms.diagonal;
    float residual = task == TASK_BEGIN ? b[i] : b[i] - terms.image;
    if (task == TASK_RESIDUAL)
        return terms.diagonal != 0 ? residual : 0;
    float change = residual * (relaxation / terms.diagonal);
    float value = task == TASK_BEGIN ? change : x[i] + change;
    return terms.diagonal != 0 ? value : 0;
}

ALWAYS_INLINE void compute(const Level *level, const Row *row, float *out, Task task,
                           int dimensions, Form form)
{
    const Stencil stencil = stencil_of(level, row, dimensions, form);
    const ptrdiff_t at = level_index(level, row);
    const float *x = level->x + at, *b = level->b + at, relaxation = level->relaxation;
    const int n = whole_vectors(row->n);
#pragma omp simd
    for (int i = 0; i < n; i++)
        out[i] = outcome(&stencil, x, b, i, relaxation, task, dimensions, form);
}

ALWAYS_INLINE void compute_in_form(const Level *level, const Row *row, float *out, Task task,
                                   int dimensions)
{
    if (level->form == FORM_SEPARABLE)
        compute(level, row, out, task, dimensions, FORM_SEPARABLE);
    else if (level->form == FORM_STORED)
        compute(level, row, out, task, dimensions, FORM_STORED);
    else
        compute(level, row, out, task, dimensions, FORM_CARRIED);
}

ALWAYS_INLINE void compute_row(const Level *level, const Row *row, float *out, Task task)
{
    if (level->grid.block.dimensions == 3)
        compute_in_form(level, row, out, task, 3);
    else if (level->grid.block.dimensions == 2)
        compute_in_form(level, row, out, task, 2);
    else
        compute_in_form(level, row, out, task, 1);
}

static int first_colour(const Level *level, const Row *row)
{
    const int64_t *first = level->grid.block.first;
    return (int)((first[0] + first[1] + first[2] + row->cell[0] + row->cell[1] + row->cell[2]) & 1);
}

static void begin_row(const void *context, const Row *row)
{
    const Level *level = context;
    _Alignas(64) float values[ROW_MAX];
    compute_row(level, row, values, TASK_BEGIN);
    float *x = level->x + row->at;
    const int count = row->n, n = whole_vectors(count), skipped = first_colour(level, row);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        float value = values[i];
        value = (i + skipped) & 1 ? 0 : value;
        if (i < count)
            x[i] = value;
    }
}

static void relax_row(const void *context, const Row *row)
{
    const Pass *pass = context;
    _Alignas(64) float values[ROW_MAX];
    compute_row(pass->level, row, values, TASK_RELAX);
    float *x = pass->level->x + row->at;
    const int count = row->n, n = whole_vectors(count);
    const int skipped = first_colour(pass->level, row) ^ pass->colour;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        float value = values[i];
        if ((i < count) & (((i + skipped) & 1) == 0))
            x[i] = value;
    }
}

static void residual_row(const void *context, const Row *row)
{
    const Level *level = context;
    _Alignas(64) float values[ROW_MAX];
    compute_row(level, row, values, TASK_RESIDUAL);
    float *residual = level->residual + row->at;
    const int count = row->n, n = whole_vectors(count);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        float value = values[i];
        if (i < count)
            residual[i] = value;
    }
}

void smoother_begin(const Level *level)
{
    sweep(&level->grid.block, begin_row, level);
}

void smoother_relax(const Level *level, int colour)
{
    sweep_overlapped(&level->grid.block, level->halo, level->x, relax_row, &(Pass){level, colour});
}

void smoother_residual(const Level *level)
{
    sweep_overlapped(&level->grid.block, level->halo, level->x, residual_row, level);
}

void smoother_diagonal(const Level *level, const Row *row, float *diagonal)
{
    compute_row(level, row, diagonal, TASK_DIAGONAL);
}
