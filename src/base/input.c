#include "base/input.h"

#include "base/text.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *path_cure(const char *path)
{
    if (strpbrk(path, "\a\b\f\n\r\t\v\x1B"))
        return "between double quotes a backslash starts an escape, so write / or single quotes";
    const char *drive = strstr(path, ":\\");
    drive = drive ? drive : strstr(path, ":/");
    if (drive && drive > path && isalpha((unsigned char)drive[-1]) &&
        (drive - 1 == path || drive[-2] == '/'))
        return "it names a Windows drive, so give the path from the case file's folder";
    if (path[0] == '~' || path[0] == '$' || strstr(path, "/~/") || strstr(path, "/$"))
        return "neither ~ nor $ is expanded here, so write the path in full";
    return "check the path";
}

bool input_check(const char *path, bool may_be_pipe, Origin origin, Error *error)
{
    struct stat status;
    if (access(path, R_OK) != 0)
        return fail_at(error, origin, "cannot read '%s': %s; %s", path, strerror(errno),
                       path_cure(path));
    const mode_t mode = stat(path, &status) == 0 ? status.st_mode : S_IFREG;
    if (S_ISREG(mode) || (S_ISFIFO(mode) && may_be_pipe))
        return true;
    const char *special = S_ISFIFO(mode) ? "pipe" : "device";
    return fail_at(error, origin, "cannot read '%s': it is a %s, not a file; check the path", path,
                   S_ISDIR(mode) ? "directory" : special);
}

static bool reads_alike(const char *entry, const char *name)
{
    Arena scratch = {0};
    const char *plain = text_decode(entry, strlen(entry), "", &scratch, &(Error){0});
    const char *rest = plain ? text_after_any_case(plain, name) : NULL;
    const bool alike = rest && !*rest;
    arena_free(&scratch);
    return alike;
}

/* The path of the one entry of a folder that goes by a name, or NULL. `folder` is "" or ends in
 * '/'. */
static const char *find_entry(const char *folder, const char *name, Arena *arena)
{
    const char *found = arena_format(arena, "%s%s", folder, name);
    if (!found || access(found, F_OK) == 0)
        return found;
    DIR *listing = opendir(*folder ? folder : ".");
    if (!listing)
        return NULL;
    int count = 0;
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
        if (reads_alike(entry->d_name, name) && count++ == 0)
            found = arena_format(arena, "%s%s", folder, entry->d_name);
    closedir(listing);
    return count == 1 ? found : NULL;
}

const char *input_locate(const char *path, Arena *arena)
{
    if (access(path, F_OK) == 0 || strlen(path) >= PATH_MAX)
        return path;
    char *rest = arena_format(arena, "%s", path);
    const char *found = *path == '/' ? "/" : "";
    while (found && rest) {
        const char *name = strsep(&rest, "/\\");
        if (*name && (found = find_entry(found, name, arena)) && rest)
            found = arena_format(arena, "%s/", found);
    }
    return arena->exhausted ? NULL : found && *found ? found : path;
}
