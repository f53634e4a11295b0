#include "run/resume.h"

#include "buran/version.h"
#include "io/checkpoint.h"
#include "io/slice_files.h"
#include "io/xdmf.h"
#include "run/reshape.h"
#include "run/summary.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>
#include <unistd.h>

/* A study cannot continue a single run, nor the reverse. */
static bool could_resume(const RunOptions *options)
{
    const bool is_level = options->study_folder != NULL;
    return file_exists(path_join(options->folder, CONVERGENCE_FILE).text) ==
           (strcmp(options->subcommand, "converge") == 0 && !is_level);
}

bool folder_is_free(const Job *job)
{
    const RunOptions *options = job->options;
    if (job->team->rank == 0 && !options->overwrite &&
        !(options->resume && could_resume(options)) && folder_holds_results(options->folder))
        fail(
            job->error, STATUS_BAD_INPUT,
            "%s: the folder holds results%s replace them with --overwrite, or choose another --out",
            options->folder,
            could_resume(options) ? "; continue them with --resume," : " of another command;");
    return team_agree(job->team, job->error);
}

static bool first_rank_says(const Job *job, bool answer)
{
    team_broadcast(job->team, 0, &answer, sizeof answer);
    return answer;
}

/* Each line of the changes starts with the path of a key. */
static bool changes_output(const char *changes)
{
    return strncmp(changes, "output", strlen("output")) == 0 || strstr(changes, "\noutput");
}

static bool take_checkpoint(Job *job, const char *path, const CheckpointLabel *label)
{
    const Console *console = job->console;
    const char *changes = case_changes(job->spec, label->case_text, &job->arena);
    if (!team_allocated(job->team, &job->arena, job->error) || !changes)
        return false;
    job->resumed = true;
    job->clock.time = label->time;
    if (job->spec->time.steady)
        job->clock = (Clock){0}; /* also if it was transient until now */
    job->first_step = job->clock.step = label->step;
    say(console->report, "Resuming from %s at step %" PRId64 "\n", path, label->step);
    if (changes[0]) {
        job->marks[MARK_CONVERGED] = false;
        job->output_changed = changes_output(changes);
        say(console->warnings, "warning: the case has changed since the checkpoint:\n%s%s", changes,
            changes[strlen(changes) - 1] == '\n' ? "" : "\n");
    } else {
        job->checkpoint_step = label->step;
    }
    if (strcmp(label->build, buran_build()) != 0)
        say(console->warnings,
            "warning: the checkpoint is from another build (%s), so the last bits may differ from "
            "those of an unbroken run\n",
            label->build);
    if (!model_resume(job->model, job->clock.time, job->error))
        return false;
    model_resume_statistics(job->model, console->warnings);
    return true;
}

/* One that is there but out of reach is neither absent nor damaged: it ends the job. */
static bool find_checkpoint(const Job *job, const char *path, bool *found)
{
    *found = job->team->rank == 0 && access(path, R_OK) == 0;
    if (job->team->rank == 0 && !*found && errno != ENOENT)
        fail_on_file(job->error, "read it", path);
    *found = first_rank_says(job, *found);
    return team_agree(job->team, job->error);
}

/* What a model keeps in its state may depend on the shapes of its beds, so those come first. */
static bool read_state(Job *job, const char *path, CheckpointLabel *label, bool *faulty,
                       Arena *arena, Error *fault)
{
    const IoHints *hints = &job->spec->output.hints;
    if (job->spec->bed_count > 0) {
        if (!checkpoint_read(path, hints, model_grid(job->model), model_state(job->model), label,
                             faulty, arena, fault))
            return false;
        if (!reshape_for_checkpoint(job)) {
            *fault = *job->error;
            return false;
        }
    }
    return checkpoint_read(path, hints, model_grid(job->model), model_state(job->model), label,
                           faulty, arena, fault);
}

