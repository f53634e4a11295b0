#include "run/watch.h"

#include "base/numbers.h"
#include "run/console.h"

#include <unistd.h>

enum { LONGEST_STRIDE = 128, BATCH = 64 };

static const double conference_seconds = 0.02, batch_seconds = 5, file_test_seconds = 0.2;

/* The file goes once it is seen, or the resumed run would stop too. */
static bool stop_file_found(Watch *watch, double elapsed)
{
    if (watch->team->rank > 0 || elapsed < watch->next_file_test)
        return false;
    watch->next_file_test = elapsed + file_test_seconds;
    if (!file_exists(watch->stop_file.text))
        return false;
    unlink(watch->stop_file.text);
    return true;
}

static bool out_of_time(const Watch *watch, double elapsed)
{
    /* The launcher takes a second or two of its own, and a job script some more. */
    double limit = watch->wall_limit, launcher = lesser(0.4 * limit, lesser(3 + 0.01 * limit, 60));
    double needed = 2 * watch->stride * watch->step_seconds + watch->exit_seconds + launcher;
    return limit > 0 && elapsed + needed >= limit;
}

static void heed_wall_limit(Watch *watch, double elapsed)
{
    if (!watch->pause_reason && out_of_time(watch, elapsed))
        watch->pause_reason = watch->limit_is_job_end ? "SLURM_JOB_END_TIME" : "--wall-limit";
}

/* A conference cuts a batch of steps short, so batches are worth a slower answer to a signal. They
 * end on round numbers, as the model's own checks do. */
static int least_stride(const Watch *watch, double latest_step_seconds)
{
    double affordable = batch_seconds / greater(latest_step_seconds, 1e-9);
    if (watch->wall_limit > 0)
        affordable = lesser(affordable, watch->wall_limit / 20 / watch->step_seconds);
    int batch = watch->batched ? BATCH : 1;
    while (batch > 1 && batch > affordable)
        batch /= 2;
    return batch - (int)(watch->steps % batch);
}

static void adapt_stride(Watch *watch, double elapsed)
{
    double step_seconds = (elapsed - watch->elapsed) / watch->stride;
    double affordable = conference_seconds / greater(step_seconds, 1e-9);
    watch->steps += watch->stride;
    watch->step_seconds = greater(step_seconds, 0.9 * watch->step_seconds);
    watch->stride = (int)greater(least_stride(watch, step_seconds),
                                 lesser(affordable, lesser(2 * watch->stride, LONGEST_STRIDE)));
    if (watch->batched && watch->stride > BATCH)
        watch->stride -= (int)((watch->steps + watch->stride) % BATCH);
    watch->countdown = watch->stride;
    watch->elapsed = elapsed;
}

static const char *signal_name(int number)
{
    return number == SIGTERM ? "SIGTERM" : number == SIGINT ? "SIGINT" : "SIGUSR1";
}

/* Agrees on requests to pause and on whether any rank is `failing`; returns the elapsed time. */
static double confer(Watch *watch, bool *failing)
{
    enum { ELAPSED, SIGNAL, STOPPED, FAILED, TOPICS };
    double elapsed = wall_seconds() - watch->started;
    const double own[TOPICS] = {elapsed, watch->signalled ? *watch->signalled : 0,
                                stop_file_found(watch, elapsed), *failing};
    Tally agreed[TOPICS];
    for (int n = 0; n < TOPICS; n++) {
        agreed[n] = tally_empty();
        tally_peak(&agreed[n], &own[n], 1);
    }
    team_merge(watch->team, agreed, TOPICS);

    *failing = agreed[FAILED].peak > 0;
    if (agreed[SIGNAL].peak > 0)
        watch->pause_reason = signal_name((int)agreed[SIGNAL].peak);
    else if (agreed[STOPPED].peak > 0)
        watch->pause_reason = "the STOP file";
    return agreed[ELAPSED].peak;
}

/* The wall limit waits for a step, so that a chain of short jobs always gets on. */
void watch_start(Watch *watch)
{
    bool failing = false;
    watch->stride = watch->countdown = 1;
    watch->elapsed = confer(watch, &failing);
}

bool watch_step(Watch *watch, Error *error)
{
    if (--watch->countdown > 0)
        return false;
    bool failing = failed(error);
    adapt_stride(watch, confer(watch, &failing));
    if (failing)
        team_agree(watch->team, error);
    heed_wall_limit(watch, watch->elapsed);
    return true;
}

const char *watch_within_step(void *owner)
{
    Watch *watch = owner;
    heed_wall_limit(watch, confer(watch, &(bool){false}));
    return watch->pause_reason;
}
