/* One level of a study: an ordinary run in a subfolder of its own. */
#pragma once

#include "study/readings.h"

/* Folders and messages count from 1: "level_1" holds level 0. */
Path level_name(int level);
Path level_folder(const char *study_folder, int level);

/* For one rank alone. Removes a level's results and nothing else, and its folder if that is then
 * empty. */
bool level_clear(const char *folder, Error *error);

/* Collective. Takes a loaded job to its end, and its readings. False after a pause or an error. */
bool level_solve(Job *job, Readings *readings);
