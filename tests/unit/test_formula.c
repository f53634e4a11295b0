#include "base/formula_compile.h"

#include <math.h>
#include <omp.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

static const double table_x[] = {0, 10, 30}, table_y[] = {1, 3, -1};
static const Table tables[] = {{"ramp", 3, table_x, table_y, OUTSIDE_ERROR},
                               {"held", 3, table_x, table_y, OUTSIDE_HOLD},
                               {"cycle", 3, table_x, table_y, OUTSIDE_PERIODIC}};

static Symbol find(void *owner, const char *name, bool called)
{
    (void)owner, (void)called;
    if (strcmp(name, "x") == 0 || strcmp(name, "y") == 0)
        return (Symbol){.kind = SYMBOL_VARIABLE,
                        .variable = {VARIABLE_COORDINATE, *name - 'x', NO_DERIVATIVE}};
    if (strcmp(name, "gamma") == 0 || strcmp(name, "α") == 0)
        return (Symbol){.kind = SYMBOL_CONSTANT, .value = -3};
    for (size_t n = 0; n < COUNT(tables); n++)
        if (strcmp(name, tables[n].name) == 0)
            return (Symbol){.kind = SYMBOL_TABLE, .table = &tables[n]};
    return (Symbol){0};
}

static void offer(void *owner, Spelling *spelling)
{
    (void)owner;
    spelling_offer(spelling, "ramp");
}

static const Scope scope = {NULL, find, offer, true};

static const Formula *compile_at(Arena *arena, const char *path, const char *text)
{
    Error error = {0};
    const Formula *formula =
        formula_compile(text, (Origin){"f", 1, 1, path}, &scope, arena, &error);
    if (!formula)
        fail_msg("%.80s: %s", text, error.message);
    return formula;
}

static double at(Arena *arena, const char *text, double x)
{
    double result = 0;
    formula_evaluate(compile_at(arena, "key", text), 1, (const double *[]){&x}, &result);
    return result;
}

static void values_follow_the_usual_rules(void **arena)
{
    const double x = 3;
    const struct {
        const char *text;
        double value;
    } cases[] = {
        {"pi", M_PI},
        {"PI*Cos(0)", M_PI},
        {"e", M_E},
        {"1d-3", 1e-3},
        {"-2.5D+2", -250},
        {".5 + 5.", 5.5},
        {"010", 10},
        {"1e–2 – 1", 1e-2 - 1},
        {"2×x² − 10⁻¹", 17.9},
        {"x", x},
        {"-x", -x},
        {"-x^2", -9},
        {"-2^2", -4},
        {"-(x)^2", -9},
        {"(-x)**2", 9},
        {"2^-1", 0.5},
        {"2^-x", 0.125},
        {"2^-1*x", 1.5},
        {"2^-x*4", 0.5},
        {"2^-x^2", 1.0 / 512},
        {"2^x^2", 512},
        {"2^(x)^2", 512},
        {"(x)^2^3", 6561},
        {"(x + 1)^2.5", 32},
        {"(x - 1)^20", 1048576},
        {"18/(x)^2", 2},
        {"18/-x/2", -3},
        {"12/x*2", 8},
        {"1 - -x", 4},
        {"--x", 3},
        {"+x*+2", 6},
        {"10 - x - 2", 5},
        {"gamma^2", 9},
        {"2 - α", 5},
        {"x > 2 && x <= 3", 1},
        {"0.5 && 0.5", 1},
        {"0.5 || 0", 1},
        {"x < 0 || x == 3 && x != 3", 0},
        {"(x > 1)*5", 5},
        {"if(x > 2, 1, 2) + 10", 11},
        {"if(x < 2, 1, if(x < 4, 5, 6))^2", 25},
        {"max(1, if(x, 7, 0), 2)", 7},
        {"2*if(0, 1, x)", 6},
        {"min(x, 2, 5)", 2},
        {"log(e^2)", 2},
        {"log10(1000)", 3},
        {"erf(x) + erfc(x)", 1},
        {"atan2(x, -x)", 3 * M_PI_4},
        {"floor(-x/2)", -2},
        {"ceil(x/2)", 2},
        {"mod(-1, x)", 2},
        {"mod(7.5, x)", 1.5},
        {"sign(-x) + sign(0)", -1},
        {"cosh(x) - sinh(x)", exp(-x)},
        {"atanh(tanh(0.5))", 0.5},
        {"sin (x)^2 + cos(x)**2", 1},
        {"abs(-x)", 3},
        {"ramp(5)", 2},
        {"ramp(x + 17)", 1},
        {"held(-x) + 10*held(99)", -9},
        {"cycle(65)", 2},
        {"cycle(-10)", 1},
        {"if(x < 0, ramp(-1), 4)", 4},
    };
    for (size_t n = 0; n < COUNT(cases); n++) {
        double value = at(*arena, cases[n].text, x);
        if (!(fabs(value - cases[n].value) <= 4e-15 * fmax(1, fabs(cases[n].value))))
            fail_msg("%s is %.17g, not %.17g", cases[n].text, value, cases[n].value);
    }
    assert_true(at(*arena, "pi", 0) == M_PI);
    assert_true(isnan(at(*arena, "max(0, sqrt(x))", -1)));
}

static void differences_and_quotients_are_not_rearranged(void **arena)
{
    char text[64];
    for (int n = 1; n < 100; n++) {
        snprintf(text, sizeof text, "(x - 0.1)/%d + %d*(0.1 - x)", n, n);
        assert_true(at(*arena, text, 0.1) == 0);
        snprintf(text, sizeof text, "x/%d", n);
        assert_true(at(*arena, text, n) == 1);
    }
}

