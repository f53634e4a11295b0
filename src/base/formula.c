/* Evaluation by rows where that is possible, and else by muparser. Its handle serves one thread at
 * a time, so a formula keeps a pool of them, each made when it is first needed. */
#include "base/formula_native.h"
#include "base/formula_rows.h"
#include "base/numbers.h"

#include <math.h>
#include <muParserDLL.h>
#include <omp.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Evaluator Evaluator;

typedef struct {
    const Table *table;
    Evaluator *evaluator;
} TableCall;

struct Evaluator {
    muParserHandle_t parser;
    double inputs[FORMULA_MAX_VARIABLES];
    TableCall calls[PROGRAM_MAX_TABLES];
    const Table *overrun; /* the first table that the last evaluation read out of range */
    double overrun_argument;
};

typedef struct {
    _Alignas(64) atomic_bool taken;
    Evaluator *evaluator;
} Slot;

struct FormulaCode {
    Program program;
    int slot_count;
    Slot *slots;
    const RowProgram *rows; /* or NULL */

    /* In place of all that: the sum of a formula, or NULL, and of code whose variables follow. */
    const Formula *base;
    NativeCode native;
};

static double call_table(void *data, double x)
{
    const TableCall *call = data;
    if (!table_covers(call->table, x) && !call->evaluator->overrun) {
        call->evaluator->overrun = call->table;
        call->evaluator->overrun_argument = x;
    }
    return table_value(call->table, x);
}

typedef struct {
    char text[16];
} Label;

static Label label(char letter, int number)
{
    Label result;
    snprintf(result.text, sizeof result.text, "%c%d", letter, number);
    return result;
}

static void define_functions(muParserHandle_t parser, const char *program)
{
    for (int f = 0; f < formula_function_count; f++) {
        const Function *function = &formula_functions[f];
        Label name = label('f', f);
        if (!strstr(program, name.text))
            continue;
        if (function->arguments == 1)
            mupDefineFun1(parser, name.text, function->of_one, true);
        else if (function->arguments == 2)
            mupDefineFun2(parser, name.text, function->of_two, true);
        else
            mupDefineMultFun(parser, name.text, function->of_many, true);
    }
}

static Evaluator *evaluator_create(const Program *program)
{
    Evaluator *evaluator = calloc(1, sizeof *evaluator);
    if (!evaluator)
        return NULL;
    muParserHandle_t parser = evaluator->parser = mupCreate(muBASETYPE_FLOAT);
    define_functions(parser, program->text);
    for (int n = 0; n < program->constant_count; n++)
        mupDefineConst(parser, label('c', n).text, program->constants[n]);
    for (int n = 0; n < program->variable_count; n++)
        mupDefineVar(parser, label('v', n).text, &evaluator->inputs[n]);
    for (int n = 0; n < program->table_count; n++) {
        evaluator->calls[n] = (TableCall){program->tables[n], evaluator};
        mupDefineFunUserData1(parser, label('t', n).text, call_table, &evaluator->calls[n], false);
    }
    mupSetExpr(parser, program->text);
    mupEval(parser); /* the first evaluation makes the bytecode */
    return evaluator;
}

static void evaluator_destroy(Evaluator *evaluator)
{
    if (evaluator)
        mupRelease(evaluator->parser);
    free(evaluator);
}

/* An overrun gives NaN even where a comparison would have hidden one. */
static double evaluator_run(Evaluator *evaluator)
{
    evaluator->overrun = NULL;
    double result = mupEval(evaluator->parser);
    return evaluator->overrun ? NAN : result;
}

static const char *describe_overrun(const Evaluator *evaluator, char *text, size_t size)
{
    const Table *table = evaluator->overrun;
    if (!table)
        return NULL;
    snprintf(text, size,
             "the table '%s' is read at %.9g, outside its range of %.9g to %.9g; check the "
             "argument's unit, extend the table, or give it 'outside: hold' or 'outside: periodic'",
             table->name, evaluator->overrun_argument, table->x[0], table->x[table->count - 1]);
    return text;
}

/* A thread finds its own slot free, unless teams are nested or larger than foreseen. */
static Slot *take_slot(FormulaCode *code)
{
    int s = omp_get_thread_num() % code->slot_count;
    while (atomic_exchange_explicit(&code->slots[s].taken, true, memory_order_acquire))
        s = (s + 1) % code->slot_count;
    Slot *slot = &code->slots[s];
    if (!slot->evaluator) {
#pragma omp critical(muparser_setup)
        slot->evaluator = evaluator_create(&code->program);
    }
    return slot;
}

