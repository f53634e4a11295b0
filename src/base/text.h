/* Text as people save it, brought to one form. */
#pragma once

#include "base/arena.h"
#include "base/error.h"

#define TEXT_UNDECODED "\uFFFD"

/* Reads a file of at most `limit` bytes. A failure is reported at `origin`. */
char *text_read_file(const char *path, size_t limit, size_t *size, Origin origin, Arena *arena,
                     Error *error);

/* Turns UTF-8, UTF-16, UTF-32 or Windows-1252 into UTF-8 with no byte-order mark, "\n" at the ends
 * of lines, plain spaces and a plain minus. What cannot be decoded becomes TEXT_UNDECODED. NULL if
 * the bytes are not text. */
char *text_decode(const char *bytes, size_t size, const char *file, Arena *arena, Error *error);

bool text_is_utf8(const char *text);

/* The bytes of the character at `text`. */
int text_character_length(const char *text);

/* The bytes of a minus at `text`, or 0. An en dash counts, though text_decode keeps it for the
 * sake of titles and file names. */
int text_minus_length(const char *text);

/* The bytes of the name at `text`, or 0: letters of any script, '_' and, later on, digits. */
int text_name_length(const char *text);

/* The bytes of the unsigned number at `text`, or 0: 12, 1.5, .5, 1e-3, 1d-3. */
int text_number_length(const char *text, double *value);
