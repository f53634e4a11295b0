/* One rank's box of cells: its indices, its layout in memory and its neighbours. */
#pragma once

#include "base/arena.h"
#include "grid/team.h"

#include <stddef.h>

enum { AXES = 3, SIDES = 6, GHOSTS = 2, NO_RANK = -1 };

/* Sides are numbered x_min, x_max, y_min, ... */
static inline int side_of(int axis, bool upper)
{
    return 2 * axis + upper;
}

static inline int side_axis(int side)
{
    return side / 2;
}

static inline bool side_is_upper(int side)
{
    return side % 2;
}

/* Local indices from `low` up to but not including `high`. */
typedef struct {
    int low[AXES], high[AXES];
} Box;

typedef struct {
    const Team *team;
    int dimensions;
    int64_t cells[AXES]; /* of the whole domain; 1 along an unused axis */
    int64_t first[AXES]; /* the global index of local cell 0 */
    int n[AXES];
    bool periodic[AXES];
    int ranks[AXES], place[AXES]; /* the process grid, and this rank in it */
    bool pipelined;               /* the process grid is chosen for wavefronts too */
    int slab_axis;                /* 0, or 1 + the axis along which it is best cut alone */
    ptrdiff_t stride[AXES];       /* 0 along an unused axis, so that differences along it vanish */
    ptrdiff_t origin;             /* elements before cell (0, 0, 0) */
    size_t size;                  /* elements in a field, ghosts and padding included */
    size_t threaded_cells;        /* sweeps of fewer cells use one thread; 0 for the usual limit */
} Block;

/* Sets stride, origin and size from n: GHOSTS layers all round, one more above for the last face,
 * and rows that start on a cache line. */
void block_lay_out(Block *block);

/* A zeroed field, as a pointer to cell (0, 0, 0), or NULL. */
double *block_field(const Block *block, Arena *arena);

/* The rank at an offset of -1, 0 or 1 along each axis, or NO_RANK beyond the domain. */
int block_neighbour(const Block *block, const int offset[AXES]);

static inline ptrdiff_t block_index(const Block *block, int i, int j, int k)
{
    return i + j * block->stride[1] + k * block->stride[2];
}

static inline Box block_box(const Block *block)
{
    return (Box){{0, 0, 0}, {block->n[0], block->n[1], block->n[2]}};
}

static inline int64_t block_total_cells(const Block *block)
{
    return block->cells[0] * block->cells[1] * block->cells[2];
}

/* Whether the domain has a boundary on this side. */
static inline bool block_has_side(const Block *block, int side)
{
    return side_axis(side) < block->dimensions && !block->periodic[side_axis(side)];
}

/* Whether this block lies against that boundary. */
static inline bool block_touches(const Block *block, int side)
{
    int axis = side_axis(side);
    return block_has_side(block, side) &&
           block->place[axis] == (side_is_upper(side) ? block->ranks[axis] - 1 : 0);
}

/* The layer of cells against a side; empty unless the block touches it. */
Box block_side_box(const Block *block, int side);

static inline size_t box_size(Box box)
{
    size_t size = 1;
    for (int a = 0; a < AXES; a++)
        size *= box.high[a] > box.low[a] ? (size_t)(box.high[a] - box.low[a]) : 0;
    return size;
}

/* Cuts the cells of `outer` that are not in `inner` into boxes, and returns how many. */
int box_shell(Box outer, Box inner, Box pieces[SIDES]);

/* The place of a cell in an array that covers the box alone, x fastest. */
static inline size_t box_index(Box box, int i, int j, int k)
{
    size_t nx = (size_t)(box.high[0] - box.low[0]), ny = (size_t)(box.high[1] - box.low[1]);
    return (size_t)(i - box.low[0]) +
           nx * ((size_t)(j - box.low[1]) + ny * (size_t)(k - box.low[2]));
}

/* The inverse of box_index. */
static inline void box_cell(Box box, size_t index, int cell[AXES])
{
    for (int a = 0; a < AXES; a++) {
        size_t extent = (size_t)(box.high[a] - box.low[a]);
        cell[a] = box.low[a] + (int)(index % extent);
        index /= extent;
    }
}

/* Nothing varies along a periodic axis of one cell. */
static inline bool block_varies_along(const Block *block, int axis)
{
    return axis < block->dimensions && !(block->periodic[axis] && block->cells[axis] == 1);
}
