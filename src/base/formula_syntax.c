/* muparser takes "1,5" for 5, "x=3" for an assignment and "0<x<1" for true, and its messages do
 * not name a cure. So the syntax is checked here, and it is given only what is sound. */
#include "base/formula_translator.h"
#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { QUOTED_LENGTH = 60 };

bool translator_refuse(Translator *translator, const char *format, ...)
{
    char what[sizeof translator->error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);

    const char *text = translator->text;
    if (strlen(text) > QUOTED_LENGTH) {
        int place = 1;
        for (const char *at = text; at < translator->at; at++)
            place += (*at & 0xC0) != 0x80;
        return fail_at(translator->error, translator->origin,
                       "near character %d of the formula, %s", place, what);
    }
    if (text[text_name_length(text)] == '\0')
        return fail_at(translator->error, translator->origin, "%s", what);
    return fail_at(translator->error, translator->origin, "in '%s', %s", text, what);
}

bool translator_emit(Translator *translator, const char *format, ...)
{
    size_t room = PROGRAM_MAX_LENGTH - translator->length;
    va_list arguments;
    va_start(arguments, format);
    size_t length =
        (size_t)vsnprintf(translator->out + translator->length, room, format, arguments);
    va_end(arguments);
    if (length >= room)
        return fail_at(translator->error, translator->origin,
                       "the formula is too long; move parts of it into parameters");
    translator->length += length;
    return true;
}

char translator_peek(Translator *translator)
{
    while (isspace((unsigned char)*translator->at))
        translator->at++;
    return *translator->at;
}

static bool accept(Translator *translator, const char *token)
{
    translator_peek(translator);
    bool found = strncmp(translator->at, token, strlen(token)) == 0;
    translator->at += found ? strlen(token) : 0;
    return found;
}

static bool accept_power(Translator *translator)
{
    return accept(translator, "^") || accept(translator, "**");
}

/* Passes over "^2", unless the 2 is itself raised to a power. */
static bool accept_square(Translator *translator)
{
    const char *start = translator->at;
    double exponent = 0;
    if (accept_power(translator) && translator_peek(translator)) {
        translator->at += text_number_length(translator->at, &exponent);
        if (exponent == 2 && !accept_power(translator))
            return true;
    }
    translator->at = start;
    return false;
}

/* Makes the output from `start` on the argument of a function. */
static bool wrap(Translator *translator, size_t start, int function)
{
    char head[16];
    size_t added = (size_t)snprintf(head, sizeof head, "f%d(", function);
    size_t moved = translator->length - start;
    if (!translator_emit(translator, "%s)", head))
        return false;
    memmove(translator->out + start + added, translator->out + start, moved);
    memcpy(translator->out + start, head, added);
    return true;
}

bool translator_open(Translator *translator, BracketKind kind, const char *name, int wanted)
{
    if (translator->depth == FORMULA_MAX_NESTING)
        return translator_refuse(translator, "brackets are nested more than %d deep; simplify it",
                                 FORMULA_MAX_NESTING);
    size_t start = translator->length;
    translator->brackets[++translator->depth] =
        (Bracket){.kind = kind,
                  .name = name,
                  .wanted = wanted,
                  .arguments = 1,
                  .start = start,
                  .scaled = start > 0 && translator->out[start - 1] == '*'};
    translator->at++;
    translator->wants_operand = true;
    return true;
}

static bool refuse_arguments(Translator *translator, const Bracket *bracket)
{
    if (bracket->kind == BRACKET_IF)
        return translator_refuse(translator, "'if' takes 3 arguments; write if(condition, a, b)");
    return translator_refuse(translator, "'%s' takes %d argument%s; check the commas and brackets",
                             bracket->name, bracket->wanted, bracket->wanted == 1 ? "" : "s");
}

/* Ends an argument, or an operand of && or ||. muparser would cut a constant one to an integer,
 * and so take 0.5 for false. */
static bool end_condition(Translator *translator, bool joins_next)
{
    Bracket *bracket = &translator->brackets[translator->depth];
    bool is_bare = (bracket->joined || joins_next) && !bracket->compared;
    bracket->joined = joins_next;
    bracket->compared = false;
    return !is_bare || translator_emit(translator, "!=0");
}

