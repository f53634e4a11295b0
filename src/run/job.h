/* A run in progress, shared by the files that carry it out. Functions on it are collective. */
#pragma once

#include "grid/traffic.h"
#include "io/folder.h"
#include "io/table.h"
#include "run/balances.h"
#include "run/clock.h"
#include "run/monitors.h"
#include "run/progress.h"
#include "run/run.h"
#include "run/watch.h"

typedef enum {
    OUTCOME_RUNNING,
    OUTCOME_FINISHED,
    OUTCOME_CONVERGED,
    OUTCOME_PAUSED,
    OUTCOME_DIVERGED,
    OUTCOME_NOT_CONVERGED,
} Outcome;

typedef enum {
    PHASE_START_UP,
    PHASE_SET_UP,
    PHASE_SOLVING,
    PHASE_MONITORS,
    PHASE_FIELDS,
    PHASE_CHECKPOINTS,
    PHASES,
} Phase;

/* What a checkpoint must know of the run itself. Steps are -1 until there is one. */
enum { MARK_ROW_STEP, MARK_FIELD_STEP, MARK_FIELD_FILES, MARK_CONVERGED, MARKS };

typedef struct Snapshots Snapshots;

typedef struct {
    const Case *spec;
    const Team *team;
    const RunOptions *options;
    const Console *console;
    Error *error;
    Arena arena;

    Model *model;
    Arena instruments; /* of these two, which live as long as the model */
    Monitors *monitors;
    Snapshots *snapshots;
    Clock clock;
    double marks[MARKS];
    Watch watch;
    Progress progress;
    Outcome outcome;
    Balances balances; /* as the summary has them */

    bool resumed, newest_damaged;
    bool output_changed;       /* since the checkpoint, until a field file follows the new one */
    int64_t first_step;        /* where this process took over */
    int64_t checkpoint_step;   /* of a checkpoint of this very case, or -1 */
    double checkpoint_elapsed; /* by the watch */

    /* Of rank 0. An error in writing a row waits here until the ranks next confer. */
    FolderLock lock;
    StepTable monitor_table, residual_table;
    double *row;
    Error row_error;

    Phase phase;
    double phase_start, seconds[PHASES];
} Job;

/* The stages of a job, in order. The command line goes through them at once, and the library as its
 * caller asks. Steps come between job_begin and job_conclude: see march.h. */

/* Local. The arguments must outlive the job, which must not move once it is loaded. */
Job job_create(const Case *spec, const Team *team, const RunOptions *options,
               const Console *console, Error *error);

/* Builds the grid and the model, and evaluates no field. */
bool job_build(Job *job);

/* Starts the model and reads a checkpoint, but changes no result. `complete` is as for
 * resume_read. */
bool job_load(Job *job, bool *complete);

/* Part of that: gives a started model its monitors, its writers and the run's own state. */
bool job_equip(Job *job);

/* Takes over the result folder. The initial fields are then in place. */
bool job_open(Job *job);

/* Makes them consistent, and records them. The job may have its outcome at once. */
bool job_begin(Job *job);

/* Writes the results, once there is an outcome or, if not `sound`, a begin or a step has failed. */
void job_conclude(Job *job, bool sound);

/* At any stage. The status is the same on all ranks, and may be asked of a destroyed job. */
void job_destroy(Job *job);
Status job_status(const Job *job);

/* Local. Charges the time since the last call to the phase that it began. */
static inline void job_enter(Job *job, Phase phase)
{
    double now = wall_seconds();
    job->seconds[job->phase] += now - job->phase_start;
    job->phase = phase;
    job->phase_start = now;
    traffic_switch(job->team, phase == PHASE_SOLVING || phase == PHASE_MONITORS);
}

/* The clock of the time series: the time, or the iterations of a steady run. */
static inline double job_moment(const Job *job)
{
    return job->spec->time.steady ? (double)job->clock.step : job->clock.time;
}
