/* Keeps the levels of a study from repeating each other's warnings. */
#pragma once

#include <stdio.h>

/* A stream that passes each flushed message on to `target`, unless it has done so before. Closing
 * it leaves the target open. NULL for a NULL target, or without the memory. */
FILE *once_open(FILE *target);
