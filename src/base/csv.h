/* Columns of numbers from a CSV file, as spreadsheets and loggers write it. */
#pragma once

#include "base/arena.h"
#include "base/error.h"

enum { CSV_MAX_COLUMNS = 8 };

typedef struct {
    const char *heading; /* or NULL, in all of them, for the file's first columns */
    Origin origin;       /* of the heading */
    double *values;
} CsvColumn;

typedef struct {
    const char *file;
    int column_count;
    CsvColumn columns[CSV_MAX_COLUMNS];
    bool headings_are_optional; /* if the file lacks them, its first columns are read */
    int row_count;
    int *lines; /* of each row */
} Csv;

/* Fills in the values, rows and lines from decoded text. The separator and the decimal mark are
 * detected; titles above the headings, rows of units, blank rows and comments are skipped. */
bool csv_read(Csv *csv, const char *text, Arena *arena, Error *error);
