/* Private to the reading of CSV files: numbers, and which mark is a file's decimal one. */
#pragma once

#include "base/csv.h"

/* A cell's number. Of 1,250 and 1.250 the cell alone cannot tell the meaning. */
typedef struct {
    bool is_number;
    char mark;       /* '.' or ',' if the cell shows or suggests a decimal mark, or 0 */
    bool could_part; /* the mark could part thousands instead */
    bool is_parted;  /* the other mark does part thousands */
    bool has_gaps;   /* spaces part the thousands */
    double value, as_thousands;
} Numeral;

Numeral numeral_of(const char *cell);

/* Whether a cell begins as a number does, as 5 K, (1.5) and <0.1 do, and the unit 1/s does not. */
bool cell_resembles_number(const char *cell);

/* Whether it is what stands in for a missing number, such as NaN or #DIV/0!. */
bool cell_is_placeholder(const char *cell);

enum { POINT, COMMA };

/* What the numbers of a file say of their marks. Each pair is for the point and the comma. */
typedef struct {
    Origin seen[2], sure[2], doubtful[2];
    bool parts_thousands[2];
    bool hinted[2]; /* as a decimal mark, by any column, read or not */
    bool has_short_whole[CSV_MAX_COLUMNS], has_point[CSV_MAX_COLUMNS], has_long_whole;
} Marks;

/* `column` counts those that are read; with -1 the number is only a hint. */
void marks_note(Marks *marks, const Numeral *numeral, int column, Origin origin);

/* Finds the mark that parts thousands, or 0 for none, and refuses to guess. */
bool marks_settle(const Marks *marks, char separator, char *thousands, Error *error);
