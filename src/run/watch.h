/* Keeps an eye on the world outside a run: signals, the STOP file and the wall clock.
 *
 * Ranks that each looked for themselves would disagree, and a reduction at every step would slow
 * short steps. So they confer after a number of steps that they have agreed on beforehand. */
#pragma once

#include "grid/team.h"
#include "io/files.h"

#include <signal.h>

typedef struct {
    /* Settings. */
    const Team *team;
    const volatile sig_atomic_t *signalled; /* 0 or a signal; may be NULL */
    Path stop_file;
    double started, wall_limit; /* in wall_seconds; a limit of 0 is none */
    bool limit_is_job_end;
    double exit_seconds; /* what writing a checkpoint is thought to take */

    /* Alike on all ranks. */
    double elapsed;           /* at the last conference */
    const char *pause_reason; /* or NULL */
    bool batched;             /* steps are faster when several are taken together */
    int stride, countdown;
    int64_t steps;       /* before the last conference */
    double step_seconds; /* of the slowest steps of late */

    double next_file_test;
} Watch;

/* Collective, before the first step. A request made during start-up pauses the run here. */
void watch_start(Watch *watch);

/* Local. Whether the next watch_step will confer. */
static inline bool watch_is_due(const Watch *watch)
{
    return watch->countdown <= 1;
}

/* Collective, after each step. True if the ranks conferred; then an error that one of them held
 * has reached them all. */
bool watch_step(Watch *watch, Error *error);

/* Collective, within a step that has stalled; `owner` is the watch. What asks for a stop, or NULL.
 */
const char *watch_within_step(void *owner);
