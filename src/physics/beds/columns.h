/* A bed as columns of grains, one on each face of the lowest side. Every rank holds them all, and
 * finds the same for them. */
#pragma once

#include "case/beds.h"
#include "physics/common/setting.h"

/* What lies beside a column, if no other does. */
enum { SHUT = -1, OUTLET = -2 };
enum { LEVEL_AXES = 2, LEVEL_SIDES = 2 * LEVEL_AXES };

/* Fewer columns are not worth a second thread. */
enum { THREADED_COLUMNS = 4096 };

typedef struct {
    int beside[LEVEL_SIDES];
    double width[LEVEL_AXES];
    double floor, ceiling; /* of its height; equal where a body stands in the bed */
} Column;

typedef struct {
    int up; /* the vertical axis, and so the number of level ones */
    int n[LEVEL_AXES], count;
    Column *items; /* x fastest */
} Columns;

/* Local. Sets the sizes alone. */
Columns columns_of(const GridPlan *plan);

/* Local. Fills the columns and their first heights. Fails where the case's formulas are unfit. */
bool columns_survey(Columns *columns, double *height, const BedSpec *bed, Setting *setting,
                    Error *error);

/* The column at global indices, which wrap round a periodic axis and stop at a side. */
int columns_index(const Columns *columns, const Block *block, int64_t i, int64_t j);

/* The one under a cell, or a ghost, of the block. */
static inline int column_under(const Columns *columns, const Block *block, const int cell[AXES])
{
    return columns_index(columns, block, cell[0] + block->first[0], cell[1] + block->first[1]);
}

static inline double column_area(const Column *column)
{
    return column->width[0] * column->width[1];
}

static inline bool column_is_blocked(const Column *column)
{
    return column->floor == column->ceiling;
}

/* From a column's centre to that of the one beside it. */
static inline double column_gap(const Columns *columns, const Column *column, int side)
{
    const int axis = side_axis(side);
    return (column->width[axis] + columns->items[column->beside[side]].width[axis]) / 2;
}
