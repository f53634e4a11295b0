/* Errors as values. A function that can fail returns false or NULL and fills in an Error. */
#pragma once

#include <stdbool.h>

/* These are also the exit statuses of the program. */
typedef enum {
    STATUS_OK = 0,
    STATUS_MISSED = 1,
    STATUS_BAD_INPUT = 2,
    STATUS_DIVERGED = 3,
    STATUS_SYSTEM = 4,
    STATUS_PAUSED = 75,
} Status;

typedef struct {
    Status status;
    char message[2048];
} Error;

/* Where a value was written. A line of 0 means that the place has no lines, as with --set. */
typedef struct {
    const char *file;
    int line, column;
    const char *path; /* such as "grid.x.cells"; may be NULL */
} Origin;

/* Records an error, unless one is already held, and returns false. */
bool fail(Error *error, Status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same for bad input, as "file:line:column: key.path: what is wrong; how to mend it". */
bool fail_at(Error *error, Origin origin, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

static inline bool failed(const Error *error)
{
    return error->status != STATUS_OK;
}
