/* An owner of allocations that are freed together. Not for use inside a parallel region. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct Allocation Allocation;

/* Start from {0}. `exhausted` stays set, so that one check can follow a group of allocations. */
typedef struct {
    Allocation *newest;
    size_t bytes;
    unsigned large_count;
    bool exhausted;
} Arena;

/* Zeroed memory aligned to a cache line, or NULL. Large blocks are on huge pages and untouched,
 * so that each page lands beside the thread that first writes to it. */
void *arena_allocate(Arena *arena, size_t count, size_t size);

/* A formatted string, or NULL. */
char *arena_format(Arena *arena, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Has `release(object)` called when the arena is freed, newest first. If that cannot be
 * recorded, it is called at once and the result is false. */
bool arena_adopt(Arena *arena, void *object, void (*release)(void *));

void arena_free(Arena *arena);
