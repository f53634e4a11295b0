/* A condition says only yes or no, so its surface is found by sampling and bisection. */
#include "base/formula_compile.h"
#include "base/numbers.h"
#include "geometry/survey.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* Samples in each cell along a line. A plane figure has corners, and can afford more for them. */
enum { SAMPLES = 8, SAMPLES_IN_PLANE = 32, STEEP = 32, STEEPEST = 1024 };

/* A normal comes from crossings this share of a cell to the side. */
static const double SIDESTEP = 1e-4;

/* Samples can miss a thin layer, but not the change of sign of a level that runs through it. */
enum { LEVEL_SAMPLES = 2, MOST_ZEROS = 64 };

typedef struct {
    Shape shape;
    int level_count;
    const Formula *levels[FORMULA_MAX_LEVELS];
} Where;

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

static bool is_above(const Formula *level, const double from[AXES], int axis, double at,
                     double time)
{
    double point[AXES] = {from[0], from[1], from[2]}, values[FORMULA_MAX_VARIABLES];
    point[axis] = at;
    return evaluate(level, point, time, values) > 0;
}

static double zero_between(const Formula *level, const Line *line, double low, double high,
                           bool below)
{
    const double precision = DBL_EPSILON * (high - low);
    for (;;) {
        const double middle = (low + high) / 2;
        if (high - low <= precision || middle <= low || middle >= high)
            return middle;
        *(is_above(level, line->from, line->axis, middle, line->time) == below ? &low : &high) =
            middle;
    }
}

/* The zeros of the levels along a line, and the points halfway between those, in no order. */
static int find_layers(const Where *where, const Line *line, int samples, double *places)
{
    const double from = line->from[line->axis];
    int count = 0;
    for (int l = 0; l < where->level_count; l++) {
        const Formula *level = where->levels[l];
        double last = from;
        bool above = is_above(level, line->from, line->axis, from, line->time);
        for (int n = 1; n <= samples && count < MOST_ZEROS; n++) {
            const double next = n == samples ? line->to : from + (line->to - from) * n / samples;
            if (is_above(level, line->from, line->axis, next, line->time) != above) {
                places[count++] = zero_between(level, line, last, next, above);
                above = !above;
            }
            last = next;
        }
    }
    qsort(places, (size_t)count, sizeof *places, ascending);
    for (int n = 1; n < count; n++)
        places[count + n - 1] = (places[n - 1] + places[n]) / 2;
    return greater_int(2 * count - 1, 0);
}

static int cross_sampled(const Shape *shape, const Line *line, Crossing *crossings, int most)
{
    const int axis = line->axis;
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

static int where_cross(const Shape *shape, const Line *line, Crossing *crossings, int most)
{
    const Where *where = (const Where *)shape;
    const int axis = line->axis;
    if (shape->uniform[axis])
        return 0;
    if (where->level_count == 0)
        return cross_sampled(shape, line, crossings, most);
    const double cells =
        line->cell[axis] > 0 ? (line->to - line->from[axis]) / line->cell[axis] : 1;
    double hints[2 * MOST_ZEROS + MOST_HINTS];
    Line guided = *line;
    guided.hints = hints;
    guided.hint_count =
        find_layers(where, line, (int)lesser(LEVEL_SAMPLES * cells + 1.5, 1e7), hints);
    for (int n = 0; n < line->hint_count; n++)
        hints[guided.hint_count++] = line->hints[n];
    qsort(hints, (size_t)guided.hint_count, sizeof *hints, ascending);
    return cross_sampled(shape, &guided, crossings, most);
}

static size_t point_of(const Samples *samples, size_t index, int cell[AXES], double point[AXES])
{
    const Box box = {{0}, {samples->counts[0], samples->counts[1], samples->counts[2]}};
    box_cell(box, index, cell);
    for (int a = 0; a < AXES; a++)
        point[a] = samples->at[a][cell[a]];
    return box_size(box);
}

static bool has_zero(const Formula *level, const Samples *samples, double time)
{
    int cell[AXES];
    double point[AXES];
    const size_t count = point_of(samples, 0, cell, point);
    const bool above = is_above(level, point, 0, point[0], time);
    for (size_t n = 1; n < count; n++) {
        point_of(samples, n, cell, point);
        if (is_above(level, point, 0, point[0], time) != above)
            return true;
    }
    return false;
}

static bool turns_along(const Where *where, const Line *line, bool inside)
{
    double places[2 * MOST_ZEROS];
    const int count = find_layers(where, line, 1, places);
    for (int n = 0; n < count; n++)
        if (holds_at(&where->shape, line, places[n]) != inside)
            return true;
    return false;
}

bool shape_where_hides_layer(const Shape *shape, const Samples *samples, double time, bool inside)
{
    const Where *where = (const Where *)shape;
    bool near = false;
    for (int l = 0; l < where->level_count && !near; l++)
        near = has_zero(where->levels[l], samples, time);
    Line line = {.time = time};
    int cell[AXES];
    for (size_t n = 0; near && n < point_of(samples, n, cell, line.from); n++)
        for (line.axis = 0; line.axis < AXES; line.axis++) {
            if (cell[line.axis] + 1 == samples->counts[line.axis])
                continue;
            line.to = samples->at[line.axis][cell[line.axis] + 1];
            if (line.to > line.from[line.axis] && turns_along(where, &line, inside))
                return true;
        }
    return false;
}

const Shape *shape_where(const Formula *condition, Arena *arena)
{
    static const ShapeKind kind = {.contains = where_contains, .cross = where_cross};
    Where *where = arena_allocate(arena, 1, sizeof *where);
    if (!where)
        return NULL;
    Shape *shape = &where->shape;
    *shape = (Shape){.kind = &kind,
                     .bounds = {{-INFINITY, -INFINITY, -INFINITY}, {INFINITY, INFINITY, INFINITY}},
                     .moves = formula_uses(condition, VARIABLE_TIME),
                     .uniform = {true, true, true},
                     .condition = condition};
    for (int v = 0; v < condition->variable_count; v++)
        if (condition->variables[v].kind == VARIABLE_COORDINATE)
            shape->uniform[condition->variables[v].index] = false;
    if (!shape->moves) /* which is cut at every step, and cannot be in a solved flow */
        where->level_count = formula_levels(condition, where->levels, arena);
    return shape;
}
