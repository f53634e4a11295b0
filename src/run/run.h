/* Runs a case from its start, or from a checkpoint, to its end or a pause. */
#pragma once

#include "case/case.h"
#include "run/console.h"

#include <signal.h>

enum { NO_STEP_LIMIT = -1 };

typedef struct {
    const char *subcommand; /* recorded with the results */
    const char *folder;
    const char *study_folder; /* if this is a level of a study; a STOP file is looked for there */
    bool resume, overwrite;
    int64_t max_steps;
    double wall_limit;                      /* seconds after `started`, or 0 */
    bool limit_is_job_end;                  /* SLURM set it, not --wall-limit */
    double started, case_started;           /* the process and this case, in wall_seconds */
    int ranks[AXES];                        /* as for partition_block */
    const volatile sig_atomic_t *signalled; /* a signal that asks for a pause; may be NULL */
} RunOptions;

/* Collective, and returns the same on all ranks. Any status but OK and PAUSED comes with an error.
 * `monitors`, unless NULL, receives the last value of each. */
Status run_case(const Case *spec, const Team *team, const RunOptions *options,
                const Console *console, double *monitors, Error *error);
