#include "cli/examples.h"

#include "base/spelling.h"
#include "base/text.h"
#include "case/tree.h"
#include "cli/case_list.h"
#include "cli/commands.h"
#include "io/folder.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

typedef struct {
    Path data, inputs; /* the program's share of the installation, and the cases in it */
    const char *paths; /* of the cases, each ended by a zero */
    size_t bytes;
    Arena arena;
    Error *error;
} Shelf;

#define FOR_EXAMPLES(path, shelf)                                                                  \
    for (const char *(path) = (shelf)->paths; (path) < (shelf)->paths + (shelf)->bytes;            \
         (path) += strlen(path) + 1)

typedef struct Copy Copy;
struct Copy {
    Path target;
    const char *heading, *bytes;
    size_t size;
    Copy *next;
};

static Path folder_of(const char *path)
{
    return path_format("%.*s", (int)(strrchr(path, '/') - path), path);
}

/* By the program's own place, so that a build folder or an installation can be moved. */
static bool open_shelf(Shelf *shelf)
{
    static const char *const places[] = {"share", DATA_FROM_PROGRAM};
    char program[PATH_MAX] = "/";
    const bool located = realpath("/proc/self/exe", program);
    const Path home = folder_of(program);
    for (size_t n = 0; located && n < sizeof places / sizeof *places; n++) {
        if (!realpath(path_join(home.text, places[n]).text, shelf->data.text))
            continue;
        shelf->inputs = path_join(shelf->data.text, "inputs");
        if (!file_exists(shelf->inputs.text))
            continue;
        char *paths = case_list_search(shelf->inputs.text, &shelf->bytes, shelf->error);
        shelf->paths = paths;
        return arena_adopt(&shelf->arena, paths, free) && !failed(shelf->error);
    }
    return fail(shelf->error, STATUS_SYSTEM,
                "buran: examples: there are none in %s/" DATA_FROM_PROGRAM "/inputs; run the "
                "program where it was built or installed, or through a link to it",
                home.text);
}

/* Such as "long/lid_cube". */
static Path full_name(const Shelf *shelf, const char *path)
{
    const char *name = path + strlen(shelf->inputs.text) + 1;
    return path_format("%.*s", (int)(strrchr(name, '.') - name), name);
}

static const char *read_whole(Shelf *shelf, const char *path, size_t *size)
{
    struct stat status;
    const size_t length = stat(path, &status) == 0 ? (size_t)status.st_size : 0;
    return text_read_file(path, length, size, (Origin){0}, &shelf->arena, shelf->error);
}

static const Node *parse_example(Shelf *shelf, const char *path)
{
    size_t size = 0;
    const char *bytes = read_whole(shelf, path, &size);
    const char *text = bytes ? text_decode(bytes, size, path, &shelf->arena, shelf->error) : NULL;
    return text ? tree_parse(text, path, true, &shelf->arena, shelf->error) : NULL;
}

static void list_examples(Shelf *shelf, FILE *report)
{
    size_t width = 0;
    FOR_EXAMPLES (path, shelf)
        if (strlen(full_name(shelf, path).text) > width)
            width = strlen(full_name(shelf, path).text);
    for (int nested = 0; nested < 2; nested++) {
        FOR_EXAMPLES (path, shelf) {
            const Path name = full_name(shelf, path);
            if ((strchr(name.text, '/') != NULL) != nested)
                continue;
            const Node *root = parse_example(shelf, path);
            if (!root)
                return;
            const Node *title = root->kind == NODE_MAP ? node_find_any_case(root, "title") : NULL;
            say(report, "%-*s  %s\n", (int)width, name.text, title ? title->text : "");
        }
    }
    say(report, "\nThose in long/ are long runs. Copy one with: buran examples NAME [DIR]\n");
}

/* The name may come with its folder or its extension. */
static const char *find_example(Shelf *shelf, const char *word)
{
    const Path wanted = case_name(word);
    Spelling spelling = {.word = wanted.text};
    FOR_EXAMPLES (path, shelf) {
        const char *name = arena_format(&shelf->arena, "%s", case_name(path).text);
        if (name && strcasecmp(name, wanted.text) == 0)
            return path;
        if (name)
            spelling_offer(&spelling, name);
    }
    fail(shelf->error, STATUS_BAD_INPUT, "buran: examples: none is named '%.100s'; %s", word,
         spelling.best ? spelling_advice(&spelling, "") : "see the list, with buran examples");
    return NULL;
}

