/* Shapes made of the voxels of a map. */
#pragma once

#include "geometry/shape.h"

/* Labels on a uniform lattice, x fastest. The outermost voxels reach as far as `reach`. */
typedef struct {
    int count[AXES];
    Bounds extent, reach;
    const int32_t *labels;
} VoxelMap;

/* The voxels that have a label or, with `others`, those that do not. The labels must outlive the
 * shape. NULL if memory ran out. */
const Shape *shape_voxels(const VoxelMap *map, int32_t label, bool others, Arena *arena);
