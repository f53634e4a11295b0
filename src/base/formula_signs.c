/* The signs of print and of other keyboards, in the form that the translator reads. */
#include "base/formula_translator.h"
#include "base/text.h"

#include <ctype.h>
#include <string.h>

/* The digit or sign that a superscript shows, or 0. */
static char raised(const char *text, int *length)
{
    static const uint16_t codes[] = {0x2070, 0xB9,   0xB2,   0xB3,   0x2074, 0x2075,
                                     0x2076, 0x2077, 0x2078, 0x2079, 0x207A, 0x207B};
    const uint32_t code = text_character(text, length);
    for (size_t n = 0; n < sizeof codes / sizeof *codes; n++)
        if (codes[n] == code)
            return "0123456789+-"[n];
    return 0;
}

/* In British print 2·5 is two and a half, but 2·10^5 is a product everywhere. */
static bool may_be_decimal(char before, const char *after)
{
    const bool is_power = strncmp(after, "10", 2) == 0 &&
                          (after[2] == '^' || after[2] == '*' || raised(after + 2, &(int){0}));
    return isdigit((unsigned char)before) && isdigit((unsigned char)*after) && !is_power;
}

static const char *plain_sign(uint32_t code, char before, const char *after)
{
    static const struct {
        uint16_t code;
        const char *sign;
    } signs[] = {{0xD7, "*"},    {0x2217, "*"},  {0xF7, "/"},    {0x2044, "/"},  {0x2215, "/"},
                 {0x2264, "<="}, {0x2A7D, "<="}, {0x2265, ">="}, {0x2A7E, ">="}, {0x2260, "!="}};
    if (code == 0xB7 || code == 0x2219 || code == 0x22C5)
        return may_be_decimal(before, after) ? NULL : "*";
    for (size_t n = 0; n < sizeof signs / sizeof *signs; n++)
        if (signs[n].code == code)
            return signs[n].sign;
    return NULL;
}

/* Full-width letters stay, since they may be part of a name. */
static uint32_t narrow_sign(uint32_t code, bool in_name)
{
    const uint32_t narrow = text_narrow(code);
    if (narrow == code || isalpha((int)narrow) || narrow == '_')
        return code;
    return in_name && isdigit((int)narrow) ? code : narrow;
}

const char *formula_plain_signs(const char *text, Arena *arena)
{
    if (text_is_ascii(text))
        return text;
    char *plain = arena_allocate(arena, 3 * strlen(text) + 1, 1), *out = plain;
    bool in_power = false, in_name = false;
    for (int length = 0; plain && *text; text += length) {
        const char power = raised(text, &length);
        const uint32_t code = narrow_sign(text_character(text, &length), in_name);
        const char *sign = plain_sign(code, (char)(out > plain ? out[-1] : ' '), text + length);
        if (power && !in_power)
            *out++ = '^';
        else if (in_power && !power && code < 0x80 && isalnum((int)code))
            *out++ = ' ';
        in_power = power;
        char *start = out;
        out = sign ? stpcpy(out, sign) : utf8_write(out, power ? (uint32_t)power : code);
        in_name = text_name_length(start) > 0 || (in_name && isdigit((unsigned char)*start));
    }
    return plain;
}
