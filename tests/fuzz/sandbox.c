#include "sandbox.h"

#include "base/input.h"
#include "base/text.h"
#include "case/tree.h"

#include <hdf5.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64, MOST_BYTES = 256 << 20 };

/* The readers pass no context.
 * NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables) */
static const SandboxFile *offered;

void sandbox_offer(const SandboxFile *files)
{
    offered = files;
}

void demand(bool holds, const char *property, const char *evidence)
{
    if (holds)
        return;
    fprintf(stderr, "It does not hold that %s:\n%s\n", property, evidence);
    abort();
}

static bool ends_with(const char *path, const char *ending)
{
    return strlen(path) >= strlen(ending) && !strcmp(path + strlen(path) - strlen(ending), ending);
}

static bool same_tree(const Node *one, const Node *other)
{
    bool same = one->kind == other->kind && one->count == other->count &&
                !strcmp(one->text, other->text) && (!one->key || !strcmp(one->key, other->key));
    for (one = one->first, other = other->first; same && one; one = one->next, other = other->next)
        same = same_tree(one, other);
    return same;
}

static hid_t create_voxel_map(void)
{
    static const int labels[3][4] = {{0, 1, 1, 2}, {0, 1, 2, 2}, {0, 0, 0, 7}};
    const hid_t in_memory = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_core(in_memory, 4096, false);
    const hid_t file = H5Fcreate("voxel map in memory", H5F_ACC_TRUNC, H5P_DEFAULT, in_memory);
    const hid_t space = H5Screate_simple(3, (hsize_t[]){1, 3, 4}, NULL);
    const hid_t dataset =
        H5Dcreate2(file, "material", H5T_NATIVE_INT, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT);
    H5Dwrite(dataset, H5T_NATIVE_INT, H5S_ALL, H5S_ALL, H5P_DEFAULT, labels);
    H5Dclose(dataset);
    H5Sclose(space);
    H5Pclose(in_memory);
    return file;
}

/* The linker chooses these names. NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*) */
__typeof__(text_read_file) __wrap_text_read_file;
__typeof__(input_check) __wrap_input_check;
__typeof__(input_locate) __wrap_input_locate;
__typeof__(arena_allocate) __wrap_arena_allocate;
__typeof__(tree_write) __wrap_tree_write, __real_tree_write;
__typeof__(H5Fopen) __wrap_H5Fopen;
char *__wrap_realpath(const char *path, const char *resolved);

char *__wrap_text_read_file(const char *path, size_t limit, size_t *size, Origin origin,
                            Arena *arena, Error *error)
{
    for (const SandboxFile *file = offered; file->ending; file++)
        if (ends_with(path, file->ending) && file->size <= limit) {
            *size = file->size;
            return memcpy(__wrap_arena_allocate(arena, *size + 1, 1), file->bytes, *size);
        }
    fail_at(error, origin, "cannot read '%s'", path);
    return NULL;
}

char *__wrap_realpath(const char *path, const char *resolved)
{
    (void)resolved;
    return *path == '/' ? strdup(path) : NULL;
}

bool __wrap_input_check(const char *path, bool may_be_pipe, Origin origin, Error *error)
{
    (void)may_be_pipe;
    return ends_with(path, ".h5") || fail_at(error, origin, "cannot read '%s'", path);
}

const char *__wrap_input_locate(const char *path, Arena *arena)
{
    (void)arena;
    return path;
}

hid_t __wrap_H5Fopen(const char *path, unsigned flags, hid_t properties)
{
    (void)path, (void)flags, (void)properties;
    return create_voxel_map();
}

/* With no padding, which would hide a short overrun from the address sanitizer. */
void *__wrap_arena_allocate(Arena *arena, size_t count, size_t size)
{
    void *memory = NULL;
    demand((double)count * (double)size <= MOST_BYTES &&
               posix_memalign(&memory, CACHE_LINE, count * size) == 0,
           "a small input needs little memory", "");
    arena->bytes += count * size;
    return arena_adopt(arena, memory, free) ? memset(memory, 0, count * size) : NULL;
}

const char *__wrap_tree_write(const Node *root, Arena *arena)
{
    Error error = {0};
    const char *text = __real_tree_write(root, arena);
    demand(text != NULL, "a case that was read can be written", "");
    const Node *again = tree_parse(text, "written", true, arena, &error);
    demand(again != NULL, "a written case parses", error.message);
    demand(same_tree(root, again), "a written case parses to the same tree", text);
    return text;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*) */
