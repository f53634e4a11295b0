/* Lines along an axis against a closed mesh. Whether a line passes through a triangle is decided by
 * exact signs, with the line moved by an infinitesimal amount where it meets an edge or a vertex,
 * so no line slips between two triangles or counts a shared edge twice. */
#include "base/numbers.h"
#include "geometry/mesh_bins.h"

#include <math.h>

typedef struct {
    Shape shape;
    Mesh mesh;
    int dimensions;
    Bins bins[AXES];
} MeshShape;

static void cross_product(const double p[AXES], const double q[AXES], double product[AXES])
{
    for (int a = 0; a < AXES; a++)
        product[a] = p[across(a, 0)] * q[across(a, 1)] - p[across(a, 1)] * q[across(a, 0)];
}

static void edge_of(const Triangle *triangle, int corner, double edge[AXES])
{
    for (int a = 0; a < AXES; a++)
        edge[a] = triangle->corner[(corner + 1) % 3][a] - triangle->corner[corner][a];
}

static void normal_of(const Triangle *triangle, double normal[AXES])
{
    double first[AXES], second[AXES];
    edge_of(triangle, 0, first);
    edge_of(triangle, 1, second);
    cross_product(first, second, normal);
}

/* The side of the edge from p to q on which the point (e, e^2) lies, for a vanishing e. `area` is
 * twice that of the triangle that they span. */
static int side_of_edge(const double p[2], const double q[2], double *area)
{
    const double left = p[0] * q[1], right = p[1] * q[0];
    *area = (left - right) + (fma(p[0], q[1], -left) - fma(p[1], q[0], -right));
    const double sign = *area != 0 ? *area : p[1] != q[1] ? p[1] - q[1] : q[0] - p[0];
    return (sign > 0) - (sign < 0);
}

/* 0 if the line through a point misses the triangle, and otherwise the sign of its normal. */
static int pierce(const Triangle *triangle, const double point[AXES], int axis, double *at)
{
    double shadow[3][2], weights[3];
    for (int c = 0; c < 3; c++)
        for (int w = 0; w < 2; w++)
            shadow[c][w] = triangle->corner[c][across(axis, w)] - point[across(axis, w)];
    const int side = side_of_edge(shadow[1], shadow[2], &weights[0]);
    if (side == 0 || side_of_edge(shadow[2], shadow[0], &weights[1]) != side ||
        side_of_edge(shadow[0], shadow[1], &weights[2]) != side)
        return 0;
    const double base = triangle->corner[0][axis];
    *at = base + (weights[1] * (triangle->corner[1][axis] - base) +
                  weights[2] * (triangle->corner[2][axis] - base)) /
                     (weights[0] + weights[1] + weights[2]);
    return side;
}

typedef struct {
    const double *point;
    int winding;
} Ray;

static bool wind(void *context, const Triangle *triangle)
{
    Ray *ray = context;
    double at = 0;
    const int side = pierce(triangle, ray->point, 0, &at);
    ray->winding += at > ray->point[0] ? side : 0;
    return false;
}

/* The winding number unites bodies that overlap; its parity needs no orientation. */
static bool contains(const Shape *shape, const double point[AXES], double time)
{
    (void)time;
    const MeshShape *solid = (const MeshShape *)shape;
    const Bounds spot = {{point[0], point[1], point[2]}, {point[0], point[1], point[2]}};
    Ray ray = {point, 0};
    bins_search(&solid->bins[0], &spot, wind, &ray);
    return solid->mesh.oriented ? ray.winding != 0 : ray.winding % 2 != 0;
}

typedef struct {
    const Line *line;
    int dimensions, count, most;
    Crossing *crossings;
} Piercing;

static bool add_crossing(void *context, const Triangle *triangle)
{
    Piercing *job = context;
    const Line *line = job->line;
    Crossing crossing;
    if (!pierce(triangle, line->from, line->axis, &crossing.at) ||
        crossing.at < line->from[line->axis] || crossing.at > line->to)
        return false;
    normal_of(triangle, crossing.normal);
    for (int a = job->dimensions; a < AXES; a++)
        crossing.normal[a] = 0;
    if (crossing.normal[0] == 0 && crossing.normal[1] == 0 && crossing.normal[2] == 0)
        crossing.normal[line->axis] = 1;
    job->crossings[job->count++] = crossing;
    return job->count == job->most;
}

static int cross(const Shape *shape, const Line *line, Crossing *crossings, int most)
{
    const MeshShape *solid = (const MeshShape *)shape;
    const Bounds box = line_bounds(line);
    Piercing job = {line, solid->dimensions, 0, most, crossings};
    if (most > 0)
        bins_search(&solid->bins[line->axis], &box, add_crossing, &job);
    return job.count;
}

