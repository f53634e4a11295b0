/* How a run ended: summary.json, and the last words on the console. */
#pragma once

#include "run/job.h"

/* Collective. */
bool summary_write(Job *job);

/* Both are local. */
void summary_print(const Job *job);
bool summary_says_complete(const char *folder);
