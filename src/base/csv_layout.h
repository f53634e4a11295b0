/* Private to the reading of CSV files: the separator, the headings and the first row of numbers. */
#pragma once

#include "base/csv_cells.h"

typedef struct {
    CsvRow headings;     /* its start is NULL if there are none */
    CsvRow first, sound; /* the first row of the table, and the first that has all its numbers */
    bool by_name;        /* the columns were found by their headings */
    int width;           /* of the headings if so, or else of the first row */
    int places[CSV_MAX_COLUMNS]; /* of the columns, among the cells of a row */
    int twins[CSV_MAX_COLUMNS];  /* of a later column with the same heading, or 0 */
} CsvLayout;

bool csv_find_layout(const Csv *csv, const char *text, CsvLayout *layout, Error *error);
