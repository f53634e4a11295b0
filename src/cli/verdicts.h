/* A case's expectations beside the values that its run gave. */
#pragma once

#include "case/case.h"
#include "run/console.h"

/* Prints a row for each, and returns how many were missed. */
int verdicts_print(const Case *spec, const double *monitors, const Console *console);

/* Writes the same to the result folder. For one rank alone. */
bool verdicts_write(const Case *spec, const double *monitors, const char *folder, Error *error);
