/* The field files of a run: a series for the whole grid, and one for each slice. A series has at
 * most one file for a step, across a resume too. */
#pragma once

#include "run/job.h"

/* Local. Exhausts the job's instruments if it fails. */
void snapshots_create(Job *job);

/* Local. The times that steps must land on. */
Timetable snapshots_timetable(const Job *job);

/* Local. Notes which series have come to a multiple of their interval since an earlier job_moment,
 * and tells if any has. */
bool snapshots_fall_due(Job *job, double earlier_moment);

/* Both take the monitors as last evaluated. */
bool snapshots_write_due(Job *job);
bool snapshots_write_all(Job *job);