static void release_slot(Slot *slot)
{
    atomic_store_explicit(&slot->taken, false, memory_order_release);
}

static void evaluate_points(Evaluator *evaluator, int variable_count, int count,
                            const double *const *inputs, double *results)
{
    /* Along a row, a formula of t, y or z has the same inputs at every point. */
    double result = 0;
    for (int n = 0; n < count; n++) {
        bool changed = n == 0;
        for (int v = 0; v < variable_count; v++) {
            double input = inputs[v][n], before = evaluator->inputs[v];
            changed |= input != before || signbit(input) != signbit(before);
            evaluator->inputs[v] = input;
        }
        if (changed)
            result = evaluator_run(evaluator);
        results[n] = result;
    }
}

static void fill(double *results, int count, double value)
{
    for (int n = 0; n < count; n++)
        results[n] = value;
}

bool formula_is_native(const Formula *formula)
{
    return formula && formula->code && formula->code->native.evaluate;
}

bool formula_is_fickle(const Formula *formula)
{
    for (; formula_is_native(formula); formula = formula->code->base)
        if (formula->code->native.fickle)
            return true;
    return false;
}

static void add_base(const Formula *base, const int *node, int count, const double *const *inputs,
                     double *results)
{
    enum { PIECE = 256 };
    for (int first = 0; first < count; first += PIECE) {
        const int length = lesser_int(PIECE, count - first);
        const double *part[FORMULA_MAX_VARIABLES] = {0};
        for (int v = 0; v < base->variable_count; v++)
            part[v] = inputs[v] + first;
        double values[PIECE];
        formula_evaluate_row(base, node ? (int[]){node[0] + first, node[1], node[2]} : NULL, length,
                             part, values);
        for (int n = 0; n < length; n++)
            results[first + n] += values[n];
    }
}

void formula_evaluate_row(const Formula *formula, const int *node, int count,
                          const double *const *inputs, double *results)
{
    if (!formula_is_native(formula)) {
        formula_evaluate(formula, count, inputs, results);
        return;
    }
    const Formula *base = formula->code->base;
    const NativeCode *native = &formula->code->native;
    native->evaluate(native->owner, node, count, inputs + (base ? base->variable_count : 0),
                     results);
    if (base)
        add_base(base, node, count, inputs, results);
}

void formula_evaluate(const Formula *formula, int count, const double *const *inputs,
                      double *results)
{
    if (formula_is_constant(formula)) {
        fill(results, count, formula->value);
    } else if (!formula->code) {
        if (count > 0)
            /* NOLINTNEXTLINE(clang-analyzer-core.NonNullParamChecker): it is its one variable. */
            memmove(results, inputs[0], (size_t)count * sizeof *results);
    } else if (formula->code->rows) {
        row_program_run(formula->code->rows, count, inputs, results);
    } else if (formula_is_native(formula)) {
        formula_evaluate_row(formula, NULL, count, inputs, results);
    } else {
        Slot *slot = take_slot(formula->code);
        if (slot->evaluator)
            evaluate_points(slot->evaluator, formula->variable_count, count, inputs, results);
        else
            fill(results, count, NAN);
        release_slot(slot);
    }
}

const char *formula_fault(const Formula *formula, const double *inputs, char *text, size_t size)
{
    while (formula_is_native(formula))
        formula = formula->code->base;
    if (!formula || !formula->code)
        return NULL;
    const char *fault = NULL;
    Slot *slot = take_slot(formula->code);
    if (slot->evaluator) {
        memcpy(slot->evaluator->inputs, inputs, (size_t)formula->variable_count * sizeof *inputs);
        evaluator_run(slot->evaluator);
        fault = describe_overrun(slot->evaluator, text, size);
    }
    release_slot(slot);
    return fault;
}

static Formula *formula_create(const char *text, Origin origin, const Variable *variables,
                               int count, Arena *arena)
{
    Formula *formula = arena_allocate(arena, 1, sizeof *formula);
    Variable *copies = arena_allocate(arena, (size_t)count, sizeof *copies);
    if (!text || !formula || !copies)
        return NULL;
    for (int v = 0; v < count; v++)
        copies[v] = variables[v];
    *formula =
        (Formula){.text = text, .origin = origin, .variable_count = count, .variables = copies};
    return formula;
}