static bool close_bracket(Translator *translator)
{
    if (translator->depth == 0)
        return translator_refuse(translator, "a ')' has no '('; check the brackets");
    if (!end_condition(translator, false))
        return false;
    const Bracket *bracket = &translator->brackets[translator->depth--];
    if (bracket->wanted != ANY_COUNT && bracket->arguments != bracket->wanted)
        return refuse_arguments(translator, bracket);
    if (!translator_emit(translator, bracket->kind == BRACKET_IF ? "))" : ")"))
        return false;

    /* muparser would square a bracket by pow(), which is slow. It would also multiply out
     * (T - 20)/7, which is then not 0 at T = 20, and may have no square root. */
    if (accept_square(translator))
        return wrap(translator, bracket->start, FUNCTION_SQUARE);
    char next = translator_peek(translator);
    if (bracket->kind == BRACKET_GROUP && (bracket->scaled || next == '*' || next == '/'))
        return wrap(translator, bracket->start, FUNCTION_IDENTITY);
    return true;
}

static bool next_argument(Translator *translator)
{
    Bracket *bracket = &translator->brackets[translator->depth];
    bracket->has_comma_in_digits |=
        isdigit((unsigned char)translator->at[-2]) && isdigit((unsigned char)translator->at[0]);
    bracket->has_spaced_comma |= translator->at[0] == ' ';
    /* max(x, 0,5) would pass for three arguments. */
    const bool is_doubtful = bracket->wanted == ANY_COUNT && bracket->has_spaced_comma;
    const bool is_surplus = bracket->kind == BRACKET_GROUP || bracket->arguments == bracket->wanted;
    if (bracket->has_comma_in_digits && is_doubtful)
        return translator_refuse(translator,
                                 "a comma between two digits could be a decimal comma; write a "
                                 "decimal point, or a space after the comma");
    if (bracket->has_comma_in_digits && is_surplus &&
        (bracket->wanted <= 1 || bracket->has_spaced_comma))
        return translator_refuse(translator, "a number holds a comma; write a decimal point, not a "
                                             "decimal comma, and no thousands separators");
    if (bracket->kind == BRACKET_GROUP)
        return translator_refuse(translator, "a comma stands outside any function's arguments; "
                                             "one value is expected here");
    if (!end_condition(translator, false))
        return false;
    if (bracket->arguments++ == bracket->wanted)
        return refuse_arguments(translator, bracket);
    /* Only the branch that is taken is evaluated, so that it can guard a table's range. */
    if (bracket->kind == BRACKET_IF)
        return translator_emit(translator, bracket->arguments == 2 ? ")?(" : "):(");
    return translator_emit(translator, ",");
}

static bool refuse_character(Translator *translator)
{
    static const struct {
        const char *characters, *cure;
    } cures[] = {
        {"=", "compare with ==, <= or >="},
        {"&|", "join conditions with && or ||"},
        {"!", "write != or the opposite comparison"},
        {"?:", "write if(condition, a, b), and a space after the colon of a key"},
        {"%", "write a fraction, or mod(a, b) for a remainder"},
        {"[]{}", "group with round brackets"},
        {"·∙⋅", "write * for a product, or a decimal point"},
        {"°℃℉Ω", "write the number without a unit"},
        {"“”‘’„«»", "use plain quotes, and no thousands separators"},
        {"'", "write numbers with no thousands separators, and quote only a whole value"},
        {"#", "put a space before the # of a comment"},
        {";", "end a value with nothing, and separate several by commas"},
        {"√", "write sqrt(...)"},
        {"*/^<>),", "a number or a name is missing before it"},
    };
    char character[8] = "", number[16] = "";
    const uint32_t code = text_character(translator->at, &(int){0});
    utf8_write(character, code);
    if (code >= 0x80)
        snprintf(number, sizeof number, " (U+%04X)", code);
    const char *cure = "a formula holds numbers, names, + - * / ^, comparisons and brackets";
    for (size_t n = 0; n < sizeof cures / sizeof *cures; n++)
        if (strstr(cures[n].characters, character))
            cure = cures[n].cure;
    return translator_refuse(translator, "'%s'%s is out of place; %s", character, number, cure);
}

