#include "study/findings.h"

#include "base/numbers.h"
#include "base/text.h"
#include "buran/version.h"
#include "io/json.h"

#include <math.h>
#include <string.h>

enum { EXACT_DIGITS = 17, SHOWN_LEVELS = 3 };

static const struct {
    const char *name, *words, *warning;
} verdicts[VERDICTS] = {
    [VERDICT_UNDEFINED] = {"undefined", "undefined",
                           "is not defined on the two finest grids, and has no error bar"},
    [VERDICT_CONVERGING] = {"converging", "converging", NULL},
    [VERDICT_SETTLED] = {"settled", "settled within the solver's noise", NULL},
    [VERDICT_OSCILLATING] = {"oscillating", "OSCILLATING",
                             "oscillates from grid to grid, so it has no order, and its bar comes "
                             "from the range of its values; refine further"},
    [VERDICT_NOT_CONVERGING] = {"not_converging", "NOT YET CONVERGING",
                                "is not yet converging: its changes hardly shrink, or grow, and "
                                "even its wide bar may be too narrow; refine further, or look for "
                                "a singularity"},
    [VERDICT_ORDER_ASSUMED] = {"order_assumed", "order assumed, from two levels", NULL},
};

static double value_of(const Findings *findings, int level, int monitor)
{
    return findings->levels[level].monitors[monitor].value;
}

static const Reading *finest_reading(const Findings *findings, int monitor)
{
    return &findings->levels[findings->count - 1].monitors[monitor];
}

Estimate findings_estimate(const Findings *findings, int monitor)
{
    Reading readings[MOST_LEVELS] = {0};
    for (int level = 0; level < findings->count; level++)
        readings[level] = findings->levels[level].monitors[monitor];
    return estimate_error(readings, findings->count, refined_formal_order(findings->spec));
}

static double allowed_error(const Findings *findings, int monitor)
{
    const StudyPlan *plan = findings->plan;
    return plan->target * (plan->relative ? fabs(finest_reading(findings, monitor)->value) : 1);
}

bool findings_meet_target(const Findings *findings, int monitor)
{
    const Estimate estimate = findings_estimate(findings, monitor);
    if (estimate.verdict == VERDICT_UNDEFINED || estimate.verdict == VERDICT_NOT_CONVERGING)
        return false;
    const Reading *finest = finest_reading(findings, monitor);
    const bool is_zero =
        estimate.verdict == VERDICT_SETTLED && fabs(finest->value) <= finest->noise;
    /* No grid would bring the noise of a zero within a share of it. */
    return estimate.uncertainty <= allowed_error(findings, monitor) ||
           (findings->plan->relative && is_zero);
}

bool findings_tolerance_bars_target(const Findings *findings, int monitor)
{
    /* The overshoot of a `stop` is noise too, but falls with the step. */
    const bool stops = findings->spec->stop_when && !findings->spec->time.steady;
    return !stops && findings_estimate(findings, monitor).verdict == VERDICT_SETTLED &&
           finest_reading(findings, monitor)->noise > allowed_error(findings, monitor);
}

static void write_monitor(Json *json, const Findings *findings, int monitor)
{
    const Estimate estimate = findings_estimate(findings, monitor);
    double values[MOST_LEVELS] = {0};
    for (int level = 0; level < findings->count; level++)
        values[level] = value_of(findings, level, monitor);
    json_begin(json, findings->spec->monitors[monitor].name);
    json_numbers(json, "values", values, findings->count, EXACT_DIGITS);
    json_number(json, "order", estimate.order, EXACT_DIGITS);
    json_number(json, "extrapolated", estimate.extrapolated, EXACT_DIGITS);
    json_number(json, "uncertainty", estimate.uncertainty, EXACT_DIGITS);
    json_text(json, "verdict", verdicts[estimate.verdict].name);
    json_end(json);
}

static void write_members(Json *json, const Findings *findings)
{
    static const char *const endings[] = {"running",       "finished", "target_met",
                                          "target_missed", "paused",   "failed"};
    const StudyPlan *plan = findings->plan;
    int64_t cells[MOST_LEVELS] = {0}, steps[MOST_LEVELS] = {0};
    for (int level = 0; level < findings->count; level++) {
        cells[level] = (int64_t)refined_cells(findings->spec, level);
        steps[level] = findings->levels[level].steps;
    }
    json_text(json, "status", endings[findings->ending]);
    json_text(json, "title", findings->spec->title);
    json_text(json, "build", buran_build());
    if (plan->target > 0)
        json_number(json, plan->relative ? "relative_target" : "absolute_target", plan->target, 15);
    json_integer(json, "levels", findings->count);
    json_integers(json, "cells", cells, findings->count);
    json_integers(json, "steps", steps, findings->count);
    json_begin(json, "monitors");
    for (int m = 0; m < findings->spec->monitor_count; m++)
        write_monitor(json, findings, m);
    json_end(json);
}

bool findings_write(const Findings *findings, const char *folder, Error *error)
{
    const Path path = path_join(folder, CONVERGENCE_FILE);
    Json json = {.stream = file_begin(path.text, error)};
    if (!json.stream)
        return false;
    json_begin(&json, NULL);
    write_members(&json, findings);
    json_end(&json);
    return file_finish(json.stream, path.text, error);
}

static Phrase phrase_number(double value, int digits, const char *unit)
{
    Phrase phrase = {"-"};
    if (isfinite(value))
        snprintf(phrase.text, sizeof phrase.text, "%.*g%s", digits, value, unit);
    return phrase;
}

static void print_row(FILE *report, const Findings *findings, int monitor, int first_level)
{
    const Estimate estimate = findings_estimate(findings, monitor);
    const double share = estimate.uncertainty / fabs(finest_reading(findings, monitor)->value);
    for (int level = first_level; level < findings->count; level++)
        say(report, " %14s", phrase_number(value_of(findings, level, monitor), 8, "").text);
    say(report, " %8s %8s %6s %14s  %s\n", phrase_number(estimate.uncertainty, 2, "").text,
        phrase_number(share < 0.995 ? 100 * share : NAN, 2, "%").text,
        phrase_number(estimate.order, 3, "").text, phrase_number(estimate.extrapolated, 8, "").text,
        verdicts[estimate.verdict].words);
}

void findings_print(const Findings *findings, const Console *console)
{
    const Case *spec = findings->spec;
    FILE *report = console->report;
    const int first_level = greater_int(findings->count - SHOWN_LEVELS, 0);
    int width = (int)strlen("monitor");
    for (int m = 0; m < spec->monitor_count; m++)
        width = greater_int(width, text_width(spec->monitors[m].name));
    say(report, "\n  %-*s", width, "monitor");
    for (int level = first_level; level < findings->count; level++)
        say(report, " %12s %d", "level", level + 1);
    say(report, " %17s %6s %14s  verdict\n", "+- uncertainty", "order", "extrapolated");
    for (int m = 0; m < spec->monitor_count; m++) {
        say(report, "  %-*s", text_field_width(spec->monitors[m].name, width),
            spec->monitors[m].name);
        print_row(report, findings, m, first_level);
    }
    say(report, "\n");
    for (int m = 0; m < spec->monitor_count; m++) {
        const char *warning = verdicts[findings_estimate(findings, m).verdict].warning;
        if (warning)
            say(console->warnings, "warning: %s %s\n", spec->monitors[m].name, warning);
    }
}
