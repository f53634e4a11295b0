/* The report that buran-plot leaves in a result folder. For one rank alone. */
#pragma once

#include "base/error.h"

#include <stdbool.h>

/* Removes it and its pictures, which would pass for those of the next run. */
bool report_remove(const char *folder, Error *error);
