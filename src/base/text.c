#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { END_OF_FILE_MARK = 0x1A, REPLACEMENT = 0xFFFD, BYTE_ORDER_MARK = 0xFEFF };

char *text_read_file(const char *path, size_t limit, size_t *size, Origin origin, Arena *arena,
                     Error *error)
{
    /* Pages of the buffer that the file does not reach are never touched. */
    char *bytes = arena_allocate(arena, limit + 2, 1);
    if (!bytes) {
        fail(error, STATUS_SYSTEM, "out of memory while reading %s", path);
        return NULL;
    }
    FILE *file = fopen(path, "rb");
    *size = file ? fread(bytes, 1, limit + 1, file) : 0;
    if (!file || ferror(file))
        fail_at(error, origin, "cannot read '%s': %s; check the path", path, strerror(errno));
    else if (*size > limit)
        fail_at(error, origin, "'%s' is larger than the limit of %zu MiB; is it the right file?",
                path, limit >> 20);
    if (file)
        fclose(file);
    return failed(error) ? NULL : bytes;
}

typedef struct {
    const unsigned char *start, *at, *end;
    int unit; /* bytes in a code unit */
    bool big_endian;
} Decoder;

/* The length of a well-formed UTF-8 sequence, or 0. */
static int utf8_read(const unsigned char *at, size_t available, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    *code = at[0];
    if (at[0] < 0x80)
        return 1;
    int length = at[0] >= 0xF0 ? 4 : at[0] >= 0xE0 ? 3 : 2;
    if (at[0] < 0xC0 || at[0] > 0xF4 || (size_t)length > available)
        return 0;
    *code &= 0x7FU >> length;
    for (int n = 1; n < length; n++) {
        if ((at[n] & 0xC0) != 0x80)
            return 0;
        *code = *code << 6 | (at[n] & 0x3FU);
    }
    bool surrogate = *code >= 0xD800 && *code < 0xE000;
    return *code < least[length] || *code > 0x10FFFF || surrogate ? 0 : length;
}

