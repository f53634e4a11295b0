#include "linear/keys.h"

#include "base/numbers.h"

#include <stdlib.h>
#include <string.h>

bool keys_unite(KeySet *set, const double *own, size_t count, const Team *team, Arena *arena)
{
    size_t before;
    const size_t total = team_count(team, count, &before);
    double *keys = arena_allocate(arena, total, sizeof *keys);
    if (!team_allocated(team, arena, &(Error){0}))
        return false;
    memcpy(keys + before, own, count * sizeof *keys);
    team_assemble(team, keys, total);
    qsort(keys, total, sizeof *keys, ascending);
    *set = (KeySet){keys, 0};
    for (size_t n = 0; n < total; n++)
        if (n == 0 || keys[n] != keys[set->count - 1])
            keys[set->count++] = keys[n];
    return true;
}

size_t keys_find(const KeySet *set, double key)
{
    size_t low = 0, high = set->count;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(set->keys[middle] <= key ? &low : &high) = middle;
    }
    return low;
}
