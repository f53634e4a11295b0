/* Printing for code that every rank runs, though only one has a stream. */
#pragma once

#include <stdio.h>

/* Prints and flushes, unless the stream is NULL. Control characters, but for line breaks and tabs,
 * are shown as escapes. */
void say(FILE *stream, const char *format, ...) __attribute__((format(printf, 2, 3)));
