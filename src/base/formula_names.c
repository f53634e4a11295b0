/* What the names in a formula stand for. */
#include "base/formula_translator.h"
#include "base/hash.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

bool translate_constant(Translator *translator, double value)
{
    Program *program = translator->program;
    int n = 0;
    while (n < program->constant_count && program->constants[n] != value)
        n++;
    if (n == program->constant_count)
        program->constants[program->constant_count++] = value;
    return translator_emit(translator, "c%d", n);
}

static bool same_variable(Variable a, Variable b)
{
    return a.kind == b.kind && a.index == b.index && a.derivative == b.derivative;
}

static bool translate_variable(Translator *translator, Variable variable)
{
    Program *program = translator->program;
    int n = 0;
    while (n < program->variable_count && !same_variable(program->variables[n], variable))
        n++;
    if (n == FORMULA_MAX_VARIABLES)
        return translator_refuse(translator, "more than %d variables are used; split the formula",
                                 FORMULA_MAX_VARIABLES);
    if (n == program->variable_count)
        program->variables[program->variable_count++] = variable;
    /* muparser would turn t/49 into t*(1/49), which is below 1 at t = 49. */
    if (translator_peek(translator) == '/')
        return translator_emit(translator, "f%d(v%d)", FUNCTION_IDENTITY, n);
    return translator_emit(translator, "v%d", n);
}

static bool translate_table(Translator *translator, const Table *table)
{
    Program *program = translator->program;
    int n = 0;
    while (n < program->table_count && program->tables[n] != table)
        n++;
    if (n == PROGRAM_MAX_TABLES)
        return translator_refuse(translator, "more than %d tables are used; merge some of them",
                                 PROGRAM_MAX_TABLES);
    if (n == program->table_count)
        program->tables[program->table_count++] = table;
    return translator_open(translator, BRACKET_CALL, table->name, 1) &&
           translator_emit(translator, "t%d(", n);
}

/* Passes over the brackets of noise(), and evaluates what they hold. */
static bool read_seed(Translator *translator, double *seed)
{
    translator->at++;
    translator_peek(translator);
    const char *start = translator->at;
    for (int depth = 1; depth > 0; translator->at++) {
        if (*translator->at == '\0')
            return translator_refuse(translator, "a '(' is never closed; add the missing ')'");
        depth += (*translator->at == '(') - (*translator->at == ')');
    }
    int length = (int)(translator->at - start) - 1;
    if (length == 0)
        return true;
    Scope scope = *translator->scope;
    scope.has_noise = false;
    const char *text = arena_format(translator->arena, "%.*s", length, start);
    const Formula *formula = text ? formula_compile(text, translator->origin, &scope,
                                                    translator->arena, translator->error)
                                  : NULL;
    if (!formula)
        return false;
    *seed = formula->value;
    return formula_is_constant(formula) ||
           translator_refuse(translator, "the seed of noise() varies; give a constant");
}

static bool translate_noise(Translator *translator)
{
    if (!translator->scope->has_noise)
        return translator_refuse(translator, "noise() has a value in each cell and cannot be used "
                                             "here; use it in an initial field or a source");
    double seed = 0;
    if (!read_seed(translator, &seed))
        return false;
    char call[64];
    snprintf(call, sizeof call, " %d %.17g", translator->noise_calls++, seed);
    const char *path = translator->origin.path ? translator->origin.path : "";
    uint32_t hash = hash_bytes(hash_bytes(HASH_START, path, strlen(path)), call, strlen(call));
    return translate_variable(translator,
                              (Variable){VARIABLE_NOISE, (int)(hash >> 1), NO_DERIVATIVE});
}

static int find_function(const char *name)
{
    for (int f = FIRST_NAMED_FUNCTION; f < formula_function_count; f++)
        if (strcasecmp(name, formula_functions[f].name) == 0)
            return f;
    return -1;
}

static bool refuse_unknown(Translator *translator, const char *name, bool called)
{
    Spelling spelling = {.word = name};
    translator->scope->offer(translator->scope->owner, &spelling);
    spelling_offer(&spelling, "pi");
    for (int f = FIRST_NAMED_FUNCTION; called && f < formula_function_count; f++)
        spelling_offer(&spelling, formula_functions[f].name);
    if (called)
        spelling_offer_all(&spelling, (const char *const[]){"if", "noise", NULL});
    const char *cure = called ? "define it under tables" : "define it under parameters";
    return translator_refuse(translator, "the %s '%s' is unknown; %s", called ? "function" : "name",
                             name, spelling.best ? spelling_advice(&spelling, cure) : cure);
}

static bool translate_built_in_call(Translator *translator, const char *name)
{
    if (strcasecmp(name, "noise") == 0)
        return translate_noise(translator);
    if (strcasecmp(name, "if") == 0)
        return translator_open(translator, BRACKET_IF, "if", 3) &&
               translator_emit(translator, "((");
    int f = find_function(name);
    if (f < 0)
        return refuse_unknown(translator, name, true);
    const Function *function = &formula_functions[f];
    return translator_open(translator, BRACKET_CALL, function->name, function->arguments) &&
           translator_emit(translator, "f%d(", f);
}

static Symbol find_symbol(const Scope *scope, const char *name, bool called)
{
    Symbol symbol = scope->find(scope->owner, name, called);
    if (symbol.kind != SYMBOL_UNKNOWN)
        return symbol;
    if (strcasecmp(name, "pi") == 0 || strcmp(name, "π") == 0)
        return (Symbol){.kind = SYMBOL_CONSTANT, .value = M_PI};
    if (strcmp(name, "e") == 0)
        return (Symbol){.kind = SYMBOL_CONSTANT, .value = M_E};
    return symbol;
}

bool translate_name(Translator *translator, int length)
{
    if (length > NAME_MAX_LENGTH)
        return translator_refuse(translator, "a name is longer than %d bytes; shorten it",
                                 NAME_MAX_LENGTH);
    char name[NAME_MAX_LENGTH + 1];
    snprintf(name, sizeof name, "%.*s", length, translator->at);
    translator->at += length;
    bool called = translator_peek(translator) == '(';
    Symbol symbol = find_symbol(translator->scope, name, called);

    if (symbol.kind == SYMBOL_REFUSED)
        return translator_refuse(translator, "'%s' %s", name, symbol.refusal);
    if (called && symbol.kind == SYMBOL_TABLE)
        return translate_table(translator, symbol.table);
    if (called && symbol.kind == SYMBOL_UNKNOWN)
        return translate_built_in_call(translator, name);
    if (called)
        return translator_refuse(translator, "'%s' is a value, not a function; write %s*(...)",
                                 name, name);
    if (symbol.kind == SYMBOL_CONSTANT)
        return translate_constant(translator, symbol.value);
    if (symbol.kind == SYMBOL_VARIABLE)
        return translate_variable(translator, symbol.variable);
    if (symbol.kind == SYMBOL_TABLE || find_function(name) >= 0 || strcasecmp(name, "noise") == 0)
        return translator_refuse(translator, "'%s' is a function; write %s(...)%s", name, name,
                                 symbol.table ? "" : ", or define it under parameters");
    return refuse_unknown(translator, name, false);
}
