#include "io/folder.h"

#include "io/report.h"
#include "io/slice_files.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#define CASE_HEADING "# The case as it was run by `buran "
#define PROFILE_HEADING "# It writes profiles/"

/* In the order of removal, which leaves a folder that can be resumed at every moment. */
static const char *const result_files[] = {VERDICTS_FILE,  SUMMARY_FILE,    DAMAGED_FILE,
                                           PREVIOUS_FILE,  CHECKPOINT_FILE, MONITORS_FILE,
                                           RESIDUALS_FILE, SERIES_FILE,     CONVERGENCE_FILE};
enum { RESULT_FILES = sizeof result_files / sizeof *result_files };

Path field_file_name(int64_t number)
{
    return path_format("fields_%06" PRId64 ".h5", number);
}

/* The number of a field file, finished or not; otherwise -1. */
static int64_t field_file_number(const char *name)
{
    const size_t prefix = strlen("fields_");
    if (strncmp(name, "fields_", prefix) != 0 || !isdigit((unsigned char)name[prefix]))
        return -1;
    int64_t number = strtoll(name + prefix, NULL, 10);
    Path own = field_file_name(number);
    return strcmp(name, own.text) == 0 || strcmp(name, path_aside(own.text).text) == 0 ? number
                                                                                       : -1;
}

bool folder_make(const char *folder, Error *error)
{
    Path path = path_join(folder, "");
    for (char *slash = strchr(path.text + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        struct stat status;
        if (stat(path.text, &status) == 0 && !S_ISDIR(status.st_mode))
            return fail(error, STATUS_BAD_INPUT, "%s: this is not a folder; choose another",
                        path.text);
        if (!file_exists(path.text) && mkdir(path.text, 0777) != 0 && errno != EEXIST)
            return fail_on_file(error, "make the folder", path.text);
        *slash = '/';
    }
    return true;
}

static bool still_named(const FolderLock *lock)
{
    struct stat opened, named;
    return fstat(lock->descriptor, &opened) == 0 && stat(lock->path.text, &named) == 0 &&
           opened.st_ino == named.st_ino;
}

bool folder_lock(FolderLock *lock, const char *folder, Error *error)
{
    if (!folder_make(folder, error))
        return false;
    lock->path = path_join(folder, ".buran.lock");
    while (!lock->held) {
        lock->descriptor = open(lock->path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (lock->descriptor < 0)
            return fail_on_file(error, "write in the result folder", folder);
        /* A file system without locks fails in other ways, and must not stop the run. */
        lock->refusal = flock(lock->descriptor, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
        const bool busy = lock->refusal == EWOULDBLOCK;
        /* The last holder may have removed the file since it was opened. */
        lock->held = !busy && still_named(lock);
        if (!lock->held)
            close(lock->descriptor);
        if (busy)
            return fail(error, STATUS_BAD_INPUT,
                        "%s: the folder is in use by another run; wait for that to end, or choose "
                        "another --out",
                        folder);
    }
    return true;
}

void folder_unlock(FolderLock *lock)
{
    if (!lock->held)
        return;
    unlink(lock->path.text);
    close(lock->descriptor);
    lock->held = false;
}

/* Counts the field files from a number on, and removes them if `error` is given. */
static int64_t visit_field_files(const char *folder, int64_t first, Error *error)
{
    int64_t count = 0;
    DIR *listing = opendir(folder);
    if (!listing)
        return 0;
    for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing)) {
        if (field_file_number(entry->d_name) < first)
            continue;
        count++;
        if (error)
            file_remove(path_join(folder, entry->d_name).text, error);
    }
    closedir(listing);
    return count;
}

bool folder_holds_results(const char *folder)
{
    for (int n = 0; n < RESULT_FILES; n++)
        if (file_exists(path_join(folder, result_files[n]).text))
            return true;
    return visit_field_files(folder, 0, NULL) > 0 || slices_exist(folder);
}

static bool starts_with(const char *text, const char *prefix)
{
    return text && strncmp(text, prefix, strlen(prefix)) == 0;
}

/* A case.yaml without the heading is the user's own, as with `buran run case.yaml --out .`; and so
 * may one be that cannot be read. */
static Path case_path(const char *folder, Arena *arena)
{
    Path path = path_join(folder, "case.yaml");
    const char *text = file_read(path.text, arena);
    if (file_exists(path.text) && !starts_with(text, CASE_HEADING))
        path = path_join(folder, "case.as_run.yaml");
    return path;
}

/* A file that there was no memory to read must not pass for one that is absent. */
static bool release_reading(Arena *arena, const char *folder, Error *error)
{
    bool read = !arena->exhausted;
    arena_free(arena);
    return read || fail(error, STATUS_SYSTEM, "%s: out of memory", folder);
}

const char *folder_read_case(const char *folder, Arena *arena)
{
    return file_read(case_path(folder, arena).text, arena);
}

bool folder_written_by(const char *folder, const char *subcommand)
{
    Arena arena = {0};
    bool written = starts_with(folder_read_case(folder, &arena),
                               path_format(CASE_HEADING "%s`", subcommand).text);
    arena_free(&arena);
    return written;
}

bool folder_write_case(const char *folder, const Case *spec, const char *subcommand, Error *error)
{
    Arena arena = {0};
    Path path = case_path(folder, &arena);
    FILE *stream = release_reading(&arena, folder, error) ? file_begin(path.text, error) : NULL;
    if (!stream)
        return false;
    fprintf(stream, CASE_HEADING "%s`.\n", subcommand);
    for (int n = 0; n < spec->profile_count; n++)
        fprintf(stream, PROFILE_HEADING "%s.csv\n", spec->profiles[n].name);
    fputs(spec->text, stream);
    return file_finish(stream, path.text, error);
}

bool folder_remove_case(const char *folder, Error *error)
{
    Arena arena = {0};
    const Path path = case_path(folder, &arena);
    const bool written = starts_with(file_read(path.text, &arena), CASE_HEADING);
    return release_reading(&arena, folder, error) && (!written || file_remove(path.text, error));
}

/* The heading of the last case tells its profiles from the user's files beside them. */
static void remove_profiles(const char *folder, Error *error)
{
    Arena arena = {0};
    Path profiles = path_join(folder, "profiles");
    const char *text = folder_read_case(folder, &arena), *line = text ? strchr(text, '\n') : NULL;
    for (; starts_with(line, "\n" PROFILE_HEADING); line = strchr(line + 1, '\n')) {
        const char *name = line + strlen("\n" PROFILE_HEADING);
        int length = (int)strcspn(name, "/\n");
        if (name[length] == '\n')
            file_remove(path_format("%s/%.*s", profiles.text, length, name).text, error);
    }
    rmdir(profiles.text);
    release_reading(&arena, folder, error);
}

bool folder_rewind(const char *folder, int64_t fields_kept, Error *error)
{
    file_remove(path_join(folder, VERDICTS_FILE).text, error);
    file_remove(path_join(folder, SUMMARY_FILE).text, error);
    for (int n = 0; n < RESULT_FILES; n++)
        file_remove(path_aside(path_join(folder, result_files[n]).text).text, error);
    remove_profiles(folder, error);
    report_remove(folder, error);
    visit_field_files(folder, fields_kept, error);
    return !failed(error);
}

bool folder_clear(const char *folder, Error *error)
{
    for (int n = 0; n < RESULT_FILES; n++)
        if (!file_remove(path_join(folder, result_files[n]).text, error))
            return false;
    return folder_rewind(folder, 0, error) && slices_remove(folder, 0, error);
}
