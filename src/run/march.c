#include "run/march.h"

#include "run/records.h"
#include "run/reshape.h"
#include "run/snapshots.h"

#include <math.h>

enum { DEFAULT_ROWS = 1000, DEFAULT_CHECKPOINT_MINUTES = 30 };

/* What falls due after a step. */
typedef struct {
    bool row, fields;
} Due;

/* Rows depend on the step and the time alone, so that a pause leaves no trace in them. */
static bool row_is_due(const Job *job, double previous_time)
{
    const Case *spec = job->spec;
    if (spec->output.monitors_every > 0)
        return job->clock.step % spec->output.monitors_every == 0;
    if (spec->time.steady)
        return step_is_sample(job->clock.step);
    return clock_is_sample(&job->clock, previous_time, spec->time.end, DEFAULT_ROWS) ||
           (spec->stop_when && step_is_sample(job->clock.step));
}

static bool iterate(Job *job)
{
    bool converged = false;
    job->clock.step++;
    bool done = model_iterate(job->model, &converged, job->error);
    job->marks[MARK_CONVERGED] = converged;
    return done;
}

static bool advance(Job *job, double until)
{
    Clock *clock = &job->clock;
    double time = clock->time, limit = model_step_limit(job->model, time);
    if (!(time + limit / 4 > time))
        return model_check(job->model, job->error) &&
               fail(job->error, STATUS_DIVERGED,
                    "the time step has shrunk to %.3g, which no longer moves the clock", limit);
    clock_advance_until(clock, limit, snapshots_timetable(job), until);
    model_set_interruption(job->model, (Interruption){watch_within_step, &job->watch});
    return model_advance(job->model, time, clock->size, clock->time, job->error) &&
           reshape_after_step(job);
}

static bool record(Job *job, Due due)
{
    if (due.row || due.fields) {
        record_evaluate(job);
    } else if (monitors_every_step(job->monitors)) {
        job_enter(job, PHASE_MONITORS);
        monitors_follow(job->monitors, job->clock.time);
    }
    if (due.row)
        record_row(job);
    return !due.fields || (model_check(job->model, job->error) && snapshots_write_due(job));
}

static bool take_step(Job *job, double until)
{
    if (job->phase != PHASE_SOLVING)
        job_enter(job, PHASE_SOLVING);
    double previous_time = job->clock.time, previous_moment = job_moment(job);
    if (!(job->spec->time.steady ? iterate(job) : advance(job, until)))
        return false;
    const Due due = {row_is_due(job, previous_time), snapshots_fall_due(job, previous_moment)};
    /* A conference times the steps, so they must have been computed. */
    job->watch.batched |= model_is_behind(job->model) && !monitors_every_step(job->monitors);
    if (due.row || due.fields || monitors_every_step(job->monitors) || watch_is_due(&job->watch))
        model_catch_up(job->model);
    return record(job, due);
}

/* An end comes before a pause that falls on the same step. */
static Outcome judge(Job *job)
{
    const Case *spec = job->spec;
    int64_t step = job->clock.step, max_steps = job->options->max_steps;
    if (spec->time.steady && job->marks[MARK_CONVERGED] != 0)
        return OUTCOME_CONVERGED;
    if ((!spec->time.steady && clock_at_end(&job->clock, spec->time.end)) ||
        (step > 0 && monitors_stop(job->monitors)))
        return OUTCOME_FINISHED;
    if (spec->time.steady && step >= spec->solver.max_iterations)
        return OUTCOME_NOT_CONVERGED;
    if (max_steps != NO_STEP_LIMIT && step >= max_steps)
        job->watch.pause_reason = "--max-steps";
    return job->watch.pause_reason ? OUTCOME_PAUSED : OUTCOME_RUNNING;
}

static bool checkpoint_is_due(const Job *job)
{
    const CheckpointSpec *plan = &job->spec->checkpoint;
    if (!plan->enabled || job->clock.step == job->first_step)
        return false;
    if (plan->steps > 0 && job->clock.step % plan->steps == 0)
        return true;
    double minutes = plan->wall_minutes > 0 ? plan->wall_minutes
                     : plan->steps > 0      ? INFINITY
                                            : DEFAULT_CHECKPOINT_MINUTES;
    return job->watch.elapsed - job->checkpoint_elapsed >= 60 * minutes;
}

static bool go_on(Job *job, double until)
{
    if (checkpoint_is_due(job) && !(model_check(job->model, job->error) && record_checkpoint(job)))
        return false;
    if (!take_step(job, until))
        return false;
    if (!watch_step(&job->watch, &job->row_error))
        return true;
    progress_show(&job->progress, job->model, &job->clock);
    return !failed(&job->row_error) || records_flush(job);
}

bool march_begin(Job *job)
{
    const Case *spec = job->spec;
    bool fresh = job->clock.step == 0;
    bool series = fresh && !spec->time.steady && snapshots_fall_due(job, -INFINITY);
    bool going = record(job, (Due){.row = fresh, .fields = series});
    watch_start(&job->watch);
    job->checkpoint_elapsed = job->watch.elapsed;
    if (going)
        job->outcome = judge(job);
    return going;
}

bool march_step(Job *job, double until)
{
    if (!go_on(job, until))
        return false;
    job->outcome = judge(job);
    return true;
}

void march_to_end(Job *job, bool sound)
{
    while (sound && job->outcome == OUTCOME_RUNNING)
        sound = march_step(job, INFINITY);
    job_conclude(job, sound);
}
