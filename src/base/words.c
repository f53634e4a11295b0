#include "base/words.h"

#include "base/numbers.h"
#include "base/text.h"

#include <stdlib.h>
#include <string.h>

enum { LONGEST_NUMBER = 63, LONGEST_SHOWN = 40 };

static const char spaces[] = " \t\r\n\f\v\x1A", byte_order_mark[] = "\uFEFF";

WordStream words_of(const char *text)
{
    if (strncmp(text, byte_order_mark, strlen(byte_order_mark)) == 0)
        text += strlen(byte_order_mark);
    return (WordStream){.word = text, .line_start = text, .line = 1};
}

bool words_next(WordStream *words)
{
    const char *at = words->word + words->length;
    for (const char *end = at + strspn(at, spaces); at < end; at++)
        if (*at == '\n') {
            words->line++;
            words->line_start = at + 1;
        }
    words->word = at;
    words->length = (int)strcspn(at, spaces);
    return words->length > 0;
}

void words_skip_line(WordStream *words)
{
    words->length = (int)strcspn(words->word, "\r\n");
}

bool words_is(const WordStream *words, const char *keyword)
{
    return strlen(keyword) == (size_t)words->length &&
           strncasecmp(words->word, keyword, (size_t)words->length) == 0;
}

bool words_number(const WordStream *words, double *value)
{
    char text[LONGEST_NUMBER + 1], *end = NULL;
    if (words->length == 0 || words->length > LONGEST_NUMBER)
        return false;
    memcpy(text, words->word, (size_t)words->length);
    text[words->length] = '\0';
    char *comma = strchr(text, ',');
    if (comma && comma[1])
        *comma = '.';
    if (text_signed_length(text, value) == words->length)
        return true;
    *value = strtod(text, &end);
    return *end == '\0';
}

Origin words_origin(const WordStream *words, const char *file, const char *path)
{
    return (Origin){file, words->line, (int)(words->word - words->line_start) + 1, path};
}

int words_shown(const WordStream *words)
{
    return lesser_int(words->length, LONGEST_SHOWN);
}
