/* The pockets of a passage: the groups of cells that open faces join. They are numbered in the
 * order of their first cells, so alike on any decomposition. Collective unless marked. */
#pragma once

#include "geometry/geometry.h"

enum { NO_POCKET = -1 };

typedef struct {
    const Geometry *passage;
    int count;
    int *number;         /* of each own cell; NULL if there is only one pocket */
    const double *first; /* then the index of each pocket's first cell in the whole grid */
    Tally *tallies;      /* one a pocket, for pocket_map_integrate */
} PocketMap;

bool pocket_map_create(PocketMap *map, const Geometry *passage, Arena *arena, Error *error);

/* Local. NO_POCKET for a cell with no fluid. */
static inline int pocket_at(const PocketMap *map, ptrdiff_t at)
{
    if (map->number)
        return map->number[at];
    return map->passage->open && map->passage->open[at] == 0 ? NO_POCKET : 0;
}

/* Local. The node of a pocket's first cell, given that there are several pockets. */
void pocket_map_locate(const PocketMap *map, int pocket, double position[AXES]);

/* The integral over each pocket's fluid of a field, or of 1 for NULL. The passage must have holes.
 */
void pocket_map_integrate(const PocketMap *map, const double *field, double *integrals);

/* Local. Adds each pocket's amount to a field in its cells. */
void pocket_map_raise(const PocketMap *map, double *field, const double *amounts);
