/* A sorted set of whole numbers, held as doubles, that all ranks know alike. */
#pragma once

#include "grid/team.h"

typedef struct {
    double *keys;
    size_t count;
} KeySet;

/* Collective: the union of every rank's keys. False on all if memory has run out on any. */
bool keys_unite(KeySet *set, const double *own, size_t count, const Team *team, Arena *arena);

/* The place of a key that is in the set. */
size_t keys_find(const KeySet *set, double key);
