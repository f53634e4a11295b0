/* Files that rank 0 reads for all. */
#include "base/text.h"
#include "case/reader.h"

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

/* Rank 0 resolves the path, since the others need not see the file. */
static void make_absolute(Reader *reader, Node *file, const char *path)
{
    enum { PATH_BYTES = 4096 };
    char absolute[PATH_BYTES] = "";
    if (!reader_agree(reader))
        return;
    char *resolved = reader->team->rank == 0 ? realpath(path, NULL) : NULL;
    if (resolved && strlen(resolved) < sizeof absolute && text_is_utf8(resolved))
        memcpy(absolute, resolved, strlen(resolved) + 1);
    free(resolved);
    team_broadcast(reader->team, 0, absolute, sizeof absolute);
    const char *kept = arena_format(reader->arena, "%s", absolute);
    if (kept && *kept)
        file->text = kept;
}

const char *read_path(Reader *reader, Node *file)
{
    const char *name = read_text(reader, file, ""), *case_path = reader->spec->path;
    const char *slash = strrchr(case_path, '/');
    int folder = slash && *name != '/' ? (int)(slash - case_path) + 1 : 0;
    const char *path = arena_format(reader->arena, "%.*s%s", folder, case_path, name);
    make_absolute(reader, file, path);
    return path;
}

const char *read_named_file(Reader *reader, Node *file, size_t limit, const char **path)
{
    *path = read_path(reader, file);
    const char *text = read_shared_file(reader, *path, limit, origin_of(reader, file));
    return reading(reader) ? text : NULL;
}
