#include "study/study.h"

#include "base/numbers.h"
#include "io/report.h"
#include "run/memory.h"
#include "run/resume.h"
#include "study/findings.h"
#include "study/handover.h"
#include "study/level.h"
#include "study/once.h"

#include <inttypes.h>
#include <math.h>

typedef struct {
    const Coarsest *coarsest;
    const StudyPlan *plan;
    const Team *team;
    const RunOptions *options;
    const Console *console;
    Error *error;
    FILE *level_warnings; /* or NULL */
    Arena arena;
    Findings findings;
    int fewest; /* levels */
    bool owns_folder;
    FolderLock lock;          /* of rank 0 */
    const char *pause_reason; /* or NULL */
    double step_seconds;      /* of the last level, if this process solved it; else 0 */
} Study;

static double cells_of(const Study *study, int level)
{
    return refined_cells(study->coarsest->spec, level);
}

/* Whether the case of a level is valid and fits in memory. */
static bool level_is_possible(const Study *study, int level, Error *error)
{
    Case *spec = refined_case(study->coarsest, level, study->team, error);
    const bool fits = spec && memory_suffices(spec, study->team, NULL, error);
    case_free(spec);
    return fits;
}

static bool plan_levels(Study *study)
{
    const StudyPlan *plan = study->plan;
    const double limit = plan->max_cells > 0 ? plan->max_cells : INFINITY;
    study->fewest = plan->levels > 0 ? plan->levels : DEFAULT_LEVELS;
    if (plan->levels == 0 && cells_of(study, DEFAULT_LEVELS - 1) > limit)
        study->fewest = FEWEST_LEVELS;
    const double finest = cells_of(study, study->fewest - 1);
    if (finest > limit)
        return fail(study->error, STATUS_BAD_INPUT,
                    "buran: --max-cells: level %d has %.0f cells, above the limit of %.0f; raise "
                    "it, or start from a coarser grid",
                    study->fewest, finest, limit);
    Error obstacle = {0};
    return level_is_possible(study, study->fewest - 1, &obstacle) ||
           fail(
               study->error, obstacle.status,
               "%s (on level %d, the finest: ask for fewer --levels, or start from a coarser grid)",
               obstacle.message, study->fewest);
}

static bool check_study(Study *study)
{
    const Case *spec = study->coarsest->spec;
    if (spec->monitor_count == 0)
        return fail(study->error, STATUS_BAD_INPUT,
                    "%s: monitors: there are none to give an error bar; add one, such as "
                    "'monitors: {average: {mean: %s}}'",
                    spec->path, spec->transported_count > 0 ? spec->transported->name : "u");
    if (spec->time.steady && spec->stop_when)
        say(study->console->warnings,
            "warning: stop is left out, as each level of a steady case must converge\n");
    for (int level = 0; level < MOST_LEVELS; level++)
        study->findings.levels[level].monitors =
            arena_allocate(&study->arena, (size_t)spec->monitor_count, sizeof(Reading));
    return team_allocated(study->team, &study->arena, study->error) &&
           folder_is_free(
               &(Job){.team = study->team, .options = study->options, .error = study->error}) &&
           plan_levels(study);
}

/* An error that the study already has stays the one to report. */
static bool publish(Study *study)
{
    Error fault = {0};
    if (study->team->rank == 0)
        findings_write(&study->findings, study->options->folder, &fault);
    return team_agree(study->team, &fault) || fail(study->error, fault.status, "%s", fault.message);
}

static void clear_earlier_results(const Study *study)
{
    const char *folder = study->options->folder;
    for (int level = MOST_LEVELS - 1; level > 0 && !failed(study->error); level--)
        level_clear(level_folder(folder, level).text, study->error);
    if (!failed(study->error) && folder_clear(folder, study->error))
        folder_remove_case(folder, study->error);
}

/* Once the first level has been loaded, so that a case which is refused changes nothing. */
static bool take_folder(Study *study)
{
    if (study->owns_folder)
        return true;
    if (study->team->rank == 0 && folder_lock(&study->lock, study->options->folder, study->error) &&
        study->options->overwrite)
        clear_earlier_results(study);
    study->owns_folder = team_agree(study->team, study->error);
    return study->owns_folder && publish(study);
}

