#include "run/run.h"

#include "run/march.h"
#include "run/resume.h"

static void carry_out(Job *job, double *monitors)
{
    bool complete = false;
    if (!folder_is_free(job) || !job_build(job) || !job_load(job, &complete))
        return;
    if (complete && !monitors) {
        say(job->console->report, "The run in %s has finished: nothing to do\n",
            job->options->folder);
        return;
    }
    if (!job_open(job))
        return;
    bool sound = job_begin(job);
    resume_warn_if_idle(job);
    march_to_end(job, sound);
    for (int n = 0; monitors && n < job->spec->monitor_count; n++)
        monitors[n] = monitors_values(job->monitors)[n];
}

Status run_case(const Case *spec, const Team *team, const RunOptions *options,
                const Console *console, double *monitors, Error *error)
{
    Job job = job_create(spec, team, options, console, error);
    carry_out(&job, monitors);
    job_destroy(&job);
    return job_status(&job);
}
