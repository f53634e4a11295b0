/* The grid, and places in it. */
#include "case/sections.h"

#include <float.h>
#include <math.h>

static const int64_t max_axis_cells = 1000000000;
static const double max_cells = 1e15, max_stretch = 1e9;

/* Within these, volumes and their squares are ordinary numbers. */
static const double least_width = 1e-40, farthest = 1e40;

/* How far, relative to an extent, two spellings of one position may differ. */
static const double rounding = 1e-9;

void outline_grid(Reader *reader)
{
    Node *grid = require(reader, reader->root, "grid", "{x: {from: 0, to: 1, cells: 32}}");
    if (!read_keys(reader, grid, (Keys){.known = WORDS("x", "y", "z", "coordinates")}))
        return;
    Node *coordinates = node_find(grid, "coordinates");
    reader->spec->grid.axisymmetric =
        read_keyword(reader, coordinates, (Keys){.known = WORDS("cartesian", "axisymmetric")}, 0);
    int count = 0;
    for (int a = 0; a < AXES; a++) {
        const Node *axis = node_find(grid, axis_names[a]);
        if (axis && count++ < a)
            refuse_key(reader, axis,
                       "the axis %s is missing; a grid has x, or x and y, or x, y and z",
                       axis_names[count - 1]);
    }
    require(reader, grid, "x", "{from: 0, to: 1, cells: 32}");
    if (reader->spec->grid.axisymmetric && count != 2)
        refuse(reader, coordinates,
               "an axisymmetric grid has x along the axis and y as the radius, and no z; give "
               "those two, with one cell along x if only the radius matters");
    reader->spec->grid.dimensions = count;
    reader->spec->grid_origin = origin_of(reader, grid);
}

static void read_stretch(Reader *reader, const Node *node, Segment *segment)
{
    const Node *stretch = node_find(node, "stretch");
    segment->stretch = read_number(reader, stretch, 1);
    segment->cluster = read_keyword(reader, node_find(node, "cluster"),
                                    (Keys){.known = WORDS("both", "min", "max")}, CLUSTER_BOTH);
    int least_cells = segment->cluster == CLUSTER_BOTH ? 3 : 2;
    if (segment->stretch < 1 || segment->stretch > max_stretch)
        refuse(reader, stretch,
               "the value is %.9g, but a stretch is the largest cell over the smallest; give 1 to "
               "%g, and choose the fine end by 'cluster'",
               segment->stretch, max_stretch);
    else if (segment->stretch > 1 && segment->cells < least_cells)
        refuse(reader, stretch, "this stretch needs at least %d cells; add cells, or remove it",
               least_cells);
}

static void check_extent(Reader *reader, const Node *node, const Segment *segment)
{
    double reach = fmax(fabs(segment->from), fabs(segment->to));
    double narrowest = (segment->to - segment->from) / (double)segment->cells / segment->stretch;
    if (segment->to <= segment->from)
        refuse(reader, node_find(node, "to"),
               "the end, %.9g, is not above the start, %.9g; make 'to' larger than 'from'",
               segment->to, segment->from);
    else if (reach > farthest)
        refuse(reader, node, "the axis reaches %g, beyond the limit of %g; use larger units", reach,
               farthest);
    else if (narrowest < fmax(least_width, 16 * DBL_EPSILON * reach))
        refuse(reader, node,
               "the cells are too narrow for their positions to be told apart; use "
               "fewer cells, less stretch, or an origin nearer to them");
}

static void read_segment(Reader *reader, Node *node, AxisPlan *plan, Segment *segments)
{
    Keys keys = {.known = WORDS("from", "to", "cells", "stretch", "cluster", "periodic")};
    if (!read_keys(reader, node, keys))
        return;
    int s = plan->segment_count++;
    Segment *segment = &segments[s];
    double start = s > 0 ? segments[s - 1].to : 0;
    const Node *from = node_find(node, "from");
    segment->from = read_number(reader, from, start);
    segment->to = read_number(reader, require(reader, node, "to", "1"), 1);
    segment->cells = read_count(reader, require(reader, node, "cells", "32"), 1, max_axis_cells, 1);
    if (s > 0) {
        if (fabs(segment->from - start) > rounding * fabs(segment->to - start))
            refuse(
                reader, from,
                "the segment starts at %.12g, but the one before ends at %.12g; leave 'from' out",
                segment->from, start);
        segment->from = start;
    }
    plan->periodic |= read_flag(reader, node_find(node, "periodic"), false);
    read_stretch(reader, node, segment);
    if (reading(reader))
        check_extent(reader, node, segment);
}

