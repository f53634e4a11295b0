#include "cli/options.h"

#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static void wall_limits_are_spelled_as_for_sbatch(void **state)
{
    (void)state;
    const struct {
        const char *text;
        int seconds;
    } spellings[] = {
        {"90", 5400},      {"2:30", 150},         {"1:02:03", 3723}, {"2-3", 183600},
        {"1-0:30", 88200}, {"1-02:03:04", 93784}, {"0", 0},          {"UNLIMITED", 0},
        {"00:00:08", 8},   {"48:00:00", 172800},
    };
    for (size_t n = 0; n < sizeof spellings / sizeof *spellings; n++)
        assert_true(options_wall_limit(spellings[n].text) == spellings[n].seconds);
}

static void other_wall_limits_are_refused(void **state)
{
    (void)state;
    const char *const texts[] = {"",      "1h",      "1.5",     "-5",
                                 "1-",    "1:",      ":30",     " 5",
                                 "1-2-3", "1:2:3:4", "1:2-3:4", "99999999999999999999"};
    for (size_t n = 0; n < sizeof texts / sizeof *texts; n++)
        assert_true(options_wall_limit(texts[n]) < 0);
}

static void options_go_anywhere_and_in_either_form(void **state)
{
    (void)state;
    char *words[] = {"buran",   "--quiet", "run",           "--set=n=3", "--set",   "time.end=2",
                     "--ranks", "2X3",     "--max-steps=0", "--",        "-a.yaml", NULL};
    Arena arena = {0};
    Error error = {0};
    Options options;
    assert_true(options_parse(&options, sizeof words / sizeof *words - 1, words, &arena, &error));
    assert_true(options.command == COMMAND_RUN && options.quiet && options.run.max_steps == 0);
    assert_int_equal(options.override_count, 2);
    assert_string_equal(options.overrides[0], "n=3");
    assert_string_equal(options.overrides[1], "time.end=2");
    assert_string_equal(options.paths[0], "-a.yaml");
    assert_memory_equal(options.run.ranks, ((int[]){2, 3, 1}), sizeof options.run.ranks);
    arena_free(&arena);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wall_limits_are_spelled_as_for_sbatch),
        cmocka_unit_test(other_wall_limits_are_refused),
        cmocka_unit_test(options_go_anywhere_and_in_either_form),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
