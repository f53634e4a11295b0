#include "base/error.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

bool fail(Error *error, Status status, const char *format, ...)
{
    if (failed(error))
        return false;
    error->status = status;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    /* It may quote a binary file, or cut a name short in the middle of a character. */
    text_make_printable(error->message);
    return false;
}

bool fail_at(Error *error, Origin origin, const char *format, ...)
{
    if (failed(error))
        return false;
    char what[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);

    char position[32] = "";
    if (origin.line > 0)
        snprintf(position, sizeof position, ":%d:%d", origin.line, origin.column);
    bool has_path = origin.path && origin.path[0];
    fail(error, STATUS_BAD_INPUT, "%s%s: %s%s%s", origin.file ? origin.file : "buran", position,
         has_path ? origin.path : "", has_path ? ": " : "", what);
    /* The text that it quotes may hold line breaks. */
    for (char *c = strchr(error->message, '\n'); c; c = strchr(c, '\n'))
        *c = ' ';
    return false;
}
