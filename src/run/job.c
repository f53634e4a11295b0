#include "run/job.h"

#include "base/numbers.h"
#include "buran/version.h"
#include "io/checkpoint.h"
#include "io/checksum.h"
#include "io/initial_file.h"
#include "run/describe.h"
#include "run/march.h"
#include "run/memory.h"
#include "run/profiles.h"
#include "run/records.h"
#include "run/resume.h"
#include "run/snapshots.h"
#include "run/summary.h"

#include <inttypes.h>

/* Assumed of a disk, in bytes a second, until a checkpoint has been timed. */
static const double slow_disk = 1e8;

/* On unlike nodes a portable build takes unlike instruction sets. They round differently, and
 * ranks that repeat each other's work would then disagree. */
static bool builds_agree(const Team *team, Error *error)
{
    const int64_t own = (int64_t)(checksum_text(buran_build()) >> 1);
    if (team_least(team, own) != own)
        fail(error, STATUS_BAD_INPUT,
             "buran: the ranks run different builds, one of them %s; use nodes of one kind, or "
             "choose one instruction set for all as in docs/install.md",
             buran_build());
    return team_agree(team, error);
}

bool job_build(Job *job)
{
    traffic_clear(job->team);
    if (!builds_agree(job->team, job->error) ||
        !memory_suffices(job->spec, job->team, job->console->warnings, job->error))
        return false;
    job_enter(job, PHASE_SET_UP);
    job->model = model_create(job->spec, job->team, job->options->ranks, job->error);
    job_enter(job, PHASE_START_UP);
    return job->model != NULL;
}

bool job_equip(Job *job)
{
    job->monitors = monitors_create(job->spec, job->model, &job->instruments, job->error);
    if (!job->monitors)
        return false;
    snapshots_create(job);
    State *state = model_state(job->model);
    clock_register(&job->clock, state);
    state_add_numbers(state, "run.marks", job->marks, MARKS);
    return team_allocated(job->team, &job->instruments, job->error) &&
           team_allocated(job->team, state->arena, job->error);
}

/* With job_build, this is all that can refuse a case. Both come before the folder is touched. */
static bool start(Job *job)
{
    if (!job->options->resume)
        model_set_reader(job->model, initial_file_read);
    return model_start(job->model, job->error) && job_equip(job);
}

static void set_watch(Job *job)
{
    const RunOptions *options = job->options;
    double writing = (double)checkpoint_bytes(model_state(job->model)) / slow_disk;
    const char *stop_folder = options->study_folder ? options->study_folder : options->folder;
    job->watch = (Watch){.team = job->team,
                         .signalled = options->signalled,
                         .stop_file = path_join(stop_folder, STOP_FILE),
                         .started = options->started,
                         .wall_limit = options->wall_limit,
                         .limit_is_job_end = options->limit_is_job_end,
                         .exit_seconds = lesser(writing, options->wall_limit / 4)};
}

/* A pause adds no row and no field file, so that it leaves no trace in the series. */
static bool write_results(Job *job)
{
    bool paused = job->outcome == OUTCOME_PAUSED;
    record_evaluate(job);
    if (!paused)
        record_row(job);
    if (!records_flush(job) || (!paused && !snapshots_write_all(job)))
        return false;
    bool keep = paused || (job->spec->checkpoint.enabled && job->outcome != OUTCOME_DIVERGED);
    if (keep && !record_checkpoint(job))
        return false;
    job_enter(job, PHASE_FIELDS);
    if (!profiles_write(job->spec, job->model, job->clock.time, job->options->folder, job->error) ||
        !summary_write(job))
        return false;
    summary_print(job);
    model_qualify(job->model, job->console->warnings);
    return true;
}

static void report_divergence(Job *job)
{
    const Error cause = *job->error;
    *job->error = (Error){0};
    job->outcome = OUTCOME_DIVERGED;
    if (!write_results(job))
        say(job->console->warnings, "warning: %s\n", job->error->message);
    *job->error = (Error){0};
    if (job->spec->time.steady)
        fail(job->error, STATUS_DIVERGED, "%s: diverged at step %" PRId64 " of the iteration: %s",
             job->spec->path, job->clock.step, cause.message);
    else
        fail(job->error, STATUS_DIVERGED, "%s: diverged at step %" PRId64 ", t = %.9g: %s",
             job->spec->path, job->clock.step, job->clock.time, cause.message);
}

static void report_no_convergence(const Job *job)
{
    EquationReport worst = worst_equation(job->model);
    char residual[256] = "";
    if (job->clock.step > job->first_step)
        snprintf(residual, sizeof residual, ", with the residual of %s at %.3g against %.3g",
                 worst.name, worst.residual, job->spec->solver.tolerance);
    fail(job->error, STATUS_DIVERGED,
         "%s: solver.max_iterations: not converged after %" PRId64 " iteration%s%s; raise the "
         "limit and --resume, or run it as transient if it has no steady state",
         job->spec->path, job->clock.step, plural(job->clock.step), residual);
}

/* With --resume, the files that a case starts from are read only if there was no checkpoint. */
static bool finish_starting(Job *job)
{
    model_set_reader(job->model, initial_file_read);
    if (!job->resumed && !model_start(job->model, job->error))
        return false;
    model_advise(job->model, job->console->warnings);
    return true;
}

Job job_create(const Case *spec, const Team *team, const RunOptions *options,
               const Console *console, Error *error)
{
    return (Job){.spec = spec,
                 .team = team,
                 .options = options,
                 .console = console,
                 .error = error,
                 .marks = {[MARK_ROW_STEP] = -1, [MARK_FIELD_STEP] = -1},
                 .progress = {.console = console, .spec = spec, .started = options->case_started},
                 .checkpoint_step = -1,
                 .phase_start = options->case_started};
}

static bool start_is_deferred(const Job *job)
{
    return job->options->resume && model_starts_from_files(job->model);
}

bool job_load(Job *job, bool *complete)
{
    if (!start(job))
        return false;
    describe_heading(job->console->report, job->spec, &model_grid(job->model)->block);
    if (!start_is_deferred(job))
        model_advise(job->model, job->console->warnings);
    return resume_read(job, complete);
}

bool job_open(Job *job)
{
    return (!start_is_deferred(job) || finish_starting(job)) && resume_prepare_folder(job) &&
           records_open(job);
}

bool job_begin(Job *job)
{
    set_watch(job);
    job_enter(job, PHASE_SET_UP);
    return (job->resumed || model_prepare(job->model, job->error)) && march_begin(job);
}

void job_conclude(Job *job, bool sound)
{
    progress_finish(&job->progress);
    if (!sound || !model_check(job->model, job->error)) {
        team_agree(job->team, job->error);
        if (job->error->status != STATUS_SYSTEM)
            report_divergence(job);
    } else if (write_results(job) && job->outcome == OUTCOME_NOT_CONVERGED) {
        report_no_convergence(job);
    }
}

Status job_status(const Job *job)
{
    if (!team_agree(job->team, job->error))
        return job->error->status;
    return job->outcome == OUTCOME_PAUSED ? STATUS_PAUSED : STATUS_OK;
}

void job_destroy(Job *job)
{
    records_close(job);
    folder_unlock(&job->lock);
    arena_free(&job->instruments);
    arena_free(&job->arena);
    model_destroy(job->model);
    job->model = NULL;
}
