/* The regions of a case: shapes that overwrite the first material, in order. */
#pragma once

#include "base/error.h"

/* HOLE and NAMES_ONLY stand in for a material. */
enum { HOLE = -1, NAMES_ONLY = -2, NO_REGION = -1 };

typedef struct Shape Shape;

typedef struct {
    const char *name;
    Origin origin;
    int material;
    const Shape *shape;
    bool outside; /* the region is all that the shape is not */
} Region;

typedef struct {
    int material_count;
    int region_count;
    const Region *regions;
} RegionPlan;