static bool outdate_report(const Study *study)
{
    if (study->team->rank == 0)
        report_remove(study->options->folder, study->error);
    return team_agree(study->team, study->error);
}

static void announce_level(const Study *study, const Job *job, bool recalled)
{
    const int level = study->findings.count;
    const int64_t steps = study->findings.levels[level].steps;
    say(study->console->report, "Level %d: %.0f cells, %" PRId64 " %s%s, %s\n", level + 1,
        cells_of(study, level), steps, job->spec->time.steady ? "iteration" : "step", plural(steps),
        recalled ? "finished earlier"
                 : phrase_seconds(wall_seconds() - job->options->case_started).text);
}

static bool carry_out(Study *study, Job *job)
{
    Readings *readings = &study->findings.levels[study->findings.count];
    bool complete = false;
    if (!folder_is_free(job) || !job_build(job) || !job_load(job, &complete) || !take_folder(study))
        return false;
    const bool recalled = complete && readings_recall(readings, job);
    const bool ended = recalled || (outdate_report(study) && level_solve(job, readings));
    const double steps = greater((double)(job->clock.step - job->first_step), 1);
    study->step_seconds = recalled ? 0 : (wall_seconds() - job->options->case_started) / steps;
    /* A request that came on the last step holds for the levels to come. */
    study->pause_reason = job->watch.pause_reason;
    if (ended)
        announce_level(study, job, recalled);
    return ended;
}

static bool run_level(Study *study, Case *spec)
{
    const int level = study->findings.count;
    const char *top = study->options->folder;
    const Path folder = level_folder(top, level), coarser = level_folder(top, level - 1);
    RunOptions options = *study->options;
    options.folder = folder.text;
    options.study_folder = top;
    options.case_started = wall_seconds();
    Console console = *study->console;
    console.report = NULL;
    if (study->level_warnings)
        console.warnings = study->level_warnings;

    const bool inherits = spec->time.steady && level > 0;
    if (inherits && !handover_take(spec, coarser.text, study->team, study->error))
        return false;
    Job job = job_create(spec, study->team, &options, &console, study->error);
    const bool ended = carry_out(study, &job);
    job_destroy(&job);
    if (ended && inherits && study->team->rank == 0)
        file_remove(path_join(coarser.text, HANDOVER_FILE).text, study->error);
    return job_status(&job) == STATUS_OK && ended;
}

static bool add_level(Study *study)
{
    Case *spec = refined_case(study->coarsest, study->findings.count, study->team, study->error);
    const bool ended = spec && run_level(study, spec);
    case_free(spec);
    study->findings.count += ended;
    return ended && publish(study);
}

/* A run takes one step however short its time, and that of a linear steady case is all of it. */
static bool has_time_for_level(const Study *study)
{
    const RunOptions *options = study->options;
    const double growth = cells_of(study, 1) / cells_of(study, 0);
    const double reached = wall_seconds() - options->started + 2 * growth * study->step_seconds;
    return options->wall_limit == 0 || study->step_seconds == 0 ||
           team_max(study->team, reached) < options->wall_limit;
}

/* The first monitor that misses the target, or -1. One that has no bar comes last. */
static int laggard(const Findings *findings)
{
    int undefined = -1;
    for (int m = 0; m < findings->spec->monitor_count; m++) {
        if (findings_estimate(findings, m).verdict == VERDICT_UNDEFINED)
            undefined = undefined < 0 ? m : undefined;
        else if (!findings_meet_target(findings, m))
            return m;
    }
    return undefined;
}

