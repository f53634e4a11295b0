/* Whether triangles enclose a volume. */
#include "base/numbers.h"
#include "geometry/mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Of the mesh's size: somewhat more than the rounding of single precision. */
static const double CRACK = 1e-6;

typedef struct {
    const double *low, *high;
    int direction;
} MeshEdge;

Bounds mesh_bounds(const Mesh *mesh)
{
    Bounds bounds = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    for (size_t t = 0; t < mesh->count; t++)
        for (int c = 0; c < 3; c++)
            for (int a = 0; a < AXES; a++) {
                bounds.low[a] = lesser(bounds.low[a], mesh->triangles[t].corner[c][a]);
                bounds.high[a] = greater(bounds.high[a], mesh->triangles[t].corner[c][a]);
            }
    return bounds;
}

static int compare_points(const double *p, const double *q)
{
    for (int a = 0; a < AXES; a++)
        if (p[a] != q[a])
            return p[a] < q[a] ? -1 : 1;
    return 0;
}

static int compare_edges(const void *one, const void *other)
{
    const MeshEdge *e = one, *f = other;
    int order = compare_points(e->low, f->low);
    return order ? order : compare_points(e->high, f->high);
}

static size_t list_edges(const Mesh *mesh, MeshEdge *edges)
{
    size_t count = 0;
    for (size_t t = 0; t < mesh->count; t++)
        for (int c = 0; c < 3; c++) {
            const double *p = mesh->triangles[t].corner[c];
            const double *q = mesh->triangles[t].corner[(c + 1) % 3];
            int order = compare_points(p, q);
            if (order != 0)
                edges[count++] = order < 0 ? (MeshEdge){p, q, 1} : (MeshEdge){q, p, -1};
        }
    qsort(edges, count, sizeof *edges, compare_edges);
    return count;
}

static OpenEdges find_open_edges(Mesh *mesh, MeshEdge *edges)
{
    OpenEdges open = {0};
    const size_t count = list_edges(mesh, edges);
    mesh->oriented = true;
    for (size_t first = 0, end = 0; first < count; first = end) {
        int balance = 0;
        for (; end < count && compare_edges(&edges[first], &edges[end]) == 0; end++)
            balance += edges[end].direction;
        mesh->oriented &= balance == 0;
        if (balance % 2 != 0 && open.count++ == 0) {
            memcpy(open.from, edges[first].low, sizeof open.from);
            memcpy(open.to, edges[first].high, sizeof open.to);
        }
    }
    return open;
}

static int compare_values(const void *one, const void *other)
{
    const double a = **(double *const *)one, b = **(double *const *)other;
    return (a > b) - (a < b);
}

/* Coordinates that follow each other within the tolerance all become the first of them. */
static void weld_along(Mesh *mesh, int axis, double tolerance, double **values)
{
    const size_t count = 3 * mesh->count;
    for (size_t n = 0; n < count; n++)
        values[n] = &mesh->triangles[n / 3].corner[n % 3][axis];
    qsort((void *)values, count, sizeof *values, compare_values);
    double previous = *values[0];
    for (size_t n = 1; n < count; n++) {
        const double value = *values[n];
        if (value - previous <= tolerance)
            *values[n] = *values[n - 1];
        previous = value;
    }
}

OpenEdges mesh_close(Mesh *mesh, Arena *scratch)
{
    MeshEdge *edges = arena_allocate(scratch, 3 * mesh->count, sizeof *edges);
    if (!edges || find_open_edges(mesh, edges).count == 0)
        return (OpenEdges){0};
    double **values = (double **)arena_allocate(scratch, 3 * mesh->count, sizeof *values);
    const Bounds bounds = mesh_bounds(mesh);
    for (int a = 0; values && a < AXES; a++)
        weld_along(mesh, a, CRACK * (bounds.high[a] - bounds.low[a]), values);
    return find_open_edges(mesh, edges);
}
