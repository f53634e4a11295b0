/* Groups of cells that conduct alike and are joined, each about a tile of the grid in size or less.
 * Their numbers follow the tiles, and do not depend on the ranks. */
#pragma once

#include "linear/level.h"

enum {
    NO_CLUSTER = -1,
    MOST_CLUSTERS = 1 << 15,
    ALL_OCTAVES = 4096, /* only closed faces then part the cells of a tile */
};

typedef struct {
    const Level *level; /* the finest, with stored links; the fields here have its layout */
    int count;
    int *number;       /* of each cell, ghosts included; NO_CLUSTER if it has no links */
    ptrdiff_t *member; /* this rank's cells, cluster by cluster */
    size_t *start;     /* of each cluster's members, and of those after the last */
    double *terms;     /* a field for clusters_sum */
    Tally *tallies;
} Clusters;

/* A cell's face, seen from the cell. */
typedef struct {
    double link;
    ptrdiff_t beyond;
    bool inner; /* not on a boundary */
} Face;

static inline Face level_face(const Level *level, const int cell[AXES], int side)
{
    const Block *block = &level->grid.block;
    const int a = side_axis(side), upper = side_is_upper(side);
    const ptrdiff_t at = block_index(block, cell[0], cell[1], cell[2]), stride = block->stride[a];
    return (Face){level->link[a][at + upper * stride], upper ? at + stride : at - stride,
                  level->grid.axis[a].opening[cell[a] + upper] > 0};
}

/* All are collective, and all ranks fail alike. Cells conduct alike within a factor of 2^octaves.
 * False if there are too many clusters, or memory ran out. */
bool clusters_find(Clusters *clusters, const Level *finest, int octaves, Arena *arena);

/* Adds up `terms` over each cluster. */
void clusters_sum(const Clusters *clusters, double *sums);