/* Fills in why a study that has missed its target can go no further. */
static bool may_refine(const Study *study, int monitor, Error *obstacle)
{
    const int next = study->findings.count;
    const double limit = study->plan->max_cells > 0 ? study->plan->max_cells : DEFAULT_CELL_LIMIT;
    if (!isfinite(study->findings.levels[next - 1].monitors[monitor].value))
        return fail(obstacle, STATUS_MISSED, "it has no value");
    if (findings_tolerance_bars_target(&study->findings, monitor))
        return fail(obstacle, STATUS_MISSED,
                    "it has settled at the limit that solver.tolerance sets; lower that");
    if (next == MOST_LEVELS)
        return fail(obstacle, STATUS_MISSED, "%d levels are the most", MOST_LEVELS);
    if (cells_of(study, next) > limit)
        return fail(obstacle, STATUS_MISSED,
                    "the cell limit is reached: level %d would have %.0f cells, above %.0f; raise "
                    "--max-cells and --resume",
                    next + 1, cells_of(study, next), limit);
    Error cause = {0};
    return level_is_possible(study, next, &cause) ||
           fail(obstacle, STATUS_MISSED, "level %d cannot be run: %s", next + 1, cause.message);
}

static Ending judge(Study *study)
{
    if (study->findings.count < study->fewest)
        return ENDING_RUNNING;
    if (study->plan->target == 0)
        return ENDING_FINISHED;
    const int monitor = laggard(&study->findings);
    if (monitor < 0)
        return ENDING_TARGET_MET;
    Error obstacle = {0};
    if (may_refine(study, monitor, &obstacle))
        return ENDING_RUNNING;
    fail(study->error, STATUS_MISSED, "buran: --target: not met by %s, and %s",
         study->coarsest->spec->monitors[monitor].name, obstacle.message);
    return ENDING_TARGET_MISSED;
}

static Ending advance(Study *study)
{
    if (!add_level(study))
        return failed(study->error) ? ENDING_FAILED : ENDING_PAUSED;
    const Ending ending = judge(study);
    if (ending == ENDING_RUNNING && !study->pause_reason && !has_time_for_level(study))
        study->pause_reason =
            study->options->limit_is_job_end ? "SLURM_JOB_END_TIME" : "--wall-limit";
    return ending == ENDING_RUNNING && study->pause_reason ? ENDING_PAUSED : ending;
}

static void conclude(Study *study)
{
    const Findings *findings = &study->findings;
    FILE *report = study->console->report;
    if (findings->ending == ENDING_FAILED && findings->count > 0) {
        const Error cause = *study->error;
        *study->error = (Error){0};
        fail(study->error, cause.status, "%s (on level %d)", cause.message, findings->count + 1);
    }
    publish(study);
    if (findings->count >= FEWEST_LEVELS)
        findings_print(findings, study->console);
    if (findings->ending == ENDING_PAUSED)
        say(report, "Paused on level %d, by %s; continue with --resume\n", findings->count + 1,
            study->pause_reason);
    if (findings->ending == ENDING_TARGET_MET)
        say(report, "The target is met by every monitor on level %d\n", findings->count);
    say(report, "Results are in %s\n", study->options->folder);
}

static void introduce(const Study *study)
{
    const Case *spec = study->coarsest->spec;
    const StudyPlan *plan = study->plan;
    FILE *report = study->console->report;
    say(report, "%s: %d levels, from %.0f to %.0f cells", spec->title[0] ? spec->title : spec->path,
        study->fewest, cells_of(study, 0), cells_of(study, study->fewest - 1));
    if (plan->target > 0)
        say(report, "; then on to an uncertainty of %g%s, or a limit of %.0f cells",
            plan->target * (plan->relative ? 100 : 1), plan->relative ? "%" : "",
            plan->max_cells > 0 ? plan->max_cells : DEFAULT_CELL_LIMIT);
    say(report, "\n");
}

Status study_run(const Coarsest *coarsest, const StudyPlan *plan, const Team *team,
                 const RunOptions *options, const Console *console, Error *error)
{
    Study study = {coarsest,
                   plan,
                   team,
                   options,
                   console,
                   error,
                   once_open(console->warnings),
                   .findings = {.spec = coarsest->spec, .plan = plan}};
    if (check_study(&study)) {
        introduce(&study);
        while (study.findings.ending == ENDING_RUNNING)
            study.findings.ending = advance(&study);
    }
    if (study.owns_folder)
        conclude(&study);
    folder_unlock(&study.lock);
    if (study.level_warnings)
        fclose(study.level_warnings);
    arena_free(&study.arena);
    if (failed(error))
        return error->status;
    return study.findings.ending == ENDING_PAUSED ? STATUS_PAUSED : STATUS_OK;
}
