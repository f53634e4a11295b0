#include "geometry/stl.h"

#include "base/words.h"

#include <math.h>
#include <string.h>

enum { TITLE_BYTES = 80, HEADER_BYTES = 84, FACET_BYTES = 50, NORMAL_BYTES = 12 };

typedef struct {
    const char *bytes, *file;
    size_t size;
    Origin origin;
    Mesh *mesh;
    Arena *arena;
    Error *error;
} Stl;

static uint32_t little_endian(const char *bytes)
{
    uint32_t word = 0;
    for (int n = 3; n >= 0; n--)
        word = word << 8 | (unsigned char)bytes[n];
    return word;
}

static bool allocate(const Stl *stl, size_t count)
{
    stl->mesh->triangles = arena_allocate(stl->arena, count + 1, sizeof(Triangle));
    return stl->mesh->triangles != NULL;
}

static bool parse_binary(const Stl *stl)
{
    if (stl->size < HEADER_BYTES)
        return fail_at(
            stl->error, stl->origin,
            "'%s' is cut short or is no STL file: it has only %zu bytes; export it again",
            stl->file, stl->size);
    const size_t count = little_endian(stl->bytes + TITLE_BYTES);
    const size_t held = (stl->size - HEADER_BYTES) / FACET_BYTES;
    if (held < count)
        return fail_at(stl->error, stl->origin,
                       "'%s' is cut short: its header announces %zu triangles, but it holds %zu; "
                       "copy or export it again",
                       stl->file, count, held);
    if (!allocate(stl, count))
        return false;
    for (size_t t = 0; t < count; t++)
        for (size_t n = 0; n < 9; n++) {
            const char *facet = stl->bytes + HEADER_BYTES + t * FACET_BYTES;
            const uint32_t word = little_endian(facet + NORMAL_BYTES + sizeof word * n);
            float value;
            memcpy(&value, &word, sizeof value);
            if (!isfinite(value))
                return fail_at(stl->error, stl->origin,
                               "triangle %zu of '%s' has a coordinate that is not a finite number; "
                               "export it again",
                               t + 1, stl->file);
            stl->mesh->triangles[t].corner[n / 3][n % 3] = value;
        }
    stl->mesh->count = count;
    return true;
}

static bool refuse_word(const Stl *stl, WordStream *words, const char *expected)
{
    const WordStream found = *words;
    if (!words_next(words))
        return fail_at(stl->error, stl->origin,
                       "'%s' is cut short: it ends on line %d, after %zu whole triangles and with "
                       "no 'endsolid'; copy or export it again",
                       stl->file, found.line, stl->mesh->count);
    return fail_at(stl->error, words_origin(&found, stl->file, stl->origin.path),
                   "expected %s, not '%.*s'; mend the STL file, or export it again", expected,
                   words_shown(&found), found.word);
}

static bool expect(const Stl *stl, WordStream *words, const char *word)
{
    return (words_next(words) && words_is(words, word)) || refuse_word(stl, words, word);
}

static bool parse_facet(const Stl *stl, WordStream *words)
{
    /* The normal is redundant, and often wrong or not a number. */
    for (int skipped = 0; words_next(words) && !words_is(words, "outer"); skipped++)
        if (skipped > AXES)
            break;
    if (!words_is(words, "outer"))
        return refuse_word(stl, words, "outer loop");
    if (!expect(stl, words, "loop"))
        return false;
    Triangle *triangle = &stl->mesh->triangles[stl->mesh->count];
    for (int c = 0; c < 3; c++) {
        if (!expect(stl, words, "vertex"))
            return false;
        for (int a = 0; a < AXES; a++)
            if (!words_next(words) || !words_number(words, &triangle->corner[c][a]) ||
                !isfinite(triangle->corner[c][a]))
                return refuse_word(stl, words, "a finite number");
    }
    if (!expect(stl, words, "endloop") || !expect(stl, words, "endfacet"))
        return false;
    stl->mesh->count++;
    return true;
}

/* A file may hold several solids. */
static bool parse_text(const Stl *stl)
{
    size_t count = 0;
    for (WordStream words = words_of(stl->bytes); words_next(&words);)
        count += words_is(&words, "endfacet");
    if (!allocate(stl, count))
        return false;
    WordStream words = words_of(stl->bytes);
    bool ended = false;
    while (words_next(&words)) {
        ended = words_is(&words, "endsolid");
        if (ended || words_is(&words, "solid"))
            words_skip_line(&words);
        else if (!words_is(&words, "facet"))
            return refuse_word(stl, &words, "facet or endsolid");
        else if (!parse_facet(stl, &words))
            return false;
    }
    return ended || refuse_word(stl, &words, "endsolid");
}

/* Binary files may start with "solid" too, but their count of triangles holds a zero byte. */
static bool is_binary(const Stl *stl)
{
    const size_t head =
        stl->size < HEADER_BYTES + FACET_BYTES ? stl->size : HEADER_BYTES + FACET_BYTES;
    return memchr(stl->bytes, 0, head) != NULL;
}

bool stl_parse(const char *bytes, size_t size, const char *file, Origin origin, Mesh *mesh,
               Arena *arena, Error *error)
{
    const Stl stl = {bytes, file, size, origin, mesh, arena, error};
    WordStream first = words_of(bytes);
    *mesh = (Mesh){0};
    if (is_binary(&stl))
        parse_binary(&stl);
    else if (words_next(&first) && strncasecmp(first.word, "solid", strlen("solid")) == 0)
        parse_text(&stl);
    else if (first.length > 0)
        fail_at(error, origin,
                "'%s' is not an STL file: it is text that does not start with 'solid'; export the "
                "shape as STL",
                file);
    if (!arena->exhausted && mesh->count == 0)
        fail_at(error, origin, "'%s' is empty: it holds no triangles; export it again", file);
    return !failed(error) && !arena->exhausted;
}