/* Whether the projections of a triangle and a box on a direction lie apart by more than rounding.
 */
static bool separates(const double direction[AXES], const Triangle *triangle, const Bounds *box)
{
    double reach = 0, rounding = 0, least = INFINITY, greatest = -INFINITY;
    for (int a = 0; a < AXES; a++)
        reach += fabs(direction[a]) * (box->high[a] - box->low[a]) / 2;
    for (int c = 0; c < 3; c++) {
        double place = 0;
        for (int a = 0; a < AXES; a++) {
            place += direction[a] * (triangle->corner[c][a] - (box->low[a] + box->high[a]) / 2);
            rounding +=
                1e-12 * fabs(direction[a]) * (fabs(triangle->corner[c][a]) + fabs(box->low[a]));
        }
        least = lesser(least, place);
        greatest = greater(greatest, place);
    }
    return greater(least, -greatest) > reach + rounding;
}

/* The separating-axis test. */
static bool touches(void *context, const Triangle *triangle)
{
    const Bounds *box = context, bounds = triangle_bounds(triangle);
    if (!bounds_overlap(box, &bounds))
        return false;
    double direction[AXES], edge[AXES];
    normal_of(triangle, direction);
    if (separates(direction, triangle, box))
        return false;
    for (int c = 0; c < 3; c++) {
        edge_of(triangle, c, edge);
        for (int a = 0; a < AXES; a++) {
            cross_product(edge, (double[]){a == 0, a == 1, a == 2}, direction);
            if (separates(direction, triangle, box))
                return false;
        }
    }
    return true;
}

static bool near(const Shape *shape, const Bounds *box)
{
    Bounds own = *box;
    return bounds_overlap(&shape->bounds, box) &&
           bins_search(&((const MeshShape *)shape)->bins[0], box, touches, &own);
}

typedef struct {
    Bounds box;
    int dimensions, axis, count, most;
    double *at;
} Breaking;

static bool is_new_break(const Breaking *job, double at)
{
    bool needed = at > job->box.low[job->axis] && at < job->box.high[job->axis];
    for (int n = 0; needed && n < job->count; n++)
        needed = job->at[n] != at;
    return needed && job->count < job->most;
}

static void add_break(Breaking *job, double at)
{
    if (is_new_break(job, at))
        job->at[job->count++] = at;
}

/* Triangles smaller than the box belong to a curved surface, unless they are normal to the axis. */
static bool is_flat_face(const Breaking *job, const Triangle *triangle)
{
    const Bounds bounds = triangle_bounds(triangle);
    bool flat = bounds.low[job->axis] == bounds.high[job->axis];
    for (int a = 0; a < AXES && a < job->dimensions; a++)
        flat |= job->box.high[a] > job->box.low[a] &&
                bounds.high[a] - bounds.low[a] >= job->box.high[a] - job->box.low[a];
    return flat;
}

/* An edge across the axis is a crease, or the rim of a face normal to it. */
static bool add_creases(void *context, const Triangle *triangle)
{
    Breaking *job = context;
    for (int c = 0; c < 3; c++) {
        const double at = triangle->corner[c][job->axis];
        if (at == triangle->corner[(c + 1) % 3][job->axis] && is_new_break(job, at) &&
            is_flat_face(job, triangle) && touches(&job->box, triangle))
            add_break(job, at);
    }
    return job->count == job->most;
}

static int breaks(const Shape *shape, const Bounds *box, int axis, double *at, int most)
{
    const MeshShape *solid = (const MeshShape *)shape;
    Breaking job = {*box, solid->dimensions, axis, 0, most, NULL};
    job.at = at;
    if (axis >= solid->dimensions)
        return 0;
    add_break(&job, shape->bounds.low[axis]);
    add_break(&job, shape->bounds.high[axis]);
    bins_search(&solid->bins[axis], box, add_creases, &job);
    return job.count;
}

const Shape *shape_mesh(const Mesh *mesh, int dimensions, Arena *arena)
{
    static const ShapeKind kind = {
        .contains = contains, .cross = cross, .near = near, .breaks = breaks};
    MeshShape *solid = arena_allocate(arena, 1, sizeof *solid);
    if (!solid)
        return NULL;
    const Bounds bounds = mesh_bounds(mesh);
    *solid = (MeshShape){.shape = {.kind = &kind, .bounds = bounds, .feature = INFINITY},
                         .mesh = *mesh,
                         .dimensions = dimensions};
    for (int a = 0; a < dimensions; a++) {
        solid->shape.feature = lesser(solid->shape.feature, bounds.high[a] - bounds.low[a]);
        if (!bins_create(&solid->bins[a], &solid->mesh, a, arena))
            return NULL;
    }
    return &solid->shape;
}
