/* Files that rank 0 reads for all. */
#include "base/input.h"
#include "base/text.h"
#include "case/reader.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void *share_bytes(Reader *reader, void *bytes, size_t *size, Arena *arena)
{
    reader->arena->exhausted |= arena->exhausted;
    if (reader_agree(reader)) {
        team_broadcast(reader->team, 0, size, sizeof *size);
        if (!bytes && !(bytes = arena_allocate(arena, *size + 1, 1)))
            reader->arena->exhausted = true;
    }
    if (!reader_agree(reader))
        return NULL;
    team_broadcast(reader->team, 0, bytes, *size);
    return bytes;
}

const char *read_shared_bytes(Reader *reader, const char *path, size_t limit, Origin origin,
                              size_t *size, Arena *arena)
{
    char *bytes = NULL;
    if (reader->team->rank == 0 && reading(reader))
        bytes = text_read_file(path, limit, size, origin, arena, reader->error);
    return share_bytes(reader, bytes, size, arena);
}

const char *read_shared_file(Reader *reader, const char *path, size_t limit, Origin origin)
{
    Arena scratch = {0};
    size_t size = 0;
    const char *bytes = read_shared_bytes(reader, path, limit, origin, &size, &scratch);
    const char *text = bytes ? text_decode(bytes, size, path, reader->arena, reader->error) : NULL;
    arena_free(&scratch);
    return text;
}

typedef struct {
    char found[PATH_MAX], absolute[PATH_MAX];
} Paths;

/* YAML holds only Unicode, so a path in a code page is stored as input_locate will find it again.
 * NULL if there is no such form. */
static const char *storable(const char *path, Arena *arena)
{
    if (text_is_utf8(path))
        return path;
    const char *plain = text_decode(path, strlen(path), "", arena, &(Error){0});
    const char *found = plain && !strstr(plain, TEXT_UNDECODED) ? input_locate(plain, arena) : NULL;
    return found && strcmp(found, path) == 0 ? plain : NULL;
}

/* The first `folder` bytes of the path are the case's folder. Of a file that may come and go, only
 * that is resolved, so that the stored case stays the same. */
static void locate(const char *path, int folder, bool may_be_missing, Paths *paths, Arena *arena)
{
    const char *found = input_locate(path, arena),
               *start = arena_format(arena, "%.*s.", folder, path);
    if (!found || !start)
        return;
    snprintf(paths->found, PATH_MAX, "%s", found);
    const bool keeps_name = may_be_missing && found == path;
    if (keeps_name && path[folder] == '/')
        return;
    char *resolved = realpath(keeps_name ? start : found, NULL);
    const char *stored = resolved ? storable(resolved, arena) : NULL;
    if (stored && snprintf(paths->absolute, PATH_MAX, "%s%s%s", stored, keeps_name ? "/" : "",
                           keeps_name ? path + folder : "") >= PATH_MAX)
        paths->absolute[0] = '\0';
    free(resolved);
}

/* Rank 0 resolves the path, since the others need not see the file. */
static const char *share_path(Reader *reader, Node *file, bool may_be_missing)
{
    const char *name = read_text(reader, file, ""), *case_path = reader->spec->path;
    const char *slash = strrchr(case_path, '/');
    int folder = slash && *name != '/' ? (int)(slash - case_path) + 1 : 0;
    const char *path = arena_format(reader->arena, "%.*s%s", folder, case_path, name);
    if (!reader_agree(reader))
        return path;
    Paths paths = {0};
    if (reader->team->rank == 0 && path)
        locate(path, folder, may_be_missing, &paths, reader->arena);
    team_broadcast(reader->team, 0, &paths, sizeof paths);
    const char *absolute = arena_format(reader->arena, "%s", paths.absolute);
    if (absolute && *absolute)
        file->text = absolute;
    const char *found = arena_format(reader->arena, "%s", paths.found);
    return found && *found ? found : path;
}

const char *read_path(Reader *reader, Node *file)
{
    return share_path(reader, file, false);
}

const char *read_optional_path(Reader *reader, Node *file)
{
    const char *path = share_path(reader, file, true);
    return *file->text == '/' ? input_locate(file->text, reader->arena) : path;
}

const char *read_named_file(Reader *reader, Node *file, size_t limit, const char **path)
{
    *path = read_path(reader, file);
    const char *text = read_shared_file(reader, *path, limit, origin_of(reader, file));
    return reading(reader) ? text : NULL;
}
