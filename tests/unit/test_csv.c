/* CSV files as spreadsheets, loggers and people write them. */
#include "base/csv.h"

#include <setjmp.h>
#include <stdarg.h>
#include <string.h>

#include <cmocka.h>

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

static void expect_fault(Arena *arena, Csv csv, const char *text, const char *words)
{
    Error error = {0};
    if (csv_read(&csv, text, arena, &error) || !strstr(error.message, words))
        fail_msg("%s\nexpected '%s', got '%s'", text, words, error.message);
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
        "% Model: rod\n% hour (h)  T (K)\n0\t\t-2.25D+00\n1.5 \t1.0D3\n",
        "hour T\n0 -2,25\n1,5 1000\n",
        "sep=:\nhour:T\n0:-2.25\n1.5:1000\n",
        "2024\nStation,5\nhour [h],\"T, °C\"\ns,1/K\navg,avg\n0,-2.25\n1.5,1000\n",
        "hour,T\n0,-2.25\nhour,T\n1.5,1000\n",
        "```csv\nhour,T\n０,－２．２５\n=\"1.5\",1000\n```\n",
        "hour,T,note\n0,-2.25,\"two\nlines, \"\"here\"\"\"\n1.5,1000,5\" pipe\n",
        "hour,T,note\n0,-2.25,\"\n1.5,1000,\"\n",
        "hour,T\n0,-2.25\n1.5,\"1,000.0\"\n",
        "hour;T\n0;-2,25\n1,5;1.000,0\n",
        "hour;T\n0;-2,25\n1,5;1 000\n",
        "hour;T\n0;-2.25\n1.5;1'000\n",
        "hour;T\n0.000;-2.250\n1.500;1000.000\n",
    };
    for (size_t n = 0; n < sizeof files / sizeof *files; n++) {
        expect_rows(*arena, request("hour", "T"), files[n]);
        expect_rows(*arena, request(NULL, NULL), files[n]);
    }
    expect_rows(*arena, request("t", "T"), "T,note,t\n-2.25,a; b,0\n1000,,1.5\n");
    expect_rows(*arena, request("час", "T"), "note;ЧАС;T\n5\" pipe;0;-2,25\n;1,5;1000\n");
    expect_rows(*arena, request("hour", "T"),
                "| hour | T |\n|--|--|\n| 0 | -2.25 |\n| 1.5 | 1000 |\n");
    expect_rows(*arena, request(NULL, NULL), "0 -2,25\n1,5 1000\n");
    expect_rows(*arena, request(NULL, NULL), "0 -2.25\n1.5\t1000\n");
    expect_rows(*arena, request(NULL, NULL), "Site,Oslo\nHeight,12\n\n0,-2.25\n1.5,1000,noon\n");
    expect_rows(*arena, request(NULL, NULL), "Station,5\n0,-2.25\n1.5,1000\n");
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
        {"hour;T\n00:00;1,5\n01:00;2\n", "f.csv:2:1: hour: '00:00' is not a number, but a date"},
        {"hour,T\n2024-01-31 06:00,1\n2024-01-31 07:00,2\n", "a date or a time"},
        {"hour;T\n31.01.2024;1\n01.02.2024;2\n", "a date or a time"},
        {"hour,T\n1/31/24,1\n2/1/24,2\n", "a date or a time"},
        {"hour,T\n0,1,5\n1,2,5\n", "decimal comma"},
        {"hour;T\n0;1,5\n1;1.234\n", "one decimal mark"},
        {"hour;T\n0;1.234,5\n1;2.5\n", "one decimal mark"},
        {"hour;T\n0;1.23,5\n1;2\n", "thousands"},
        {"hour;T\n0;950\n1;1.250\n", "f.csv:3:2: T: this point could be"},
        {"hour;T;rain\n0;1.250;0,5\n1;2.500;0\n", "this point could be"},
        {"hour,T,note\n0,1,\"a\nb\"\n1,x,c\n", "f.csv:4:2"},
        {"hour,T\n0,1\n1,2\nTotal,3\n", "f.csv:4:1: hour: 'Total' is not a number"},
        {"\n", "empty"},
        {"hour\tT\n0\t1,234\n1\t2\n", "decimal mark or a thousands separator"},
    };
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        expect_fault(*arena, request("hour", "T"), cases[n][0], cases[n][1]);
}

static void a_faulty_first_row_is_not_taken_for_a_title(void **arena)
{
    static const char *const rows[] = {"NaN,1",   "0,n/a",     ",1",        "0,",
                                       "0",       "#N/A,#N/A", "about 0,1", "abc,1",
                                       "0 h,1 K", "(1),(2)",   "0;1"};
    for (size_t n = 0; n < sizeof rows / sizeof *rows; n++) {
        const char *text = arena_format(*arena, "hour,T\n%s\n1,2\n2,3\n", rows[n]);
        expect_fault(*arena, request("hour", "T"), text, "f.csv:2:");
        expect_fault(*arena, request(NULL, NULL), text, "f.csv:");
    }
    expect_fault(*arena, request(NULL, NULL), "Run 3, 12\n100.000, 1.000\n200.000, 2.000\n",
                 "a title");
    expect_fault(*arena, request(NULL, NULL), "NaN,1\n1,2\n2,3\n", "f.csv:1:1");
    expect_fault(*arena, request(NULL, NULL), "0,1\n1;2\n2;3\n", "one separator");
}

static void columns_are_not_mistaken_for_one_another(void **arena)
{
    expect_fault(*arena, request(NULL, NULL), "hour,T\n0,1,5\n1,2,5\n", "decimal comma");
    expect_fault(*arena, request(NULL, NULL), ",hour,T\n0,6,1.5\n1,7,2.5\n", "number the rows");
    expect_fault(*arena, request(NULL, NULL), "0,5 100,5\n1,5 200,5;\n", "f.csv:");
    expect_fault(*arena, request("hour", "T"), "hour,T,T\n0,1,1\n1,2,3\n",
                 "f.csv:3:2: T: column 3");
    expect_fault(*arena, request("hour", "T"), "hour T rain\n0 1 5\n1   5\n", "empty cell");
    expect_fault(*arena, request("hour", "T"), "hour of_day T rain\n0 1 5\n1 2 5\n", "4 headings");
    expect_fault(*arena, request("hour", "T"), "hour\tT\n\"1\"\t0\t5\n\"2\"\t1\t6\n", "row names");

    Csv csv = request("hour", "T");
    csv.headings_are_optional = true;
    expect_rows(*arena, csv, "time,heat\n0,-2.25\n1.5,1000\n");
    expect_rows(*arena, csv, "T (K),hour (h)\n-2.25,0\n1000,1.5\n");
    expect_fault(*arena, csv, "id,hour,heat\n7,0,1\n8,1,2\n", "order of the columns");
}

int main(void)
{
    Arena arena = {0};
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(dialects_give_the_same_columns, &arena),
        cmocka_unit_test_prestate(faults_in_a_table_are_placed, &arena),
        cmocka_unit_test_prestate(a_faulty_first_row_is_not_taken_for_a_title, &arena),
        cmocka_unit_test_prestate(columns_are_not_mistaken_for_one_another, &arena),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_free(&arena);
    return failures;
}
