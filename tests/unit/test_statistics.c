#include "run/monitor_crossing.h"
#include "run/monitor_statistic.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

static const double FREQUENCY = 1.37;

typedef double Signal(double phase);

/* About 25 uneven steps a period. */
static Running follow(Signal *signal, double start, double periods, double after)
{
    Running running = {0};
    double time = 0;
    for (int step = 0; time * FREQUENCY < periods; step++) {
        running_add(&running, after, (Sample){time, signal(2 * M_PI * FREQUENCY * time + start)});
        time += (1 + 0.3 * sin(0.37 * step)) / (25 * FREQUENCY);
    }
    return running;
}

static double offset_sine(double phase)
{
    return 300 + 0.01 * sin(phase);
}

static double damped_sine(double phase)
{
    return 1 + exp(-phase / 20) * sin(phase);
}

static double drifting_sine(double phase)
{
    return 0.2 * phase + sin(phase);
}

static double with_shoulder(double phase)
{
    return sin(phase) + 0.7 * sin(2 * phase + 0.3);
}

static double with_twin_peaks(double phase)
{
    return sin(phase) + 0.3 * sin(3 * phase + 0.4);
}

static double constant(double phase)
{
    return 5 + 1e-14 * sin(phase);
}

static void check_frequency(Signal *signal, double periods, double tolerance)
{
    for (int start = 0; start < 20; start++) {
        Running running = follow(signal, 0.31 * start, periods + 0.13 * start, 0);
        assert_true(fabs(running_value(&running, STATISTIC_FREQUENCY) / FREQUENCY - 1) < tolerance);
    }
}

static void frequency_ignores_offset_decay_and_drift(void **state)
{
    (void)state;
    check_frequency(offset_sine, 2, 1e-3);
    check_frequency(offset_sine, 500, 1e-5);
    check_frequency(damped_sine, 10, 1e-3);
    check_frequency(drifting_sine, 10, 1e-3);
}

static void frequency_is_the_fundamental(void **state)
{
    (void)state;
    check_frequency(with_shoulder, 12, 1e-3);
    check_frequency(with_twin_peaks, 12, 1e-3);
}

static void round_off_has_no_frequency(void **state)
{
    (void)state;
    Running running = follow(constant, 0, 10, 0);
    assert_true(isnan(running_value(&running, STATISTIC_FREQUENCY)));
}

static void mean_is_over_time_from_after(void **state)
{
    (void)state;
    Running running = {0};
    const double times[] = {0, 1, 1.5, 4, 4, 3, 5};
    for (size_t n = 0; n < sizeof times / sizeof *times; n++) {
        running_add(&running, 1.25, (Sample){times[n], 2 * times[n]});
        assert_int_equal(isnan(running_value(&running, STATISTIC_MEAN)) != 0, n < 2);
    }
    assert_true(running_value(&running, STATISTIC_MEAN) == 1.25 + 5);
    assert_true(running_value(&running, STATISTIC_MIN) == 3);
    assert_true(running_value(&running, STATISTIC_MAX) == 10);
}

static void undefined_samples_leave_a_gap(void **state)
{
    (void)state;
    Running running = {0};
    const double values[] = {NAN, 1, 1, NAN, 4, 4, 4};
    for (size_t n = 0; n < sizeof values / sizeof *values; n++)
        running_add(&running, 0, (Sample){(double)n, values[n]});
    assert_true(running_value(&running, STATISTIC_MEAN) == 3);
}

static void crossings_are_changes_of_sign(void **state)
{
    (void)state;
    const double positions[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};
    const double values[] = {0, 1, 0, 3, -1, 0, 0, 2, NAN, -1};
    const SampledLine line = {10, positions, values, -INFINITY, INFINITY};
    assert_true(crossing_find(&line, 1) == 3.75);
    assert_true(crossing_find(&line, 2) == 5.5);
    assert_true(isnan(crossing_find(&line, 3)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(frequency_ignores_offset_decay_and_drift),
        cmocka_unit_test(frequency_is_the_fundamental),
        cmocka_unit_test(round_off_has_no_frequency),
        cmocka_unit_test(mean_is_over_time_from_after),
        cmocka_unit_test(undefined_samples_leave_a_gap),
        cmocka_unit_test(crossings_are_changes_of_sign),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
