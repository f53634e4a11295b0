#include "base/arena.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64, LARGE_BYTES = 1 << 20, PAGE_OFFSETS = 13 };

struct Allocation {
    Allocation *older;
    void *object;
    size_t mapped_bytes;
    void (*release)(void *);
};

static bool record(Arena *arena, Allocation entry)
{
    Allocation *node = malloc(sizeof *node);
    if (!node) {
        arena->exhausted = true;
        return false;
    }
    *node = entry;
    node->older = arena->newest;
    arena->newest = node;
    return true;
}

bool arena_adopt(Arena *arena, void *object, void (*release)(void *))
{
    if (record(arena, (Allocation){.object = object, .release = release}))
        return true;
    release(object);
    return false;
}

static void *allocate_small(Arena *arena, size_t bytes)
{
    size_t padded = (bytes / CACHE_LINE + 1) * CACHE_LINE;
    void *memory = aligned_alloc(CACHE_LINE, padded);
    if (!memory)
        return NULL;
    memset(memory, 0, padded);
    return arena_adopt(arena, memory, free) ? memory : NULL;
}

static void *allocate_large(Arena *arena, size_t bytes)
{
    /* Arrays that a loop reads side by side must not start in the same cache set. */
    size_t offset = (size_t)(arena->large_count++ % PAGE_OFFSETS) * 69 * CACHE_LINE;
    size_t mapped = bytes + offset;
    char *memory = mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (memory == MAP_FAILED)
        return NULL;
#ifdef MADV_HUGEPAGE
    madvise(memory, mapped, MADV_HUGEPAGE);
#endif
    if (record(arena, (Allocation){.object = memory, .mapped_bytes = mapped}))
        return memory + offset;
    munmap(memory, mapped);
    return NULL;
}

void *arena_allocate(Arena *arena, size_t count, size_t size)
{
    void *memory = NULL;
    size_t bytes = count * size;
    if (size == 0 || count <= SIZE_MAX / 2 / size)
        memory = bytes < LARGE_BYTES ? allocate_small(arena, bytes) : allocate_large(arena, bytes);
    if (memory)
        arena->bytes += bytes;
    else
        arena->exhausted = true;
    return memory;
}

char *arena_format(Arena *arena, const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0) {
        arena->exhausted = true;
        return NULL;
    }
    return arena_adopt(arena, text, free) ? text : NULL;
}

void arena_free(Arena *arena)
{
    /* The arena may itself live in one of its allocations. */
    Allocation *node = arena->newest;
    *arena = (Arena){0};
    while (node) {
        Allocation *older = node->older;
        if (node->release)
            node->release(node->object);
        else
            munmap(node->object, node->mapped_bytes);
        free(node);
        node = older;
    }
}
