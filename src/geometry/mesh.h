/* A solid bounded by triangles. */
#pragma once

#include "geometry/shape.h"

typedef struct {
    double corner[3][AXES];
} Triangle;

typedef struct {
    Triangle *triangles;
    size_t count;
    bool oriented; /* all neighbours agree on which side is out; set by mesh_close */
} Mesh;

/* The edges that border an odd number of triangles, and the ends of one of them. */
typedef struct {
    size_t count;
    double from[AXES], to[AXES];
} OpenEdges;

Bounds mesh_bounds(const Mesh *mesh);

/* Closes cracks as narrow as rounding leaves, and returns what stays open. Exhausts `scratch` if
 * memory runs out. */
OpenEdges mesh_close(Mesh *mesh, Arena *scratch);

/* The inside of a closed mesh, whose triangles must outlive it; NULL if memory ran out. With fewer
 * than three dimensions it is the section just above 0 along the unused axes. */
const Shape *shape_mesh(const Mesh *mesh, int dimensions, Arena *arena);