static void expect_refusal(Arena *arena, const char *text, const char *cause)
{
    Error error = {0};
    if (formula_compile(text, (Origin){"f", 1, 1, "key"}, &scope, arena, &error) ||
        error.status != STATUS_BAD_INPUT || !strstr(error.message, cause))
        fail_msg("%.80s: expected '%s', got '%s'", text, cause, error.message);
}

static void mistakes_are_named(void **arena)
{
    static const char *const cases[][2] = {
        {"1,5", "decimal comma"},
        {"2*(0,5)", "decimal comma"},
        {"x=3", "=="},
        {"10 mm", "without units"},
        {"10mm", "without units"},
        {"2x", "* for a product"},
        {"1 000", "thousands"},
        {"0 < x < 1", "chained"},
        {"x > 0 and x < 1", "&&"},
        {"x & 1", "&&"},
        {"x ? 1 : 2", "if("},
        {"sin(x", "never closed"},
        {"x)", "has no '('"},
        {"x +", "missing at the end"},
        {"", "missing"},
        {"x * / 2", "missing before"},
        {"sin()", "missing before"},
        {"sin(1, 2)", "takes 1 argument"},
        {"atan2(1)", "takes 2 arguments"},
        {"if(x, 1)", "takes 3"},
        {"sqr(x)", "'sqrt'?"},
        {"rmap(x)", "'ramp'?"},
        {"ramp", "is a function"},
        {"gamma(2)", "gamma*("},
        {"_pi", "unknown"},
        {"E", "unknown"},
        {"1/0", "infinite"},
        {"sqrt(-1)", "not a number"},
        {"1e999", "too large"},
        {"5%", "fraction"},
        {"noise(x)", "constant"},
        {"ramp(31)", "'ramp' is read at 31, outside its range of 0 to 30"},
    };
    for (size_t n = 0; n < COUNT(cases); n++)
        expect_refusal(*arena, cases[n][0], cases[n][1]);
}

static void length_and_nesting_are_bounded(void **arena)
{
    char text[FORMULA_MAX_LENGTH + 2] = "";
    for (int n = 0; n < FORMULA_MAX_LENGTH - 1; n++)
        text[n] = n % 2 ? '+' : 'x';
    assert_true(at(*arena, text, 2) == FORMULA_MAX_LENGTH);
    memset(text, '(', FORMULA_MAX_LENGTH);
    expect_refusal(*arena, text, "nested");
    text[FORMULA_MAX_LENGTH] = '1';
    expect_refusal(*arena, text, "longer than");
}

static void a_table_read_out_of_range_is_explained(void **arena)
{
    const Formula *formula = compile_at(*arena, "key", "if(ramp(2*x) > 0, 1, 2)");
    double x[] = {1, 20, 15 + 1e-9}, results[3];
    formula_evaluate(formula, 3, (const double *[]){x}, results);
    assert_true(results[0] == 1 && isnan(results[1]) && results[2] == 2);
    char text[256];
    assert_null(formula_fault(formula, &x[0], text, sizeof text));
    assert_non_null(
        strstr(formula_fault(formula, &x[1], text, sizeof text), "'ramp' is read at 40"));
}

static int seed(Arena *arena, const char *path, const char *text, int variable)
{
    const Formula *formula = compile_at(arena, path, text);
    assert_int_equal(formula->variables[variable].kind, VARIABLE_NOISE);
    return formula->variables[variable].index;
}

static void each_call_of_noise_has_a_stable_seed_of_its_own(void **arena)
{
    int first = seed(*arena, "a", "noise()", 0);
    assert_int_equal(first, seed(*arena, "a", "x + 2*noise( )", 1));
    assert_int_not_equal(first, seed(*arena, "a", "noise() - noise()", 1));
    assert_int_not_equal(first, seed(*arena, "b", "noise()", 0));
    assert_int_not_equal(first, seed(*arena, "a", "noise(7)", 0));
    assert_int_equal(seed(*arena, "a", "noise(7)", 0), seed(*arena, "a", "noise(4 - (gamma))", 0));
}

static void threads_get_the_same_bits(void **arena)
{
    enum { POINTS = 4096, ROW = 16 };
    const Formula *formula = compile_at(*arena, "key", "sin(y)*ramp(x) + (x - y)^2");
    assert_int_equal(formula->variables[0].index, 1);
    double x[POINTS], y[POINTS], serial[POINTS], parallel[POINTS];
    for (int n = 0; n < POINTS; n++) {
        x[n] = 10 * floor(n / 3.0) / POINTS;
        y[n] = floor(n / 7.0);
    }
    formula_evaluate(formula, POINTS, (const double *[]){y, x}, serial);
#pragma omp parallel for num_threads(omp_get_num_procs() + 3) schedule(static, 1)
    for (int n = 0; n < POINTS; n += ROW)
        formula_evaluate(formula, ROW, (const double *[]){y + n, x + n}, parallel + n);
    assert_memory_equal(serial, parallel, sizeof serial);
    for (int n = 0; n < POINTS; n++)
        assert_true(fabs(serial[n] - sin(y[n]) * (1 + x[n] / 5) - pow(x[n] - y[n], 2)) < 1e-9);
}

int main(void)
{
    Arena arena = {0};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(values_follow_the_usual_rules, &arena),
        cmocka_unit_test_prestate(differences_and_quotients_are_not_rearranged, &arena),
        cmocka_unit_test_prestate(mistakes_are_named, &arena),
        cmocka_unit_test_prestate(length_and_nesting_are_bounded, &arena),
        cmocka_unit_test_prestate(a_table_read_out_of_range_is_explained, &arena),
        cmocka_unit_test_prestate(each_call_of_noise_has_a_stable_seed_of_its_own, &arena),
        cmocka_unit_test_prestate(threads_get_the_same_bits, &arena),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_free(&arena);
    return failures;
}
