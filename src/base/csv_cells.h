/* Private to the reading of CSV files: their rows and cells. */
#pragma once

#include "base/csv.h"

#define CSV_SEPARATORS ";\t|, "

enum { CELL_BYTES = 256 };

typedef struct {
    const char *start; /* at a zero after the last row */
    int number;        /* of its first line */
    char separator;    /* a space stands for any run of spaces and tabs */
} CsvRow;

typedef struct {
    const char *at; /* NULL after the last cell */
    const char *end;
    char separator;
    char text[CELL_BYTES];
} Cells;

/* The next row, whatever it holds. A quoted cell may hold line breaks. */
CsvRow row_after(CsvRow row);

/* The next one that is neither blank nor a comment. */
CsvRow row_next(CsvRow row);

bool row_is_blank(CsvRow row);

/* What follows the mark of a comment, or NULL if the row is no comment. */
const char *row_comment(CsvRow row);

/* Cells up to the last that holds something. */
int row_width(CsvRow row);

/* Stands before the first cell. */
Cells cells_of(CsvRow row);

/* Trims and unquotes the next cell. One that is too long is cut, and marked as no number. */
bool cells_next(Cells *cells);

/* An empty one if the row is too short. */
Cells cell_at(CsvRow row, int place);
