/* A condition says only yes or no, so its surface is found by sampling and bisection. */
#include "base/numbers.h"
#include "geometry/shape.h"

#include <float.h>
#include <math.h>

/* Samples in each cell along a line. A plane figure has corners, and can afford more for them. */
enum { SAMPLES = 8, SAMPLES_IN_PLANE = 32, STEEP = 32, STEEPEST = 1024 };

/* A normal comes from crossings this share of a cell to the side. */
static const double SIDESTEP = 1e-4;

static double evaluate(const Formula *formula, const double point[AXES], double time,
                       double values[FORMULA_MAX_VARIABLES])
{
    const double *inputs[FORMULA_MAX_VARIABLES];
    inputs[0] = values;
    for (int v = 0; v < formula->variable_count; v++) {
        const Variable *variable = &formula->variables[v];
        values[v] = variable->kind == VARIABLE_COORDINATE ? point[variable->index] : time;
        inputs[v] = &values[v];
    }
    double result;
    formula_evaluate(formula, 1, inputs, &result);
    return result;
}

static bool where_contains(const Shape *shape, const double point[AXES], double time)
{
    double values[FORMULA_MAX_VARIABLES];
    return fabs(evaluate(shape->condition, point, time, values)) > 0;
}

const char *shape_where_fault(const Shape *shape, const double point[AXES], double time, char *text,
                              size_t size)
{
    double values[FORMULA_MAX_VARIABLES];
    if (!isnan(evaluate(shape->condition, point, time, values)))
        return NULL;
    const char *fault = formula_fault(shape->condition, values, text, size);
    return fault ? fault : "it is not a number; look for a root or logarithm of a negative number";
}

static bool holds_at(const Shape *shape, const Line *line, double at)
{
    double point[AXES] = {line->from[0], line->from[1], line->from[2]};
    point[line->axis] = at;
    return where_contains(shape, point, line->time);
}

/* The condition is `below` at `low`, and not at `high`. */
static double bisect(const Shape *shape, const Line *line, double low, double high, bool below,
                     double precision)
{
    for (;;) {
        const double middle = (low + high) / 2;
        if (high - low <= precision || middle <= low || middle >= high)
            return middle;
        if (holds_at(shape, line, middle) == below)
            low = middle;
        else
            high = middle;
    }
}

/* How far the crossing moves for a step along another axis, or NAN if it is lost. */
static double slope_beside(const Shape *shape, const Line *line, double at, bool below, int axis,
                           double step)
{
    static const double slopes[] = {1e-5, 2, STEEP, STEEPEST};
    Line beside = *line;
    beside.from[axis] += step;
    for (size_t n = 0; n < sizeof slopes / sizeof *slopes; n++) {
        const double reach = slopes[n] * fabs(step);
        if (holds_at(shape, &beside, at - reach) != below ||
            holds_at(shape, &beside, at + reach) == below)
            continue;
        if (n == 0)
            return 0;
        return (bisect(shape, &beside, at - reach, at + reach, below, 2e-4 * reach) - at) / step;
    }
    return NAN;
}

/* For a line that all but touches the surface, only the side on which the shape lies is known. */
static double grazing_slope(const Shape *shape, const Line *line, double at, bool below, int axis,
                            double step)
{
    Line beside = *line;
    beside.from[axis] = line->from[axis] + step;
    const bool ahead = holds_at(shape, &beside, at);
    beside.from[axis] = line->from[axis] - step;
    if (ahead == holds_at(shape, &beside, at))
        return 0;
    return ahead == below ? STEEPEST : -STEEPEST;
}

/* Next to an edge of the shape, one side still has the surface, and the gentler slope. Next to a
 * tangent, only a shorter step finds it. */
static double slope_along(const Shape *shape, const Line *line, double at, bool below, int axis)
{
    if (shape->uniform[axis] || !(line->cell[axis] > 0))
        return 0;
    const double longest = SIDESTEP * line->cell[axis];
    for (int divisor = 1; divisor <= 64; divisor *= 64) {
        const double ahead = slope_beside(shape, line, at, below, axis, longest / divisor);
        if (fabs(ahead) <= STEEP)
            return ahead;
        const double behind = slope_beside(shape, line, at, below, axis, -longest / divisor);
        if (!isnan(ahead) || !isnan(behind))
            return isnan(ahead) || fabs(behind) < fabs(ahead) ? behind : ahead;
    }
    return grazing_slope(shape, line, at, below, axis, longest);
}

static Crossing crossing_between(const Shape *shape, const Line *line, double low, double high,
                                 bool below)
{
    const double precision = DBL_EPSILON * (high - low);
    Crossing crossing = {.at = bisect(shape, line, low, high, below, precision)};
    crossing.normal[line->axis] = 1;
    for (int a = 0; a < AXES && !line->bare; a++)
        if (a != line->axis)
            crossing.normal[a] = -slope_along(shape, line, crossing.at, below, a);
    return crossing;
}

static int where_cross(const Shape *shape, const Line *line, Crossing *crossings, int most)
{
    const int axis = line->axis;
    if (shape->uniform[axis])
        return 0;
    const double from = line->from[axis], length = line->to - from;
    const double cells = line->cell[axis] > 0 ? length / line->cell[axis] : 1;
    int varying = 0;
    for (int a = 0; a < AXES; a++)
        varying += !shape->uniform[a] && line->cell[a] > 0;
    const int density = varying == 2 ? SAMPLES_IN_PLANE : SAMPLES;
    const int samples = (int)lesser(density * cells + 1.5, 1e7);
    double last = from;
    bool inside = holds_at(shape, line, from);
    int count = 0;
    for (int n = 1, hint = 0; n <= samples && count < most;) {
        while (hint < line->hint_count && line->hints[hint] <= last)
            hint++;
        double next = n == samples ? line->to : from + length * n / samples;
        if (hint < line->hint_count && line->hints[hint] < next)
            next = line->hints[hint];
        else
            n++;
        if (holds_at(shape, line, next) != inside) {
            crossings[count++] = crossing_between(shape, line, last, next, inside);
            inside = !inside;
        }
        last = next;
    }
    return count;
}

const Shape *shape_where(const Formula *condition, Arena *arena)
{
    static const ShapeKind kind = {.contains = where_contains, .cross = where_cross};
    Shape *shape = arena_allocate(arena, 1, sizeof *shape);
    if (!shape)
        return NULL;
    *shape = (Shape){.kind = &kind,
                     .bounds = {{-INFINITY, -INFINITY, -INFINITY}, {INFINITY, INFINITY, INFINITY}},
                     .moves = formula_uses(condition, VARIABLE_TIME),
                     .uniform = {true, true, true},
                     .condition = condition};
    for (int v = 0; v < condition->variable_count; v++)
        if (condition->variables[v].kind == VARIABLE_COORDINATE)
            shape->uniform[condition->variables[v].index] = false;
    return shape;
}
