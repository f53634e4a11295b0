/* Text as words between white space, for data files with no other structure. */
#pragma once

#include "base/error.h"

typedef struct {
    const char *word, *line_start;
    int length, line;
} WordStream;

/* Stands before the first word. */
WordStream words_of(const char *text);

/* False, with an empty word, at the end of the text. */
bool words_next(WordStream *words);
void words_skip_line(WordStream *words);

/* Ignores letter case. */
bool words_is(const WordStream *words, const char *keyword);

/* The number may have a decimal comma or an exponent with D, and need not be finite. */
bool words_number(const WordStream *words, double *value);

Origin words_origin(const WordStream *words, const char *file, const char *path);

/* How much of the word a message should quote. */
int words_shown(const WordStream *words);
