#include "base/text.h"

#include <ctype.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>
#include <wctype.h>

int utf8_read(const char *text, size_t available, uint32_t *code)
{
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *at = (const unsigned char *)text;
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

char *utf8_write(char *out, uint32_t code)
{
    static const unsigned lead[] = {0, 0xC0, 0xE0, 0xF0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(lead[more] | code >> 6 * more);
    while (more-- > 0)
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3F));
    return out;
}

uint32_t text_character(const char *text, int *length)
{
    uint32_t code = 0;
    *length = utf8_read(text, 4, &code);
    if (*length > 0)
        return code;
    *length = 1;
    return UNDECODED;
}

bool text_is_ascii(const char *text)
{
    while (*text && (unsigned char)*text < 0x80)
        text++;
    return !*text;
}

bool text_is_utf8(const char *text)
{
    uint32_t code = 0;
    for (int length = 0; *text; text += length)
        if (!(length = utf8_read(text, 4, &code)))
            return false;
    return true;
}

bool text_is_control(uint32_t code)
{
    const bool turns_text =
        (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
    return code < ' ' || (code >= 0x7F && code < 0xA0) || code == 0x2028 || code == 0x2029 ||
           turns_text || code == 0xFFFE || code == 0xFFFF;
}

void text_make_printable(char *text)
{
    char *kept = text;
    for (uint32_t code = 0; *text;) {
        const int length = utf8_read(text, 4, &code);
        if (length == 0 || (text_is_control(code) && code != '\n' && code != '\t'))
            *kept++ = '?';
        else
            kept = utf8_write(kept, code);
        text += length ? length : 1;
    }
    *kept = '\0';
}

uint32_t text_narrow(uint32_t code)
{
    return code >= 0xFF01 && code <= 0xFF5E ? code - 0xFF01 + '!' : code;
}

/* The C library knows the characters only in such a locale. NULL where it has none. */
static locale_t unicode_locale(void)
{
    static locale_t locale;
#pragma omp critical(unicode_locale)
    if (!locale)
        locale = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    return locale;
}

static int character_width(uint32_t code)
{
    if (code < 0x80)
        return 1;
    locale_t before = uselocale(unicode_locale());
    const int width = wcwidth((wchar_t)code);
    uselocale(before);
    return width < 0 ? 1 : width;
}

int text_width(const char *text)
{
    int width = 0;
    for (int length = 0; *text; text += length)
        width += character_width(text_character(text, &length));
    return width;
}

int text_field_width(const char *text, int columns)
{
    const int spare = columns - text_width(text);
    return (int)strlen(text) + (spare > 0 ? spare : 0);
}

static uint32_t lower_case(uint32_t code)
{
    if (code < 0x80)
        return (uint32_t)tolower((int)code);
    locale_t locale = unicode_locale();
    return locale ? towlower_l(code, locale) : code;
}

const char *text_after_any_case(const char *text, const char *start)
{
    for (int own = 0, other = 0; *start; text += own, start += other)
        if (lower_case(text_character(text, &own)) != lower_case(text_character(start, &other)))
            return NULL;
    return text;
}

int text_minus_length(const char *text)
{
    int length = 0;
    const uint32_t code = text_narrow(text_character(text, &length));
    return code == '-' || code == 0x2212 || (code >= 0x2010 && code <= 0x2015) ? length : 0;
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
        int length = utf8_read(text + total, 4, &code);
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

int text_signed_length(const char *text, double *value)
{
    const int minus = text_minus_length(text), sign = minus + (*text == '+');
    const int length = text_number_length(text + sign, value);
    if (length > 0 && minus)
        *value = -*value;
    return length > 0 ? sign + length : 0;
}
