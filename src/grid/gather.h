/* Moves a single-precision field between two ways of sharing the same cells among ranks. */
#pragma once

#include "grid/grid.h"

/* A process grid on the first ranks of a team. Along each axis, place p has the cells from
 * starts[p] up to starts[p + 1]. */
typedef struct {
    int ranks[AXES];
    int64_t *starts[AXES];
} Shares;

/* As even as can be. False, here and below, if memory ran out. */
bool shares_even(Shares *shares, const int64_t cells[AXES], const int ranks[AXES], Arena *arena);

bool shares_of_grid(Shares *shares, const Grid *grid, Arena *arena);

static inline int shares_rank_count(const Shares *shares)
{
    return shares->ranks[0] * shares->ranks[1] * shares->ranks[2];
}

/* Sets all that tells which cells a block holds. A rank that is left out holds none. */
void shares_assign(const Shares *shares, Block *block);

typedef struct Gather Gather;

/* Local; NULL if memory ran out. The blocks must outlive the plan. */
Gather *gather_create(const Block *wide, const Shares *wide_shares, const Block *narrow,
                      const Shares *narrow_shares, Arena *arena);

/* Collective among the ranks that hold cells. The layer beyond an upper boundary travels too,
 * since it holds the values on the last faces. */
void gather_collect(Gather *gather, const float *wide, float *narrow);
void gather_spread(Gather *gather, const float *narrow, float *wide);
