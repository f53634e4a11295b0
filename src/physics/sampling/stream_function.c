#include "physics/sampling/stream_function.h"

#include "case/case.h"
#include "grid/relay.h"

StreamFunction *stream_function_create(const Grid *cells, Arena *arena)
{
    StreamFunction *stream = arena_allocate(arena, 1, sizeof *stream);
    if (stream)
        stream->values = block_field(&cells->block, arena);
    return arena->exhausted ? NULL : stream;
}

/* What multiplies a velocity at a position along y: the radius, for Stokes's stream function. */
static double radius_or_one(const Grid *cells, double y)
{
    return cells->axis[1].radial ? y : 1;
}

static double row_height(const Grid *cells, int j)
{
    return cells->axis[1].width[j] * radius_or_one(cells, cells->axis[1].node[j]);
}

/* The volume that crosses a face, over its whole area. Beyond a side lies that side again. */
static double through(const FieldView *velocity, int i, int j)
{
    const Grid *grid = velocity->grid;
    if (!velocity->open)
        return velocity->values[block_index(&grid->block, i, j, 0)];
    const int inside = grid->axis[0].width[i] > 0 ? i : i < 0 ? i + 1 : i - 1;
    const double open = velocity->open[block_index(&grid->block, inside, j, 0)];
    return open > 0 ? open * velocity->passing[block_index(&grid->block, i, j, 0)] : 0;
}

/* A block holds corners -1 to n + 1 along each axis, so its corner n - 1 starts the next block. */
static void march_along_bottom(const Grid *cells, const FieldView *v, double *psi)
{
    const Block *block = &cells->block;
    const double *width = cells->axis[0].width, radius = radius_or_one(cells, cells->axis[1].from);
    bool continued = relay_receive(block, 0, &psi[-1], 1);
    if (!continued) {
        psi[-1] = through(v, -1, 0) * width[-1] * radius;
        psi[0] = 0;
    }
    for (int i = continued ? -1 : 0; i <= block->n[0]; i++)
        psi[i + 1] = psi[i] - through(v, i, 0) * width[i] * radius;
    relay_send(block, 0, &psi[block->n[0] - 1], 1);
}

/* Steps across row `j` of the cells. */
static void step_row(double *to, const double *from, const FieldView *u, int j, double height,
                     int count)
{
    for (int i = 0; i < count; i++)
        to[i] = from[i] + through(u, i - 1, j) * height;
}

/* `psi` points to corner -1 of row 0. */
static void march_upwards(const Grid *cells, const FieldView *u, double *psi)
{
    const Block *block = &cells->block;
    const ptrdiff_t up = block->stride[1];
    const int count = block->n[0] + 3;
    bool continued = relay_receive(block, 1, psi - up, count);
    if (!continued)
        step_row(psi - up, psi, u, -1, -row_height(cells, -1), count);
    for (int j = continued ? -1 : 0; j <= block->n[1]; j++)
        step_row(psi + (j + 1) * up, psi + j * up, u, j, row_height(cells, j), count);
    relay_send(block, 1, psi + (block->n[1] - 1) * up, count);
}

FieldView stream_function_view(StreamFunction *stream, Fields *fields)
{
    FieldView u = fields->view(fields->owner, FIELD_U), v = fields->view(fields->owner, FIELD_V);
    stream->corners = *u.grid;
    stream->corners.axis[1] = v.grid->axis[1];
    stream->corners.block.cells[1] = v.grid->block.cells[1];
    stream->corners.block.n[1] = v.grid->block.n[1];
    if (fields->cells->block.place[1] == 0)
        march_along_bottom(fields->cells, &v, stream->values);
    march_upwards(fields->cells, &u, stream->values - 1);
    return (FieldView){.grid = &stream->corners, .values = stream->values};
}
