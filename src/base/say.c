#include "base/say.h"

#include "base/text.h"

#include <stdarg.h>
#include <stdlib.h>

/* A user's title or path must not steer the terminal, nor leave a log that is not UTF-8. */
static void write_visibly(FILE *stream, const char *text)
{
    const char *start = text;
    for (int length = 0; *text; text += length) {
        const uint32_t code = text_character(text, &length);
        const bool is_stray = code == UNDECODED && length == 1;
        if (!is_stray && (!text_is_control(code) || code == '\n' || code == '\t'))
            continue;
        fprintf(stream, length == 1 ? "%.*s\\x%02X" : "%.*s\\u%04X", (int)(text - start), start,
                is_stray ? (unsigned char)*text : code);
        start = text + length;
    }
    fputs(start, stream);
}

void say(FILE *stream, const char *format, ...)
{
    if (!stream)
        return;
    /* A message that memory has run out must need none. */
    char usual[4096], *longer = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(usual, sizeof usual, format, arguments);
    va_end(arguments);
    va_start(arguments, format);
    if (length >= (int)sizeof usual && vasprintf(&longer, format, arguments) < 0)
        longer = NULL;
    va_end(arguments);
    write_visibly(stream, longer ? longer : usual);
    free(longer);
    fflush(stream);
}

void warn_at(FILE *stream, Origin origin, const char *format, ...)
{
    Error placed = {0};
    char what[sizeof placed.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    fail_at(&placed, origin, "%s", what);
    say(stream, "warning: %s\n", placed.message);
}
