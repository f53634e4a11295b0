/* A piecewise linear function, given by points. */
#pragma once

#include <stdbool.h>

typedef enum { OUTSIDE_ERROR, OUTSIDE_HOLD, OUTSIDE_PERIODIC } Outside;

typedef struct {
    const char *name;
    int count;           /* at least 2 */
    const double *x, *y; /* x rises strictly */
    Outside outside;
} Table;

/* False if the table has no value at x. A millionth of the range is allowed beyond each end, for
 * a solution that sits there to within its tolerance. */
bool table_covers(const Table *table, double x);

double table_value(const Table *table, double x);

/* The first point whose x is not above that of the one before it, or 0 if there is none. */
int table_first_unsorted(const Table *table);
