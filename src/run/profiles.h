/* The fields along straight lines, as CSV files. */
#pragma once

#include "physics/model.h"

/* Collective. Writes FOLDER/profiles/NAME.csv for each profile of the case from the model's present
 * fields, making the subfolder if it is needed. Rank 0 writes; an error reaches all ranks. */
bool profiles_write(const Case *spec, Model *model, double time, const char *folder, Error *error);
