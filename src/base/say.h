/* Printing for code that every rank runs, though only one has a stream. */
#pragma once

#include "base/error.h"

#include <stdio.h>

/* Prints and flushes, unless the stream is NULL. Control characters, but for line breaks and tabs,
 * are shown as escapes. */
void say(FILE *stream, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* A line "warning: file:line:column: key.path: what is doubtful; how to mend it". */
void warn_at(FILE *stream, Origin origin, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
