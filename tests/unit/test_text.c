/* Decoding, CSV files and spelling. */
#include "base/csv.h"
#include "base/spelling.h"
#include "base/text.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

#define BYTES(literal) literal, sizeof(literal) - 1

static void encodings_give_the_same_text(void **arena)
{
    static const struct {
        const char *bytes;
        size_t size;
    } files[] = {
        {BYTES("k é\n-1")},
        {BYTES("\xEF\xBB\xBFk é\r\n-1\x1A")},
        {BYTES("k\u00A0é\r\u2212\u200B1")},
        {BYTES("k\xA0\xE9\n-1")},
        {BYTES("\xFF\xFEk\0 \0\xE9\0\r\0\n\0\x12\x22\x31\0")},
        {BYTES("k\0 \0\xE9\0\n\0-\0\x31\0")},
        {BYTES("\xFE\xFF\0k\0 \0\xE9\0\n\0-\0\x31")},
        {BYTES("\xFF\xFE\0\0k\0\0\0 \0\0\0\xE9\0\0\0\n\0\0\0-\0\0\0\x31\0\0\0")},
    };
    Error error = {0};
    for (size_t n = 0; n < sizeof files / sizeof *files; n++)
        assert_string_equal(text_decode(files[n].bytes, files[n].size, "f", *arena, &error),
                            "k é\n-1");
    assert_string_equal(text_decode(BYTES("\xFF\xFE\x35\xD8\x0B\xDF"), "f", *arena, &error),
                        "\U0001D70B");
    assert_null(text_decode(BYTES("ab\ncd\x03"), "f", *arena, &error));
    assert_non_null(strstr(error.message, "f:2:3: the control character"));
}

static Csv request(const char *x, const char *y)
{
    return (Csv){.file = "f.csv", .column_count = 2, .columns = {{.heading = x}, {.heading = y}}};
}

static void expect_rows(Arena *arena, Csv csv, const char *text)
{
    Error error = {0};
    if (!csv_read(&csv, text, arena, &error))
        fail_msg("%s\n%s", text, error.message);
    assert_int_equal(csv.row_count, 2);
    assert_memory_equal(csv.columns[0].values, ((double[]){0, 1.5}), 2 * sizeof(double));
    assert_memory_equal(csv.columns[1].values, ((double[]){-2.25, 1000}), 2 * sizeof(double));
}

static void dialects_give_the_same_columns(void **arena)
{
    static const char *const files[] = {
        "hour,T\n0,-2.25\n1.5,1000\n",
        "hour;T\n0;-2,25\n1,5;1000",
        "hour\tT\n0\t-2,25\n1,5\t1e3\n",
        "hour   T\n  0   -2.25\n 1.5  1d3\n",
        "sep=;\nWeather, by hour, T\n\n HOUR ; T ;\nh;°C\n0;–2.25;\n;;\n# dawn\n+1.5;1000;\n\n",
        "\"hour\",\"T\",\"a, \"\"b\"\"\"\n\"0\",\"-2,25\",\"c, d\"\n\"1,5\",1000\n",
        "# hour T\n0 -2.25\n1.5 1000\n",
    };
    for (size_t n = 0; n < sizeof files / sizeof *files; n++) {
        expect_rows(*arena, request("hour", "T"), files[n]);
        expect_rows(*arena, request(NULL, NULL), files[n]);
    }
    expect_rows(*arena, request("t", "T"), "T,note,t\n-2.25,a; b,0\n1000,,1.5\n");
    expect_rows(*arena, request(NULL, NULL), "0,-2.25\n1.5,1000\n");
}

static void faults_in_a_table_are_placed(void **arena)
{
    static const char *const cases[][2] = {
        {"hour,Temp\n0,1\n1,2\n", "no column 'T'; use one of: hour, Temp"},
        {"huor,T\n0,1\n1,2\n", "did you mean 'huor'?"},
        {"0,1\n1,2\n", "add a row of headings"},
        {"hour,T\n", "no rows"},
        {"hour,T\n0,1\n1,n/a\n", "f.csv:3:2: T: 'n/a' is not a number"},
        {"hour,T\n#DIV/0!,1\n1,2\n", "f.csv:2:1: hour: '#DIV/0!' is not a number"},
        {"hour,T\n0,1\n1\n", "f.csv:3:2: T: the cell is empty"},
        {"hour,T\n0,1 K\n1,2\n", "no unit"},
        {"hour,T\n0,1,5\n1,2,5\n", "decimal comma"},
        {"hour;T\n0;1,5\n1;1.234\n", "one decimal mark"},
        {"hour;T\n0;1.234,5\n1;2\n", "thousands"},
        {"hour\tT\n0\t1,234\n1\t2\n", "decimal mark or a thousands separator"},
    };
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        Csv csv = request("hour", "T");
        Error error = {0};
        if (csv_read(&csv, cases[n][0], *arena, &error) || !strstr(error.message, cases[n][1]))
            fail_msg("expected '%s', got '%s'", cases[n][1], error.message);
    }
}

static void the_nearest_word_is_suggested(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"cels", "did you mean 'cells'?"},
        {"form", "did you mean 'from'?"},
        {"t", "did you mean 'T'?"},
        {"thermal_conductivity", "did you mean 'conductivity'?"},
        {"q", "use one of: from, T, cells, conductivity"},
    };
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        Spelling spelling = {.word = cases[n][0]};
        spelling_offer_all(&spelling, (const char *[]){"from", "T", "cells", "conductivity", NULL});
        assert_string_equal(spelling_advice(&spelling, ""), cases[n][1]);
    }
}

int main(void)
{
    Arena arena = {0};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(encodings_give_the_same_text, &arena),
        cmocka_unit_test_prestate(dialects_give_the_same_columns, &arena),
        cmocka_unit_test_prestate(faults_in_a_table_are_placed, &arena),
        cmocka_unit_test(the_nearest_word_is_suggested),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_free(&arena);
    return failures;
}