static bool refuse_missing_operator(Translator *translator)
{
    const char *at = translator->at;
    int name = text_name_length(at);
    if ((name == 3 && strncasecmp(at, "and", 3) == 0) ||
        (name == 2 && strncasecmp(at, "or", 2) == 0))
        return translator_refuse(translator, "'%.*s' is no operator; write && or ||", name, at);
    if (name)
        return translator_refuse(translator,
                                 "'%.*s' follows a value with no operator; write numbers without "
                                 "units, in one consistent system, and * for a product",
                                 name, at);
    if (isdigit((unsigned char)*at) || *at == '.' || *at == '(')
        return translator_refuse(translator,
                                 "two values have no operator between them; write * for a product, "
                                 "and numbers with no thousands separators");
    return refuse_character(translator);
}

static bool translate_operator(Translator *translator)
{
    static const char *const comparisons[] = {"<=", ">=", "==", "!=", "<", ">"};
    static const char *const others[] = {"&&", "||", "+", "*", "/"};
    if (accept(translator, ")"))
        return close_bracket(translator);
    translator->wants_operand = true;
    if (accept(translator, ","))
        return next_argument(translator);
    if (accept_power(translator))
        return translator_emit(translator, "^");

    Bracket *bracket = &translator->brackets[translator->depth];
    for (size_t n = 0; n < sizeof comparisons / sizeof *comparisons; n++) {
        if (!accept(translator, comparisons[n]))
            continue;
        if (bracket->compared)
            return translator_refuse(translator,
                                     "comparisons cannot be chained; write a < x && x < b");
        bracket->compared = true;
        return translator_emit(translator, "%s", comparisons[n]);
    }
    for (size_t n = 0; n < sizeof others / sizeof *others; n++) {
        bool joins = strlen(others[n]) == 2;
        if (accept(translator, others[n]))
            return (!joins || end_condition(translator, true)) &&
                   translator_emit(translator, "%s", others[n]);
    }
    int minus = text_minus_length(translator->at);
    translator->at += minus;
    return minus ? translator_emit(translator, "-") : refuse_missing_operator(translator);
}

/* muparser takes one sign at most. */
static bool translate_signs(Translator *translator)
{
    for (bool negative = false;;) {
        if (accept(translator, "+"))
            continue;
        int minus = text_minus_length(translator->at);
        if (!minus)
            return !negative || translator_emit(translator, "-");
        translator->at += minus;
        negative = !negative;
    }
}

static bool translate_operand(Translator *translator)
{
    if (!translate_signs(translator))
        return false;
    if (*translator->at == '\0')
        return translator_refuse(translator, "a number or a name is missing at the end; add one");
    if (*translator->at == '(')
        return translator_open(translator, BRACKET_GROUP, NULL, 1) &&
               translator_emit(translator, "(");

    translator->wants_operand = false;
    double value = 0;
    int length = text_number_length(translator->at, &value);
    if (length) {
        translator->at += length;
        return isfinite(value) ? translate_constant(translator, value)
                               : translator_refuse(translator, "a number is too large; the limit "
                                                               "is about 1e308");
    }
    length = text_name_length(translator->at);
    return length ? translate_name(translator, length) : refuse_character(translator);
}

static bool translate_all(Translator *translator)
{
    while (translator->wants_operand || translator_peek(translator))
        if (!(translator->wants_operand ? translate_operand : translate_operator)(translator))
            return false;
    if (translator->depth > 0)
        return translator_refuse(translator, "a '(' is never closed; add the missing ')'");
    return end_condition(translator, false);
}

bool formula_translate(Program *program, const char *text, Origin origin, const Scope *scope,
                       Arena *arena, Error *error)
{
    size_t length = strlen(text);
    if (length > FORMULA_MAX_LENGTH)
        return fail_at(error, origin,
                       "the formula is longer than the limit of %d characters; move parts of it "
                       "into parameters or a table",
                       FORMULA_MAX_LENGTH);
    text = formula_plain_signs(text, arena);
    *program = (Program){.constants = arena_allocate(arena, length + 1, sizeof(double))};
    char out[PROGRAM_MAX_LENGTH];
    Translator translator = {.text = text,
                             .at = text,
                             .origin = origin,
                             .scope = scope,
                             .arena = arena,
                             .error = error,
                             .program = program,
                             .out = out,
                             .wants_operand = true};
    if (text && program->constants && translate_all(&translator))
        program->text = arena_format(arena, "%s", out);
    return program->text || fail(error, STATUS_SYSTEM, "out of memory while reading a formula");
}
