/* A CSV file that grows by a row now and then, whose first column is the step. For one rank. */
#pragma once

#include "io/files.h"

typedef struct {
    Path path;
    FILE *stream;
    int columns; /* after the step */
} StepTable;

/* Starts the file, or continues it after `last_step`: later rows go, and earlier ones take the new
 * columns by name, with nan where they had none. */
bool table_open(StepTable *table, const char *path, const char *const *names, int columns,
                int64_t last_step, Error *error);
bool table_append(StepTable *table, int64_t step, const double *values, Error *error);
void table_close(StepTable *table);
