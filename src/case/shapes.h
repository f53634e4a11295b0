/* The readers of shapes that come from files. Each is collective, and NULL after a failure. */
#pragma once

#include "case/sections.h"
#include "geometry/shape.h"

#include <math.h>

/* Cutting a surface multiplies up to four of its lengths, which must not overflow. */
static const double SHAPE_FARTHEST = 1e60;

static inline bool is_too_far(double length)
{
    return !(fabs(length) <= SHAPE_FARTHEST);
}

/* Why a sphere about a point, or a cylinder from it to `end`, cannot be cut; or NULL. */
const char *round_shape_fault(const double point[AXES], const double *end);

/* Flat along unused axes. */
Bounds domain_bounds(const Reader *reader);

/* Such as "x 0 to 1, y 0 to 2", for the first `axes`. */
const char *phrase_bounds(Reader *reader, const Bounds *bounds, int axes);

/* A map such as {x: [0, 1]}; what it leaves out is infinite. */
Bounds read_bounds(Reader *reader, Node *node);

/* A file's coordinates are scaled and then translated; an STL shape is turned in between. */
typedef struct {
    double scale[AXES], translate[AXES];
} Placement;

Placement read_placement(Reader *reader, const Node *map);

const Shape *read_stl(Reader *reader, Node *node);
const Shape *read_terrain(Reader *reader, Node *node);

/* For the keys spheres, boxes and cylinders. */
const Shape *read_shape_list(Reader *reader, Node *node);

const Shape *read_voxels(Reader *reader, Node *node);

/* Writes a region for each entry under the `materials` of a voxel map, and returns how many. */
int read_voxel_regions(Reader *reader, Node *node, Region *regions);