/* The comment that tells an editor where the schema is, as a URI, which has no spaces. */
static const char *schema_line(Shelf *shelf)
{
    const Path schema = path_join(shelf->data.text, "schema/case.schema.json");
    const char *uri = "file://";
    for (const unsigned char *c = (const unsigned char *)schema.text; *c && uri; c++)
        uri = isalnum(*c) || strchr("/._-", *c) ? arena_format(&shelf->arena, "%s%c", uri, *c)
                                                : arena_format(&shelf->arena, "%s%%%02X", uri, *c);
    return uri && file_exists(schema.text)
               ? arena_format(&shelf->arena, "# yaml-language-server: $schema=%s\n", uri)
               : "";
}

static Copy *plan_copy(Shelf *shelf, const char *from, const char *name, const char *to)
{
    Copy *copy = arena_allocate(&shelf->arena, 1, sizeof *copy);
    if (!copy)
        return NULL;
    copy->target = to ? path_format("%s%s%s", to, strrchr(to, 0)[-1] == '/' ? "" : "/", name)
                      : path_format("%s", name);
    copy->heading = "";
    copy->bytes = read_whole(shelf, path_join(from, name).text, &copy->size);
    return copy->bytes ? copy : NULL;
}

/* Each `file` that lies beside the case. Trees are shallow. NOLINTNEXTLINE(misc-no-recursion) */
static void plan_named_files(Shelf *shelf, const Node *node, const char *from, const char *to,
                             Copy *first)
{
    FOR_CHILDREN (child, node)
        plan_named_files(shelf, child, from, to, first);
    if (node->kind != NODE_TEXT || !node->key || strcasecmp(node->key, "file") != 0)
        return;
    Copy *copy = plan_copy(shelf, from, node->text, to);
    if (copy) {
        copy->next = first->next;
        first->next = copy;
    }
}

static bool is_in_place(const Copy *copy)
{
    Arena arena = {0};
    Error unread = {0};
    size_t size = 0;
    const char *bytes =
        text_read_file(copy->target.text, copy->size, &size, (Origin){0}, &arena, &unread);
    const bool same = bytes && size == copy->size && memcmp(bytes, copy->bytes, size) == 0;
    arena_free(&arena);
    return same;
}

/* Examples may share a data file, so one that is the same is in nobody's way. */
static bool check_targets(const Copy *first, bool overwrite, Error *error)
{
    for (const Copy *copy = first; copy; copy = copy->next) {
        const char *target = copy->target.text;
        struct stat status;
        if (lstat(target, &status) != 0)
            continue;
        if (S_ISDIR(status.st_mode))
            return fail(error, STATUS_BAD_INPUT, "%s: this is a folder; copy to another place",
                        target);
        if (!overwrite && (copy == first || !is_in_place(copy)))
            return fail(error, STATUS_BAD_INPUT,
                        "%s: the file exists; name another folder, or add --overwrite", target);
    }
    return true;
}

static bool write_copy(const Copy *copy, Error *error)
{
    FILE *stream = file_begin(copy->target.text, error);
    if (!stream)
        return false;
    fputs(copy->heading, stream);
    fwrite(copy->bytes, 1, copy->size, stream);
    return file_finish(stream, copy->target.text, error);
}

/* `to` is NULL for the current folder. Nothing is written unless everything may be. */
static void copy_example(Shelf *shelf, const char *path, const char *to, bool overwrite,
                         FILE *report)
{
    const Path from = folder_of(path);
    const Node *root = parse_example(shelf, path);
    Copy *first = plan_copy(shelf, from.text, strrchr(path, '/') + 1, to);
    if (!root || !first)
        return;
    first->heading = schema_line(shelf);
    plan_named_files(shelf, root, from.text, to, first);
    if (failed(shelf->error) || shelf->arena.exhausted ||
        !check_targets(first, overwrite, shelf->error) || (to && !folder_make(to, shelf->error)))
        return;
    for (const Copy *copy = first; copy; copy = copy->next) {
        if (!write_copy(copy, shelf->error))
            return;
        say(report, "Wrote %s\n", copy->target.text);
    }
    const char *quote = strchr(first->target.text, ' ') ? "\"" : "";
    say(report, "Run it with: buran run %s%s%s\n", quote, first->target.text, quote);
}

bool command_examples(const Options *options, FILE *report, Error *error)
{
    Shelf shelf = {.error = error};
    const char *to = options->path_count > 1 && *options->paths[1] ? options->paths[1] : NULL;
    if (open_shelf(&shelf) && options->path_count == 0)
        list_examples(&shelf, report);
    const char *path =
        !failed(error) && options->path_count > 0 ? find_example(&shelf, options->paths[0]) : NULL;
    if (path)
        copy_example(&shelf, path, to, options->run.overwrite, report);
    if (shelf.arena.exhausted)
        fail(error, STATUS_SYSTEM, "buran: out of memory");
    arena_free(&shelf.arena);
    return !failed(error);
}
