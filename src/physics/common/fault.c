#include "physics/common/fault.h"

#include "grid/sweep.h"

#include <math.h>
#include <stdio.h>

Place place_of(const Grid *grid, const double position[AXES])
{
    Place place = {""};
    size_t used = 0;
    for (int a = 0; a < grid->block.dimensions && a < AXES; a++)
        used += (size_t)snprintf(place.text + used, sizeof place.text - used, "%s%c = %.6g",
                                 a > 0 ? ", " : "", "xyz"[a], position[a]);
    return place;
}

Place place_of_extreme(const Grid *grid, const double *values)
{
    double position[AXES];
    vector_locate_extreme(grid, values, position);
    return place_of(grid, position);
}

bool fail_diverged(const char *name, const Grid *grid, const double *values, const char *cure,
                   Error *error)
{
    double size = range_magnitude(vector_range(&grid->block, values));
    Place place = place_of_extreme(grid, values);
    if (isnan(size))
        return fail(error, STATUS_DIVERGED, "%s diverged: it is not a number at %s; %s", name,
                    place.text, cure);
    return fail(error, STATUS_DIVERGED, "%s diverged: its size is %.3g at %s; %s", name, size,
                place.text, cure);
}

/* Cheaper than a range, which counts where steps are fast. */
static void runaway_row(const void *context, const Row *row)
{
    const double *values = (const double *)context + row->at;
    int64_t runaways = 0;
#pragma omp simd reduction(+ : runaways)
    for (int i = 0; i < row->n; i++)
        runaways += !(fabs(values[i]) < RUNAWAY);
    tally_peak(row->tallies, &(double){(double)runaways}, 1);
}

bool check_bounded(const char *name, const Grid *grid, const double *values, Error *error)
{
    Tally runaways;
    sweep_reduce(&grid->block, runaway_row, values, &runaways, 1);
    return !(runaways.peak > 0) ||
           fail_diverged(name, grid, values,
                         "check the sources and boundaries, or take a shorter step", error);
}
