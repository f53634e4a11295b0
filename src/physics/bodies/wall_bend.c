#include "physics/bodies/wall_bend.h"

#include "base/numbers.h"

#include <math.h>

/* The cosine of the sharpest turn in half a cell that is still a curve, and no edge. */
static const double SHARPEST_TURN = 0.85;

static int steepest_axis(const double normal[AXES])
{
    int steepest = 0;
    for (int a = 1; a < AXES; a++)
        steepest = fabs(normal[a]) > fabs(normal[steepest]) ? a : steepest;
    return steepest;
}

/* Unit vectors along the wall, at right angles. The first lies in the plane of the axes in use. */
static void find_tangents(const double normal[AXES], int dimensions, double tangents[2][AXES])
{
    const int a = steepest_axis(normal), b = (a + 1) % dimensions;
    const double length = hypot(normal[a], normal[b]);
    memset(tangents, 0, 2 * sizeof *tangents);
    tangents[0][a] = -normal[b] / length;
    tangents[0][b] = normal[a] / length;
    for (int c = 0; c < AXES; c++) {
        const int next = (c + 1) % AXES, last = (c + 2) % AXES;
        tangents[1][c] = normal[next] * tangents[0][last] - normal[last] * tangents[0][next];
    }
}

/* Goes `way` along a tangent, and returns to the wall along an axis. False if it is not there. */
static bool walk(const Geometry *passage, const WallLink *link, const double tangent[AXES],
                 double way, double point[AXES], double normal[AXES])
{
    const int axis = steepest_axis(link->normal);
    const double inward = copysign(1, link->normal[axis]);
    for (int a = 0; a < AXES; a++)
        point[a] = link->point[a] + way * tangent[a];
    point[axis] -= inward * fabs(way);
    const Hit hit = geometry_hit(passage, point, axis, 2 * inward * fabs(way));
    if (hit.from_hole || !isfinite(hit.reach) ||
        inner_product(hit.normal, link->normal) < SHARPEST_TURN)
        return false;
    point[axis] += inward * hit.reach;
    memcpy(normal, hit.normal, sizeof hit.normal);
    return true;
}

static void add_turn(const Geometry *passage, const CutNode *node, const WallLink *link,
                     const double tangent[AXES], WallBend *bend)
{
    double way = 0, points[2][AXES], normals[2][AXES];
    for (int a = 0; a < AXES; a++)
        way += tangent[a] * tangent[a] * node->width[a] / 2;
    for (int end = 0; end < 2; end++)
        if (!walk(passage, link, tangent, end ? way : -way, points[end], normals[end]))
            return;
    const double chord = inner_product(points[1], tangent) - inner_product(points[0], tangent);
    for (int c = 0; c < AXES; c++)
        for (int a = 0; a < AXES; a++)
            bend->turn[c][a] += (normals[1][c] - normals[0][c]) / chord * tangent[a];
}

WallBend wall_bend_find(const Geometry *passage, const CutNode *node, const WallLink *link)
{
    const int dimensions = passage->grid->block.dimensions;
    WallBend bend = {{{0}}};
    double tangents[2][AXES];
    if (dimensions > 1)
        find_tangents(link->normal, dimensions, tangents);
    for (int n = 0; n + 1 < dimensions; n++)
        add_turn(passage, node, link, tangents[n], &bend);
    return bend;
}

void wall_bend_correct(const WallBend *bend, const double normal[AXES], const double velocity[AXES],
                       int dimensions, double gradient[AXES][AXES])
{
    double excess[AXES] = {0};
    for (int a = 0; a < dimensions; a++)
        for (int c = 0; c < dimensions; c++)
            excess[a] += normal[c] * gradient[c][a] + velocity[c] * bend->turn[c][a];
    const double across = inner_product(excess, normal);
    for (int a = 0; a < dimensions; a++)
        for (int c = 0; c < dimensions; c++)
            gradient[c][a] -= normal[c] * (excess[a] - across * normal[a]);
}
