/* Case files as people save them, and the limits on them. */
#include "case_fixture.h"

#include <sys/stat.h>

static const char *after_conduction(Fixture *fixture, const char *lines)
{
    return arena_format(&fixture->arena, "%s%s\n", conduction, lines);
}

static const Case *load(Fixture *fixture, const char *text, const char *const *overrides)
{
    const Case *spec = try_text(fixture, text, overrides);
    if (!spec)
        fail_msg("%s", fixture->error.message);
    return spec;
}

static double conductivity_of(const Case *spec)
{
    return spec->materials[0].conductivity[0]->value;
}

static void expect_error(const Fixture *fixture, const Case *spec, const char *words)
{
    if (spec || fixture->error.status != STATUS_BAD_INPUT || !strstr(fixture->error.message, words))
        fail_msg("expected \"%s\", got \"%s\"", words, fixture->error.message);
}

static void numbers_may_be_written_as_in_print(void **state)
{
    static const char *const values[] = {
        "2.5D+02",
        "2500d\u22121",
        "2.5×10²",
        "2.5·10^2",
        "2500\u00A0×\u200910⁻¹",
        "500 ÷ 2",
        "251 \u2014 1",
        "２５０",
        "“500/2”",
        "λ²/0.4/10×10",
        "250*(1 ≤ 2)*(1 ≠ 2)",
        "max(1,2,250)",
        "max(0,250) + min(0, 1)",
    };
    Fixture *fixture = *state;
    for (size_t n = 0; n < sizeof values / sizeof *values; n++) {
        const char *set =
            arena_format(&fixture->arena, "materials.steel.conductivity=%s", values[n]);
        const Case *spec = load(fixture, conduction, SET("parameters.λ=10", set));
        assert_float_equal(conductivity_of(spec), 250, 1e-12);
    }
}

static void a_title_may_be_in_any_code_page(void **state)
{
    const char *cyrillic = after_conduction(*state, "title: \xD1\xF2\xE5\xED\xE0");
    assert_string_equal(load(*state, cyrillic, NULL)->title, "Стена");
    const Case *unknown = load(*state, after_conduction(*state, "title: \x91\x92\x85\x8D"), NULL);
    assert_string_equal(load(*state, unknown->text, NULL)->title, unknown->title);
}

/* The stored case has the file's true name, whose no-break space must survive the next reading. */
static void a_table_is_found_as_on_windows_and_may_descend(void **state)
{
    Fixture *fixture = *state;
    write_file(fixture, "My\u00A0steel.csv", "T,k\n30,10\n20,40\n0,60\n");
    const char *text = after_conduction(fixture, "tables: {k: {file: '.\\my\u00A0Steel.CSV'}}");
    const Case *spec = load(fixture, text, SET("materials.steel.conductivity=k(10)"));
    assert_true(conductivity_of(spec) == 50);
    assert_non_null(strstr(spec->text, "/My\\u00A0steel.csv\""));
    assert_string_equal(load(fixture, spec->text, NULL)->text, spec->text);
}

static void a_path_in_a_code_page_is_found_again(void **state)
{
    Fixture *fixture = *state;
    write_file(fixture, "conductivit\xE9.csv", "0,60\n20,40\n");
    const Case *spec =
        load(fixture, conduction,
             SET("tables.k.file=conductivit\xE9.csv", "materials.steel.conductivity=k(10)"));
    assert_non_null(strstr(spec->text, fixture->folder));
    assert_true(conductivity_of(load(fixture, spec->text, NULL)) == 50);
}

