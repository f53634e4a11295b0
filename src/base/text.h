/* Text as people save it, brought to one form; and its characters, names and numbers. */
#pragma once

#include "base/arena.h"
#include "base/error.h"

#include <stdint.h>

#define TEXT_UNDECODED "\uFFFD"

enum { UNDECODED = 0xFFFD };

/* The bytes of a file or a pipe, at most `limit`, followed by a zero. A failure is reported at
 * `origin`. */
char *text_read_file(const char *path, size_t limit, size_t *size, Origin origin, Arena *arena,
                     Error *error);

/* Turns UTF-8, UTF-16, UTF-32, Windows-1251 or Windows-1252 into UTF-8 with no byte-order mark,
 * "\n" at the ends of lines, plain spaces and a plain minus. What cannot be decoded becomes
 * TEXT_UNDECODED. NULL if the bytes are not text. */
char *text_decode(const char *bytes, size_t size, const char *file, Arena *arena, Error *error);

/* Whether text_decode always leaves this character as it is. */
bool text_decode_keeps(uint32_t code);

/* The length of a well-formed UTF-8 sequence, or 0. */
int utf8_read(const char *text, size_t available, uint32_t *code);

/* Writes up to four bytes, and returns their end. */
char *utf8_write(char *out, uint32_t code);

/* The character at `text`, and its bytes. A byte that is not UTF-8 gives UNDECODED. */
uint32_t text_character(const char *text, int *length);

bool text_is_ascii(const char *text);
bool text_is_utf8(const char *text);

/* Whether a character steers a terminal or breaks a line, or is one that XML cannot hold. */
bool text_is_control(uint32_t code);

/* Puts '?' for those, other than newlines and tabs, and for bytes that are not UTF-8. */
void text_make_printable(char *text);

/* The ASCII character for a full-width one, as East Asian keyboards type them; others stay. */
uint32_t text_narrow(uint32_t code);

/* The columns that text takes on a terminal. */
int text_width(const char *text);

/* The width to give "%-*s", which counts bytes, so that the text fills these columns. */
int text_field_width(const char *text, int columns);

/* What follows `start` in the text, ignoring letter case in any script; or NULL. */
const char *text_after_any_case(const char *text, const char *start);

/* The bytes of a minus or a dash at `text`, or 0. text_decode keeps dashes, for the sake of titles
 * and file names. */
int text_minus_length(const char *text);

/* The bytes of the name at `text`, or 0: letters of any script, '_' and, later on, digits. */
int text_name_length(const char *text);

/* The bytes of the unsigned number at `text`, or 0: 12, 1.5, .5, 1e-3, 1d-3. */
int text_number_length(const char *text, double *value);

/* The same for a number that may have a sign. */
int text_signed_length(const char *text, double *value);