static void read_axis(Reader *reader, Node *node, AxisPlan *plan)
{
    bool is_list = node->kind == NODE_LIST;
    Segment *segments =
        arena_allocate(reader->arena, is_list ? (size_t)node->count : 1, sizeof *segments);
    plan->segments = segments;
    if (is_list && (!node->first || node->first->kind == NODE_TEXT))
        refuse(reader, node,
               "expected an axis or a list of segments; write {from: 0, to: 1, cells: 32}");
    if (!is_list)
        read_segment(reader, node, plan, segments);
    else
        FOR_CHILDREN (item, node)
            read_segment(reader, item, plan, segments);
}

static void check_radius(Reader *reader, const Node *node, const AxisPlan *plan)
{
    if (plan->periodic)
        refuse(reader, node, "y is the radius, which cannot be periodic; remove 'periodic'");
    else if (plan->segments[0].from < 0)
        refuse(reader, node,
               "y is the radius, which cannot be negative; start it at 0, on the axis, or above");
}

void read_grid(Reader *reader)
{
    const Node *grid = node_find(reader->root, "grid");
    GridPlan *plan = &reader->spec->grid;
    double cells = 1;
    for (int a = 0; a < plan->dimensions && reading(reader); a++) {
        read_axis(reader, node_find(grid, axis_names[a]), &plan->axes[a]);
        cells *= (double)axis_plan_cells(&plan->axes[a]);
    }
    if (plan->axisymmetric && reading(reader))
        check_radius(reader, node_find(grid, "y"), &plan->axes[1]);
    if (cells > max_cells)
        refuse(reader, grid,
               "%.3g cells are too many for the memory of any machine; use fewer cells", cells);
}

double read_coordinate(Reader *reader, const Node *node, int axis)
{
    const AxisPlan *plan = &reader->spec->grid.axes[axis];
    double from = plan->segments[0].from, to = plan->segments[plan->segment_count - 1].to;
    double value = read_number(reader, node, from), slack = rounding * (to - from);
    if (fabs(value - from) <= slack)
        return from;
    if (fabs(value - to) <= slack)
        return to;
    if (value < from || value > to)
        refuse(reader, node, "%s = %.12g is outside the domain; give a value from %.12g to %.12g",
               axis_names[axis], value, from, to);
    return value;
}

void read_fixed_axes(Reader *reader, Node *node, bool fixed[AXES], double at[AXES])
{
    if (!read_keys(reader, node, (Keys){.known = axis_names}))
        return;
    FOR_CHILDREN (entry, node) {
        int a = find_word(axis_names, entry->key);
        fixed[a] = true;
        if (a < dimensions(reader))
            at[a] = read_coordinate(reader, entry, a);
        else
            refuse_key(reader, entry, "the grid has no %s axis; remove it", entry->key);
    }
}

void read_point(Reader *reader, Node *node, double point[AXES])
{
    const Node *components[AXES] = {0};
    bool fixed[AXES] = {0};
    if (node && node->kind == NODE_MAP && node->count == dimensions(reader))
        read_fixed_axes(reader, node, fixed, point);
    else if (read_components(reader, node, components))
        for (int a = 0; a < dimensions(reader); a++)
            point[a] = read_coordinate(reader, components[a], a);
}

bool check_side(Reader *reader, const Node *node, int side, const char *cure)
{
    int a = side_axis(side);
    if (a >= dimensions(reader))
        return refuse_key(
            reader, node,
            "there is no side %s, as the grid has no %s axis; remove it, or add the axis",
            side_names[side], axis_names[a]);
    if (reader->spec->grid.axes[a].periodic)
        return refuse_key(reader, node, "%s is no boundary, as the %s axis is periodic; %s",
                          side_names[side], axis_names[a], cure);
    return true;
}