static void the_cause_of_a_slip_is_named(void **state)
{
    static const char *const slips[][2] = {
        {"solver:\n  tolerance:1e-6", "9:3: solver: there is no space after the colon"},
        {"solver:\n  tolerance:1e-6\n  linear: auto", "9:1: there is no space after the colon"},
        {"solver:\n  linear: auto\n  tolerance:1e-6\noutput: none", "10:1: there is no space"},
        {"solver:\n  tolerance = 1e-6", "a colon, not '='"},
        {"solver:\n  tolerance：1e-6", "full-width"},
        {"output:\n  fields:\n    – T\n    – u: 1", "typographic"},
        {"// a note\noutput: none", "start comments with #"},
        {"solver:\n  tolerance: 1e-6# tight", "a space before the #"},
        {"scalars:\n  C:\n    initial: max(x, 0,5)", "decimal comma"},
        {"scalars:\n  C:\n    initial: sqrt(0,5)", "decimal comma"},
        {"scalars:\n  C:\n    initial: 2·5", "(U+00B7) is out of place"},
        {"scalars: {C: {initial: “max(x, 0)”}}", "plain quotes"},
        {"scalars: {Соль: {initial: 10 mm}}", "8:27: scalars.Соль.initial: in '10 mm'"},
        {"tables: {k: {file: \"data\\table.csv\"}}", "a backslash starts an escape"},
        {"tables: {k: {file: 'C:\\data\\k.csv'}}", "Windows drive"},
        {"tables: {k: {file: /dev/zero}}", "it is a device"},
        {"tables: {k: {file: .}}", "it is a directory"},
        {"monitors: {\"a\\x9Bb\": {mean: T}}", "control character"},
        {"monitors: {\"a;=b\": {mean: T}}", "spreadsheet"},
        {"output: {derived: {\"a\\uFFFE\": T}}", "control character"},
        {"profiles: {../up: {from: [0, 0], to: [1, 1]}}", "cannot start with '.'"},
        {"profiles: {a/../../up: {from: [0, 0], to: [1, 1]}}", "cannot hold '/'"},
        {"output: {slices: {/tmp: {plane: {x: 0}}}}", "cannot hold '/'"},
    };
    for (size_t n = 0; n < sizeof slips / sizeof *slips; n++)
        expect_error(*state, try_text(*state, after_conduction(*state, slips[n][0]), NULL),
                     slips[n][1]);
}

static void a_pipe_is_not_waited_for(void **state)
{
    Fixture *fixture = *state;
    const char *path = write_file(fixture, "pipe", "");
    if (fixture->team.rank == 0)
        assert_true(remove(path) == 0 && mkfifo(path, 0600) == 0);
    expect_error(fixture, try_path(fixture, path, NULL), "nothing writes to");
    const char *text = after_conduction(
        fixture, "regions: {a: {voxels: {file: pipe, dataset: a, materials: {1: steel}}}}");
    expect_error(fixture, try_text(fixture, text, NULL), "it is a pipe");
}

static void merged_entries_count_towards_the_limit(void **state)
{
    static char text[1 << 16];
    char *end = stpcpy(text, "title: {<<: [{");
    for (int n = 0; n < 5001; n++)
        end += sprintf(end, n == 2500 ? "}, {k%d: 0, " : "k%d: 0, ", n);
    stpcpy(end, "}]}");
    expect_error(*state, try_text(*state, text, NULL), "more entries than the limit of 5000");
}

static void what_would_be_slow_to_read_is_refused(void **state)
{
    static char text[(1 << 20) + 2];
    for (char *end = text; end < text + 10000;)
        end += sprintf(end, "%%TAG !a%d! b\n", (int)(end - text));
    expect_error(*state, try_text(*state, text, NULL), "more %TAG lines than the limit");
    memset(text, '1', sizeof text - 1);
    write_file(*state, "long.csv", text);
    expect_error(*state, try_text(*state, conduction, SET("tables.k.file=long.csv")),
                 "long.csv:1:1: the line is longer than the limit");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_may_be_written_as_in_print),
        cmocka_unit_test(a_title_may_be_in_any_code_page),
        cmocka_unit_test(a_table_is_found_as_on_windows_and_may_descend),
        cmocka_unit_test(a_path_in_a_code_page_is_found_again),
        cmocka_unit_test(the_cause_of_a_slip_is_named),
        cmocka_unit_test(a_pipe_is_not_waited_for),
        cmocka_unit_test(what_would_be_slow_to_read_is_refused),
        cmocka_unit_test(merged_entries_count_towards_the_limit),
    };
    return cmocka_run_group_tests(tests, fixture_open, fixture_close);
}
