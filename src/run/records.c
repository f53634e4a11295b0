#include "run/records.h"

#include "buran/version.h"
#include "io/checkpoint.h"
#include "physics/model_balances.h"

static bool open_tables(Job *job)
{
    const Case *spec = job->spec;
    const EquationReport *reports = NULL;
    int equations = model_reports(job->model, &reports);
    int monitor_columns = 1 + spec->monitor_count, residual_columns = 2 * equations;
    size_t columns = (size_t)monitor_columns + (size_t)residual_columns;
    const char **names = arena_allocate(&job->arena, columns, sizeof *names), **name = names;
    job->row = arena_allocate(&job->arena, columns, sizeof *job->row);
    if (!names)
        return false;
    *name++ = "time";
    for (int n = 0; n < spec->monitor_count; n++)
        *name++ = spec->monitors[n].name;
    for (int n = 0; n < equations; n++) {
        *name++ = arena_format(&job->arena, "%s_residual", reports[n].name);
        *name++ = arena_format(&job->arena, "%s_iterations", reports[n].name);
    }
    const char *folder = job->options->folder;
    int64_t kept = (int64_t)job->marks[MARK_ROW_STEP];
    return !job->arena.exhausted &&
           table_open(&job->monitor_table, path_join(folder, MONITORS_FILE).text, names,
                      monitor_columns, kept, job->error) &&
           table_open(&job->residual_table, path_join(folder, RESIDUALS_FILE).text,
                      names + monitor_columns, residual_columns, kept, job->error);
}

bool records_open(Job *job)
{
    if (job->team->rank == 0)
        open_tables(job);
    return team_allocated(job->team, &job->arena, job->error);
}

void records_close(Job *job)
{
    table_close(&job->monitor_table);
    table_close(&job->residual_table);
}

void record_evaluate(Job *job)
{
    job_enter(job, PHASE_MONITORS);
    monitors_evaluate(job->monitors, job->clock.time);
}

/* Moves a mark to the present step. False if it was there already. */
static bool mark_step(Job *job, int mark)
{
    bool moved = job->marks[mark] != (double)job->clock.step;
    job->marks[mark] = (double)job->clock.step;
    return moved;
}

static void append_residuals(Job *job)
{
    const EquationReport *reports = NULL;
    int equations = model_reports(job->model, &reports);
    double *value = job->row;
    for (int n = 0; n < equations; n++) {
        *value++ = reports[n].residual;
        *value++ = reports[n].iterations;
    }
    table_append(&job->residual_table, job->clock.step, job->row, &job->row_error);
}

void record_row(Job *job)
{
    if (!mark_step(job, MARK_ROW_STEP) || job->team->rank > 0)
        return;
    const double *values = monitors_values(job->monitors);
    job->row[0] = job->clock.time;
    for (int n = 0; n < job->spec->monitor_count; n++)
        job->row[1 + n] = values[n];
    table_append(&job->monitor_table, job->clock.step, job->row, &job->row_error);
    if (job->clock.step > job->first_step)
        append_residuals(job);
}

bool records_flush(Job *job)
{
    if (failed(&job->row_error))
        fail(job->error, job->row_error.status, "%s", job->row_error.message);
    else if (job->team->rank == 0 && file_sync(job->monitor_table.path.text, job->error))
        file_sync(job->residual_table.path.text, job->error);
    return team_agree(job->team, job->error);
}

bool record_checkpoint(Job *job)
{
    if (job->checkpoint_step == job->clock.step)
        return true;
    job_enter(job, PHASE_CHECKPOINTS);
    model_suspend_balances(job->model);
    CheckpointLabel label = {job->clock.step, job->clock.time, job->spec->text, buran_build()};
    if (!records_flush(job) ||
        !checkpoint_write(job->options->folder, &job->spec->output.hints, model_grid(job->model),
                          model_state(job->model), &label, job->error))
        return false;
    double seconds = team_max(job->team, wall_seconds() - job->phase_start);
    job->checkpoint_step = job->clock.step;
    job->checkpoint_elapsed = job->watch.elapsed + seconds;
    job->watch.exit_seconds = 2 * seconds;
    return true;
}
