/* Decoding, printing and spelling. */
#include "base/say.h"
#include "base/spelling.h"
#include "base/text.h"
#include "base/words.h"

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

static void code_pages_are_told_apart(void **arena)
{
    static const struct {
        const char *bytes;
        size_t size;
        const char *text;
    } files[] = {
        {BYTES("\xD1\xF2\xE5\xED\xE0 \xE2 20 \xB0\xD1, \xF1\xF7\xB8\xF2"), "Стена в 20 °С, счёт"},
        {BYTES("Gr\xF6\xDF\x65 \xE0 20 \xB0\x43 \x96 cr\xE9\xE9\x65"), "Größe à 20 °C – créée"},
        {BYTES("é \xE9"), "é é"},
        {BYTES("a \xF3\xD4\xC5"), "a " TEXT_UNDECODED TEXT_UNDECODED TEXT_UNDECODED}, /* KOI8-R */
        {BYTES("\x47\x04\x30\x04\x41\x04;\0T\0\n\0"), "час;T\n"},
        {BYTES("\x04\x47\x04\x30\x04\x41\0;\0T\0\n"), "час;T\n"},
        {BYTES("\0\0\0k\0\0\0\n"), "k\n"},
        {BYTES("\xFF\xFE\x35\xD8\n\0"), TEXT_UNDECODED "\n"},
        {BYTES("\u2009\u200B\u30001\u200D0\u2060"), "  10"},
    };
    for (size_t n = 0; n < sizeof files / sizeof *files; n++)
        assert_string_equal(text_decode(files[n].bytes, files[n].size, "f", *arena, &(Error){0}),
                            files[n].text);
    Error error = {0};
    assert_null(text_decode(BYTES("PK\x03\x04"), "f", *arena, &error));
    assert_non_null(strstr(error.message, "a workbook"));
}

static void words_are_numbers_in_any_notation(void **state)
{
    (void)state;
    int count = 0;
    for (WordStream words = words_of("-0.25 -0,25 -2.5D-01 –25d-2 −.25"); words_next(&words);
         count++) {
        double value = 0;
        assert_true(words_number(&words, &value) && value == -0.25);
    }
    assert_int_equal(count, 5);
}

static void names_are_aligned_and_controls_are_shown(void **state)
{
    (void)state;
    char page[64] = "";
    FILE *stream = fmemopen(page, sizeof page, "w");
    say(stream, "%-*s|%-*s|%s", text_field_width("Тср", 5), "Тср", text_field_width("温度", 5),
        "温度", "\x1B[2J\r\xC2\x9B\xE9\n");
    fclose(stream);
    assert_string_equal(page, "Тср  |温度 |\\x1B[2J\\x0D\\u009B\\xE9\n");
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
        cmocka_unit_test_prestate(code_pages_are_told_apart, &arena),
        cmocka_unit_test(words_are_numbers_in_any_notation),
        cmocka_unit_test(names_are_aligned_and_controls_are_shown),
        cmocka_unit_test(the_nearest_word_is_suggested),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    arena_free(&arena);
    return failures;
}
