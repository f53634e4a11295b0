#include "study/once.h"

#include <stdlib.h>
#include <string.h>

typedef struct Said {
    struct Said *older;
    size_t size;
    char text[];
} Said;

typedef struct {
    FILE *target;
    Said *newest;
} Filter;

static ssize_t pass_on(void *cookie, const char *text, size_t size)
{
    Filter *filter = cookie;
    for (const Said *said = filter->newest; said; said = said->older)
        if (said->size == size && memcmp(said->text, text, size) == 0)
            return (ssize_t)size;
    Said *said = malloc(sizeof *said + size);
    if (said) {
        *said = (Said){filter->newest, size};
        memcpy(said->text, text, size);
        filter->newest = said;
    }
    fwrite(text, 1, size, filter->target);
    fflush(filter->target);
    return (ssize_t)size;
}

static int forget(void *cookie)
{
    Filter *filter = cookie;
    for (Said *said = filter->newest, *older = NULL; said; said = older) {
        older = said->older;
        free(said);
    }
    free(filter);
    return 0;
}

FILE *once_open(FILE *target)
{
    Filter *filter = target ? malloc(sizeof *filter) : NULL;
    if (!filter)
        return NULL;
    *filter = (Filter){target, NULL};
    FILE *stream =
        fopencookie(filter, "w", (cookie_io_functions_t){.write = pass_on, .close = forget});
    if (!stream)
        free(filter);
    return stream;
}