const Formula *formula_of_value(double value, Origin origin, Arena *arena)
{
    Formula *formula = formula_create(arena_format(arena, "%.17g", value), origin, NULL, 0, arena);
    if (formula)
        formula->value = value;
    return formula;
}

const Formula *formula_of_variable(const char *name, Variable variable, Origin origin, Arena *arena)
{
    return formula_create(name, origin, &variable, 1, arena);
}

const Formula *formula_add_native(const Formula *base, NativeCode code, const Variable *variables,
                                  int count, const char *text, Origin origin, Arena *arena)
{
    Variable all[FORMULA_MAX_VARIABLES];
    const int first = base ? base->variable_count : 0;
    for (int v = 0; v < first + count; v++)
        all[v] = v < first ? base->variables[v] : variables[v - first];
    Formula *formula = formula_create(text, origin, all, first + count, arena);
    if (!formula || !(formula->code = arena_allocate(arena, 1, sizeof *formula->code)))
        return NULL;
    *formula->code = (FormulaCode){.base = base, .native = code};
    return formula;
}

static void release_code(void *object)
{
    FormulaCode *code = object;
    for (int s = 0; s < code->slot_count; s++)
        evaluator_destroy(code->slots[s].evaluator);
}

static bool keep_code(Formula *formula, const Program *program, Arena *arena)
{
    int slot_count = greater_int(omp_get_max_threads(), omp_get_num_procs());
    FormulaCode *code = arena_allocate(arena, 1, sizeof *code);
    Slot *slots = arena_allocate(arena, (size_t)slot_count, sizeof *slots);
    if (!code || !slots)
        return false;
    *code = (FormulaCode){*program, slot_count, slots, .rows = row_program_create(program, arena)};
    formula->code = code;
    return arena_adopt(arena, code, release_code);
}

/* Has muparser read the program, and takes the value if it is constant. */
static bool try_program(Formula *formula, const Program *program, Error *error)
{
    Evaluator *evaluator = evaluator_create(program);
    if (!evaluator)
        return false;
    char fault[512];
    if (mupError(evaluator->parser)) {
        fail_at(error, formula->origin, "the formula cannot be read (%s); simplify it",
                mupGetErrorMsg(evaluator->parser));
    } else if (formula_is_constant(formula)) {
        formula->value = evaluator_run(evaluator);
        if (describe_overrun(evaluator, fault, sizeof fault))
            fail_at(error, formula->origin, "%s", fault);
        else if (!isfinite(formula->value))
            fail_at(error, formula->origin,
                    "'%.200s' is %s; look for a division by zero, an overflow, or a root or "
                    "logarithm of a negative number",
                    formula->text, isnan(formula->value) ? "not a number" : "infinite");
    }
    evaluator_destroy(evaluator);
    return !failed(error);
}

/* A lone constant or variable needs no code. */
static bool bind_program(Formula *formula, const Program *program, Arena *arena, Error *error)
{
    bool negated = program->text[0] == '-';
    if (strcmp(program->text + negated, "c0") == 0) {
        formula->value = negated ? -program->constants[0] : program->constants[0];
        return true;
    }
    if (strcmp(program->text, "v0") == 0)
        return true;
    return try_program(formula, program, error) &&
           (formula_is_constant(formula) || keep_code(formula, program, arena));
}

const Formula *formula_compile(const char *text, Origin origin, const Scope *scope, Arena *arena,
                               Error *error)
{
    Program program;
    if (!formula_translate(&program, text, origin, scope, arena, error))
        return NULL;
    Formula *formula =
        formula_create(text, origin, program.variables, program.variable_count, arena);
    if (formula && bind_program(formula, &program, arena, error))
        return formula;
    fail(error, STATUS_SYSTEM, "out of memory while reading a formula");
    return NULL;
}

int formula_levels(const Formula *condition, const Formula *levels[FORMULA_MAX_LEVELS],
                   Arena *arena)
{
    if (!condition->code)
        return 0;
    Program program = condition->code->program;
    const char *texts[FORMULA_MAX_LEVELS];
    const int count = program_levels(&program, texts, FORMULA_MAX_LEVELS, arena);
    for (int n = 0; n < count; n++) {
        Formula *level = formula_create(condition->text, condition->origin, condition->variables,
                                        condition->variable_count, arena);
        program.text = texts[n];
        if (!level || !keep_code(level, &program, arena))
            return n;
        levels[n] = level;
    }
    return count;
}
