/* Private to the translation of formulas: formula_syntax.c follows the operators and brackets, and
 * formula_names.c the names between them. */
#pragma once

#include "base/formula_program.h"

typedef enum { BRACKET_GROUP, BRACKET_CALL, BRACKET_IF } BracketKind;

typedef struct {
    BracketKind kind;
    const char *name; /* of what is called */
    int wanted, arguments;
    size_t start;  /* in the output */
    bool scaled;   /* follows a product sign */
    bool compared; /* holds a comparison since the last &&, || or comma */
    bool joined;   /* holds && or || since the last comma */
    bool has_spaced_comma, has_comma_in_digits;
} Bracket;

typedef struct {
    const char *text, *at;
    Origin origin;
    const Scope *scope;
    Arena *arena;
    Error *error;
    Program *program;
    char *out;
    size_t length;
    bool wants_operand;
    int depth, noise_calls;
    Bracket brackets[FORMULA_MAX_NESTING + 1]; /* the first is the whole formula */
} Translator;

/* The text with ASCII for such signs as ×, ≤ and ², or NULL if memory ran out. */
const char *formula_plain_signs(const char *text, Arena *arena);

/* All return false on failure. */
bool translator_refuse(Translator *translator, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
bool translator_emit(Translator *translator, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Passes over a '(' and opens a bracket. */
bool translator_open(Translator *translator, BracketKind kind, const char *name, int wanted);

bool translate_constant(Translator *translator, double value);

/* Passes over a name of `length` bytes, and over the '(' if it is called. */
bool translate_name(Translator *translator, int length);

/* Skips spaces and returns the character after them. */
char translator_peek(Translator *translator);
