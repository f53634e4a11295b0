#include "cli/case_list.h"

#include "io/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool is_case_name(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && (strcmp(dot, ".yaml") == 0 || strcmp(dot, ".yml") == 0);
}

static void add_path(FILE *names, const char *path)
{
    fwrite(path, 1, strlen(path) + 1, names);
}

/* Links to folders are not followed, so this ends. NOLINTNEXTLINE(misc-no-recursion) */
static void add_folder(FILE *names, const char *folder, Error *error)
{
    struct dirent **entries = NULL;
    int count = scandir(folder, &entries, NULL, alphasort);
    if (count < 0)
        fail(error, STATUS_BAD_INPUT, "%s: cannot list the folder: %s", folder, strerror(errno));
    for (int n = 0; n < count; n++) {
        Path path = path_join(folder, entries[n]->d_name);
        struct stat status;
        bool visible = entries[n]->d_name[0] != '.' && lstat(path.text, &status) == 0;
        if (visible && !S_ISDIR(status.st_mode) && is_case_name(entries[n]->d_name))
            add_path(names, path.text);
        if (visible && S_ISDIR(status.st_mode) && !folder_holds_results(path.text))
            add_folder(names, path.text, error);
        free(entries[n]);
    }
    free(entries);
}

/* The paths, each ended by a zero. */
static char *find_paths(const char *const *operands, int count, size_t *bytes, bool *from_folder,
                        Error *error)
{
    char *text = NULL;
    FILE *names = open_memstream(&text, bytes);
    for (int n = 0; names && n < count; n++) {
        struct stat status;
        if (stat(operands[n], &status) == 0 && S_ISDIR(status.st_mode)) {
            *from_folder = true;
            add_folder(names, operands[n], error);
        } else {
            add_path(names, operands[n]);
        }
    }
    if (!names || fclose(names) != 0)
        fail(error, STATUS_SYSTEM, "buran: out of memory");
    return text;
}

char *case_list_search(const char *folder, size_t *bytes, Error *error)
{
    bool from_folder = false;
    return find_paths(&folder, 1, bytes, &from_folder, error);
}

bool case_list_gather(CaseList *list, const char *const *operands, int count, const Team *team,
                      Arena *arena, Error *error)
{
    *list = (CaseList){0};
    size_t bytes = 0;
    char *found =
        team->rank == 0 ? find_paths(operands, count, &bytes, &list->from_folder, error) : NULL;
    team_broadcast(team, 0, &bytes, sizeof bytes);
    team_broadcast(team, 0, &list->from_folder, sizeof list->from_folder);
    char *text = arena_allocate(arena, bytes, 1);
    list->paths = arena_allocate(arena, bytes, sizeof *list->paths);
    if (text && found)
        memcpy(text, found, bytes);
    free(found);
    if (!team_allocated(team, arena, error) || !text || !list->paths)
        return false;
    team_broadcast(team, 0, text, bytes);
    for (const char *path = text; path < text + bytes; path += strlen(path) + 1)
        list->paths[list->count++] = path;
    return true;
}
