#include "study/level.h"

#include "run/march.h"
#include "study/handover.h"

#include <unistd.h>

Path level_name(int level)
{
    return path_format("level_%d", level + 1);
}

Path level_folder(const char *study_folder, int level)
{
    return path_join(study_folder, level_name(level).text);
}

static bool remove_additions(const char *folder, Error *error)
{
    return file_remove(path_join(folder, READINGS_FILE).text, error) &&
           file_remove(path_join(folder, HANDOVER_FILE).text, error);
}

bool level_clear(const char *folder, Error *error)
{
    if (!folder_written_by(folder, "converge"))
        return true;
    if (!remove_additions(folder, error) || !folder_clear(folder, error) ||
        !folder_remove_case(folder, error))
        return false;
    rmdir(folder);
    return true;
}

bool level_solve(Job *job, Readings *readings)
{
    if (job->team->rank == 0)
        remove_additions(job->options->folder, job->error);
    if (!team_agree(job->team, job->error) || !job_open(job))
        return false;
    march_to_end(job, job_begin(job));
    return job_status(job) == STATUS_OK && (!job->spec->time.steady || handover_write(job)) &&
           readings_take(readings, job);
}
