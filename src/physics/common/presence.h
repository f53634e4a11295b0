/* How much of a cell a material takes. */
#pragma once

#include "geometry/geometry.h"

/* Its share of the open volume of the cell at index `at`; 0 in a closed cell. */
static inline double presence(const Geometry *geometry, int material, ptrdiff_t at)
{
    const double open = geometry->open ? geometry->open[at] : 1;
    if (!(open > 0))
        return 0;
    return geometry->fraction ? geometry_fraction(geometry, material, at) / open : material == 0;
}

/* Whether the first material fills every cell. */
static inline bool presence_is_plain(const Geometry *geometry)
{
    return !geometry->open && !geometry->fraction;
}

/* The same along a row. */
static inline void presence_row(const Geometry *geometry, int material, const Row *row,
                                double *shares)
{
    const int n = row->n;
    if (!geometry->fraction || geometry->open) {
        for (int i = 0; i < n; i++)
            shares[i] = presence(geometry, material, row->at + i);
        return;
    }
    const int *whole = geometry->whole + row->at;
    const int16_t *filling = geometry->filling + row->at;
    int cut = 0;
#pragma omp simd reduction(| : cut)
    for (int i = 0; i < n; i++) {
        shares[i] = filling[i] == material;
        cut |= whole[i] <= CUT_CELL;
    }
    for (int i = 0; cut && i < n; i++)
        if (whole[i] <= CUT_CELL)
            shares[i] = geometry_fraction(geometry, material, row->at + i);
}
