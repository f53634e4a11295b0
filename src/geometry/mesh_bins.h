/* Finds the triangles of a mesh near a line or a box. */
#pragma once

#include "geometry/mesh.h"

/* The triangles whose shadows along an axis may reach each square of a lattice across it. */
typedef struct {
    const Mesh *mesh;
    int axis, size;
    double low[2], density[2];
    size_t *first;
    uint32_t *entries;
} Bins;

/* The two other axes, in cyclic order. */
static inline int across(int axis, int which)
{
    return (axis + 1 + which) % AXES;
}

Bounds triangle_bounds(const Triangle *triangle);

/* False if memory ran out. The mesh must outlive the bins. */
bool bins_create(Bins *bins, const Mesh *mesh, int axis, Arena *arena);

/* Returns true to end a search. */
typedef bool TriangleVisitor(void *context, const Triangle *triangle);

/* Visits, some more than once, the triangles whose shadows may meet a box's. */
bool bins_search(const Bins *bins, const Bounds *box, TriangleVisitor *visit, void *context);