static bool read_newest_checkpoint(Job *job)
{
    static const char *const names[] = {CHECKPOINT_FILE, PREVIOUS_FILE};
    const char *folder = job->options->folder;
    bool damaged = false;
    for (size_t n = 0; n < sizeof names / sizeof *names; n++) {
        Path path = path_join(folder, names[n]);
        bool found = false, faulty = false;
        if (!find_checkpoint(job, path.text, &found))
            return false;
        if (!found)
            continue;
        Error fault = {0};
        Arena arena = {0};
        CheckpointLabel label = {0};
        bool sound = read_state(job, path.text, &label, &faulty, &arena, &fault);
        job->newest_damaged = damaged;
        bool taken = sound && take_checkpoint(job, path.text, &label);
        arena_free(&arena);
        if (sound)
            return taken;
        if (!faulty)
            return fail(job->error, fault.status, "%s", fault.message);
        say(job->console->warnings, "warning: damaged checkpoint: %s\n", fault.message);
        damaged = true;
    }
    return !damaged || fail(job->error, STATUS_BAD_INPUT,
                            "%s: no checkpoint is sound, and nothing was changed; restore one from "
                            "a copy, or start afresh with --overwrite or another --out",
                            folder);
}

/* The summary is written last, and removed first, so it vouches for the rest. */
static bool holds_finished_case(Job *job)
{
    const char *folder = job->options->folder;
    if (job->newest_damaged || !summary_says_complete(folder))
        return false;
    const char *text = folder_read_case(folder, &job->arena);
    const char *changes = text ? case_changes(job->spec, text, &job->arena) : NULL;
    return changes && !changes[0];
}

static void lock_folder(Job *job)
{
    const char *folder = job->options->folder;
    if (folder_lock(&job->lock, folder, job->error) && job->lock.refusal)
        say(job->console->warnings,
            "warning: %s: the folder cannot be locked (%s), so a second run in it would not be "
            "refused; see that there is none\n",
            folder, strerror(job->lock.refusal));
}

bool resume_read(Job *job, bool *complete)
{
    bool first = job->team->rank == 0;
    if (first)
        lock_folder(job);
    if (!folder_is_free(job))
        return false;
    if (!job->options->resume)
        return true;
    if (!read_newest_checkpoint(job))
        return false;
    *complete = first_rank_says(job, first && holds_finished_case(job));
    if (!team_allocated(job->team, &job->arena, job->error))
        return false;
    if (!job->resumed && !*complete)
        say(job->console->report, "%s holds no checkpoint: starting afresh\n",
            job->options->folder);
    return true;
}

void resume_warn_if_idle(const Job *job)
{
    const bool changed = job->resumed && job->checkpoint_step < 0;
    if (changed && job->outcome == OUTCOME_FINISHED)
        say(job->console->warnings,
            "warning: the run is at its end already, so nothing is solved again, and only the "
            "results of its last step are measured and written anew; to apply the changes from "
            "the start, use --overwrite or another --out\n");
}

static bool rewind_to_checkpoint(const Job *job)
{
    const char *folder = job->options->folder;
    int64_t kept = (int64_t)job->marks[MARK_FIELD_FILES];
    /* Left in its place, the damaged one would become the previous, and push out the sound one. */
    return folder_rewind(folder, kept, job->error) &&
           xdmf_rewind(path_join(folder, SERIES_FILE).text, kept, job->error) &&
           slices_remove(folder, job->clock.step + 1, job->error) &&
           (!job->newest_damaged || file_rename(path_join(folder, CHECKPOINT_FILE).text,
                                                path_join(folder, DAMAGED_FILE).text, job->error));
}

bool resume_prepare_folder(Job *job)
{
    const RunOptions *options = job->options;
    if (job->team->rank == 0 &&
        (job->resumed ? rewind_to_checkpoint(job) : folder_clear(options->folder, job->error)))
        folder_write_case(options->folder, job->spec, options->subcommand, job->error);
    return team_agree(job->team, job->error);
}
