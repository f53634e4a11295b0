/* The solution that a steady level leaves for the next to start from. It has a file of its own, as
 * the case's output may lack fields or precision. */
#pragma once

#include "run/job.h"

#define HANDOVER_FILE "solution.h5"

/* Collective, for a job that has converged. */
bool handover_write(Job *job);

/* Collective. Has the case start from the file in that folder, if there is one. Its text stays, as
 * the start is no part of the problem. */
bool handover_take(Case *spec, const char *folder, const Team *team, Error *error);
