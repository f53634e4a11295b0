#include "base/input.h"
#include "base/text.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { WRITER_WAIT_MS = 1000 };

/* A plain open() would wait for ever on a pipe that nothing writes to. This way it reads as empty.
 */
static FILE *open_without_waiting(const char *path)
{
    const int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return NULL;
    poll(&(struct pollfd){.fd = descriptor, .events = POLLIN}, 1, WRITER_WAIT_MS);
    FILE *file = fcntl(descriptor, F_SETFL, 0) == 0 ? fdopen(descriptor, "rb") : NULL;
    if (!file)
        close(descriptor);
    return file;
}

static bool check_size(const char *path, size_t size, size_t limit, Origin origin, Error *error)
{
    return size <= limit ||
           fail_at(error, origin, "'%s' is larger than the limit of %zu MiB; is it the right file?",
                   path, limit >> 20);
}

char *text_read_file(const char *path, size_t limit, size_t *size, Origin origin, Arena *arena,
                     Error *error)
{
    struct stat status = {0};
    *size = 0;
    if (!input_check(path, true, origin, error) ||
        (stat(path, &status) == 0 &&
         !check_size(path, (size_t)status.st_size, limit, origin, error)))
        return NULL;
    /* Pages of the buffer that a pipe does not reach are never touched. */
    const bool is_pipe = S_ISFIFO(status.st_mode);
    const size_t room = is_pipe ? limit + 1 : (size_t)status.st_size;
    char *bytes = arena_allocate(arena, room + 1, 1);
    if (!bytes) {
        fail(error, STATUS_SYSTEM, "out of memory while reading %s", path);
        return NULL;
    }
    FILE *file = open_without_waiting(path);
    *size = file ? fread(bytes, 1, room, file) : 0;
    if (!file || ferror(file))
        fail_at(error, origin, "cannot read '%s': %s; check the path", path, strerror(errno));
    else if (is_pipe && *size == 0)
        fail_at(error, origin, "'%s' is a pipe that nothing writes to; name a file", path);
    if (file)
        fclose(file);
    return !failed(error) && check_size(path, *size, limit, origin, error) ? bytes : NULL;
}