static char *utf8_write(char *out, uint32_t code)
{
    static const unsigned lead[] = {0, 0xC0, 0xE0, 0xF0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(lead[more] | code >> 6 * more);
    while (more-- > 0)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return out;
}

static uint32_t from_windows_1252(unsigned char byte)
{
    static const uint16_t irregular[] = {
        0x20AC, 0xFFFD, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, 0xFFFD, 0x017D, 0xFFFD, 0xFFFD, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0xFFFD, 0x017E, 0x0178};
    return byte >= 0xA0 ? byte : irregular[byte - 0x80];
}

/* Western text has accents here and there. Three high bytes in a row are of another script, whose
 * code page cannot be told. */
static uint32_t next_legacy_character(Decoder *decoder)
{
    const unsigned char *own = decoder->at++, *low = own, *high = decoder->at;
    while (high - low < 3 && low > decoder->start && low[-1] >= 0x80 && low[-1] != 0xA0)
        low--;
    while (high - low < 3 && high < decoder->end && *high >= 0x80 && *high != 0xA0)
        high++;
    return high - low < 3 || *own == 0xA0 ? from_windows_1252(*own) : REPLACEMENT;
}

static uint32_t next_unit(Decoder *decoder)
{
    uint32_t unit = 0;
    for (int n = 0; n < decoder->unit && decoder->at < decoder->end; n++) {
        int place = decoder->big_endian ? decoder->unit - 1 - n : n;
        unit |= (uint32_t)*decoder->at++ << 8 * place;
    }
    return unit;
}

static uint32_t next_character(Decoder *decoder)
{
    uint32_t code = 0;
    if (decoder->unit == 1) {
        int length = utf8_read(decoder->at, (size_t)(decoder->end - decoder->at), &code);
        decoder->at += length;
        return length ? code : next_legacy_character(decoder);
    }
    code = next_unit(decoder);
    if (code >= 0xD800 && code < 0xDC00)
        return 0x10000 + ((code & 0x3FF) << 10 | (next_unit(decoder) & 0x3FF));
    return code > 0x10FFFF || (code >= 0xDC00 && code < 0xE000) ? REPLACEMENT : code;
}

/* Wide encodings show by their mark, or by the zero bytes of a first character in ASCII. */
static Decoder detect_encoding(const unsigned char *bytes, size_t size)
{
    for (int unit = 4; unit > 1; unit /= 2) {
        for (int big = 0; big < 2 && size >= (size_t)unit; big++) {
            Decoder decoder = {bytes, bytes, bytes + size, unit, big}, trial = decoder;
            uint32_t first = next_unit(&trial);
            if (first == BYTE_ORDER_MARK || (first > 0 && first < 0x80))
                return decoder;
        }
    }
    return (Decoder){bytes, bytes, bytes + size, 1, false};
}

static bool is_invisible(uint32_t code)
{
    return code == BYTE_ORDER_MARK || code == 0xAD || code == 0x2060 || code == 0x200B ||
           code == 0x200E || code == 0x200F || (code >= 0x202A && code <= 0x202E);
}

static uint32_t plain_form(uint32_t code)
{
    if (code == '\f' || code == 0xA0 || (code >= 0x2000 && code <= 0x200A) || code == 0x202F ||
        code == 0x3000)
        return ' ';
    if (code == '\r' || code == 0x2028 || code == 0x2029)
        return '\n';
    if ((code >= 0x7F && code < 0xA0) || code == 0xFFFE || code == 0xFFFF)
        return REPLACEMENT;
    return code == 0x2212 ? '-' : code;
}

char *text_decode(const char *bytes, size_t size, const char *file, Arena *arena, Error *error)
{
    char *text = arena_allocate(arena, 3 * size + 4, 1), *out = text;
    if (!text) {
        fail(error, STATUS_SYSTEM, "out of memory while reading %s", file);
        return NULL;
    }
    Decoder decoder = detect_encoding((const unsigned char *)bytes, size);
    Origin origin = {.file = file, .line = 1, .column = 1};
    for (uint32_t raw = 0, previous = 0; decoder.at < decoder.end; previous = raw) {
        raw = next_character(&decoder);
        if (is_invisible(raw) || (raw == '\n' && previous == '\r') ||
            (raw == END_OF_FILE_MARK && decoder.at == decoder.end))
            continue;
        uint32_t code = plain_form(raw);
        if (code < ' ' && code != '\n' && code != '\t') {
            fail_at(error, origin,
                    "the control character 0x%02X does not belong in a text file; "
                    "save the file as plain text",
                    code);
            return NULL;
        }
        out = utf8_write(out, code);
        origin.line += code == '\n';
        origin.column = code == '\n' ? 1 : origin.column + 1;
    }
    return text;
}

static int character_at(const char *text, uint32_t *code)
{
    return utf8_read((const unsigned char *)text, 4, code);
}

bool text_is_utf8(const char *text)
{
    uint32_t code = 0;
    for (int length = 0; *text; text += length)
        if (!(length = character_at(text, &code)))
            return false;
    return true;
}

int text_character_length(const char *text)
{
    uint32_t code = 0;
    int length = character_at(text, &code);
    return length ? length : 1;
}

int text_minus_length(const char *text)
{
    uint32_t code = 0;
    int length = character_at(text, &code);
    return code == '-' || (code >= 0x2010 && code <= 0x2013) ? length : 0;
}

static bool is_letter(uint32_t code)
{
    if (code < 0x80)
        return isalpha((int)code) || code == '_';
    bool subscript = code >= 0x2080 && code <= 0x209C;
    bool sign = code < 0xC0 || code == 0xD7 || code == 0xF7 || (code >= 0x2000 && code < 0x2C00);
    return code == 0xB5 || subscript || !sign;
}

int text_name_length(const char *text)
{
    for (int total = 0;;) {
        uint32_t code = 0;
        int length = character_at(text + total, &code);
        if (!length || !(is_letter(code) || (total > 0 && code >= '0' && code <= '9')))
            return total;
        total += length;
    }
}

int text_number_length(const char *text, double *value)
{
    static const char digits[] = "0123456789";
    size_t whole = strspn(text, digits), length = whole;
    if (text[length] == '.')
        length += 1 + strspn(text + length + 1, digits);
    char copy[128];
    if ((whole == 0 && length < 2) || length >= sizeof copy - 16)
        return 0;
    memcpy(copy, text, length);
    copy[length] = '\0';

    if (text[length] && strchr("eEdD", text[length])) {
        const char *sign = text + length + 1;
        const char *exponent = sign + (*sign == '+' ? 1 : text_minus_length(sign));
        size_t places = strspn(exponent, digits);
        if (places > 0 && places < 10) {
            snprintf(copy + length, 16, "e%c%.*s", text_minus_length(sign) ? '-' : '+', (int)places,
                     exponent);
            length = (size_t)(exponent - text) + places;
        }
    }
    *value = strtod(copy, NULL);
    return (int)length;
}
