#include "run/summary.h"

#include "base/numbers.h"
#include "base/text.h"
#include "buran/version.h"
#include "io/checksum.h"
#include "io/json.h"
#include "run/communication.h"

#include <inttypes.h>
#include <omp.h>
#include <string.h>

enum { EXACT_DIGITS = 17, SECONDS_DIGITS = 6 };

static const char *const outcome_names[] = {"running", "finished", "converged",
                                            "paused",  "diverged", "not_converged"};
static const char *const phase_names[PHASES] = {"start_up", "set_up", "solving",
                                                "monitors", "fields", "checkpoints"};

static double total_seconds(const Job *job, Phase first, Phase last)
{
    double seconds = 0;
    for (Phase phase = first; phase <= last; phase++)
        seconds += job->seconds[phase];
    return seconds;
}

static void write_times(Json *json, const Job *job)
{
    json_number(json, "wall_seconds", total_seconds(job, 0, PHASES - 1), SECONDS_DIGITS);
    json_number(json, "loop_seconds", total_seconds(job, PHASE_SET_UP, PHASE_MONITORS),
                SECONDS_DIGITS);
    json_begin(json, "phase_seconds");
    for (int phase = 0; phase < PHASES; phase++)
        json_number(json, phase_names[phase], job->seconds[phase], SECONDS_DIGITS);
    json_end(json);

    const EquationReport *reports = NULL;
    int equations = model_reports(job->model, &reports);
    json_begin(json, "equation_seconds");
    for (int n = 0; n < equations; n++)
        json_number(json, reports[n].name, reports[n].seconds, SECONDS_DIGITS);
    json_end(json);
}

static void write_expectations(Json *json, const Case *spec)
{
    json_begin(json, "expect");
    for (int n = 0; n < spec->expectation_count; n++) {
        const Expectation *expected = &spec->expectations[n];
        json_begin(json, spec->monitors[expected->monitor].name);
        json_number(json, "value", expected->value, EXACT_DIGITS);
        json_number(json, "within", expected->within, EXACT_DIGITS);
        json_text(json, "source", expected->source);
        json_end(json);
    }
    json_end(json);
}

static void write_members(Json *json, const Job *job, uint64_t checksum)
{
    const Case *spec = job->spec;
    char digits[32];
    snprintf(digits, sizeof digits, "%016" PRIx64, checksum);
    json_text(json, "status", outcome_names[job->outcome]);
    if (job->outcome == OUTCOME_PAUSED)
        json_text(json, "paused_by", job->watch.pause_reason);
    json_text(json, "title", spec->title ? spec->title : "");
    json_text(json, "build", buran_build());
    json_integer(json, "steps", job->clock.step);
    json_number(json, "time", job->clock.time, EXACT_DIGITS);
    json_integer(json, "cells", block_total_cells(&model_grid(job->model)->block));
    json_integer(json, "ranks", job->team->size);
    json_integer(json, "threads", omp_get_max_threads());
    json_text(json, "checksum", digits);
    json_begin(json, "monitors");
    for (int n = 0; n < spec->monitor_count; n++)
        json_number(json, spec->monitors[n].name, monitors_values(job->monitors)[n], EXACT_DIGITS);
    json_end(json);
    write_expectations(json, spec);
    balances_write(json, &job->balances);
    write_times(json, job);
}

bool summary_write(Job *job)
{
    job_enter(job, PHASE_FIELDS);
    uint64_t checksum = checksum_solution(model_state(job->model));
    job->balances = balances_draw_up(job->spec, job->model, &job->arena);
    if (!team_allocated(job->team, &job->arena, job->error))
        return false;
    const Busiest busiest = communication_busiest(job->team);
    job_enter(job, PHASE_FIELDS);
    Path path = path_join(job->options->folder, SUMMARY_FILE);
    Json json = {.stream = job->team->rank == 0 ? file_begin(path.text, job->error) : NULL};
    if (json.stream) {
        json_begin(&json, NULL);
        write_members(&json, job, checksum);
        communication_write(&json, &model_grid(job->model)->block, &busiest,
                            job->clock.step - job->first_step);
        json_end(&json);
        file_finish(json.stream, path.text, job->error);
    }
    return team_agree(job->team, job->error);
}

bool summary_says_complete(const char *folder)
{
    Arena arena = {0};
    const char *text = file_read(path_join(folder, SUMMARY_FILE).text, &arena);
    char status[32] = "";
    bool complete = text && sscanf(text, " { \"status\" : \"%31[a-z_]", status) == 1 &&
                    (strcmp(status, outcome_names[OUTCOME_FINISHED]) == 0 ||
                     strcmp(status, outcome_names[OUTCOME_CONVERGED]) == 0);
    arena_free(&arena);
    return complete;
}

static void print_outcome(FILE *report, const Job *job)
{
    static const char *const verbs[] = {"Running", "Finished", "Converged",
                                        "Paused",  "Diverged", "Not converged"};
    int64_t steps = job->clock.step;
    say(report, "%s after %" PRId64 " %s%s", verbs[job->outcome], steps,
        job->spec->time.steady ? "iteration" : "step", plural(steps));
    if (!job->spec->time.steady)
        say(report, ", at t = %.9g", job->clock.time);
    if (job->outcome == OUTCOME_PAUSED)
        say(report, ", by %s; continue with --resume", job->watch.pause_reason);
    else if (job->outcome == OUTCOME_FINISHED && monitors_stop(job->monitors))
        say(report, ", as the stop condition holds");
    say(report, "\n");
}

static void print_monitors(FILE *report, const Job *job)
{
    const Case *spec = job->spec;
    int width = 0;
    for (int n = 0; n < spec->monitor_count; n++)
        width = greater_int(width, text_width(spec->monitors[n].name));
    for (int n = 0; n < spec->monitor_count; n++)
        say(report, "  %-*s  % .9g\n", text_field_width(spec->monitors[n].name, width),
            spec->monitors[n].name, monitors_values(job->monitors)[n]);
}

static void print_times(FILE *report, const Job *job)
{
    const EquationReport *reports = NULL;
    int equations = model_reports(job->model, &reports);
    double total = total_seconds(job, 0, PHASES - 1);
    say(report, "Time by phase, %s in all\n", phrase_seconds(total).text);
    for (int phase = 0; phase < PHASES; phase++) {
        say(report, "  %-14s %9.3f s %4.0f%%\n", phase_names[phase], job->seconds[phase],
            100 * job->seconds[phase] / total);
        for (int n = 0; phase == PHASE_SOLVING && equations > 1 && n < equations; n++)
            say(report, "    %-*s %9.3f s\n", text_field_width(reports[n].name, 12),
                reports[n].name, reports[n].seconds);
    }
}

void summary_print(const Job *job)
{
    FILE *report = job->console->report;
    print_outcome(report, job);
    print_monitors(report, job);
    balances_print(report, &job->balances);
    print_times(report, job);
    say(report, "Results are in %s\n", job->options->folder);
}
