/* Takes over the result folder, from an earlier run if there was one. */
#pragma once

#include "run/job.h"

/* Refuses a folder with results, unless an option says what to do with them. It changes nothing. */
bool folder_is_free(const Job *job);

/* Locks the folder and, under --resume, reads the newest sound checkpoint. It changes no result.
 * `complete` says that the folder holds this very case, finished. */
bool resume_read(Job *job, bool *complete);

/* Local. Once a job has begun: warns if its case has changed, but leaves it no step to take. */
void resume_warn_if_idle(const Job *job);

/* Removes what came after the point that the job starts from, and writes its case. */
bool resume_prepare_folder(Job *job);
