/* Many spheres, boxes or cylinders, a row each in a CSV file. */
#include "base/csv.h"
#include "case/shapes.h"

#include <math.h>

enum { LIST_MAX_BYTES = 256 << 20 };

typedef enum { SPHERES, BOXES, CYLINDERS } ListKind;

/* The headings of one or two points, which a radius may follow. */
static const struct {
    int point_count;
    const char *points[2][AXES];
    bool has_radius;
} layouts[] = {
    [SPHERES] = {1, {{"x", "y", "z"}}, true},
    [BOXES] = {2, {{"x_min", "y_min", "z_min"}, {"x_max", "y_max", "z_max"}}, false},
    [CYLINDERS] = {2, {{"from_x", "from_y", "from_z"}, {"to_x", "to_y", "to_z"}}, true},
};

static void request_columns(const Reader *reader, ListKind kind, Origin origin, Csv *csv)
{
    for (int p = 0; p < layouts[kind].point_count; p++)
        for (int a = 0; a < AXES && a < dimensions(reader); a++)
            csv->columns[csv->column_count++] =
                (CsvColumn){.heading = layouts[kind].points[p][a], .origin = origin};
    if (layouts[kind].has_radius)
        csv->columns[csv->column_count++] = (CsvColumn){.heading = "radius", .origin = origin};
}

static const Shape *refuse_row(Reader *reader, const Csv *csv, int row, const char *why)
{
    const Origin origin = {csv->file, csv->lines[row], 1, csv->columns[0].origin.path};
    fail_at(reader->error, origin, "%s; mend the row, or remove it", why);
    return NULL;
}

static const Shape *read_row(Reader *reader, ListKind kind, const Csv *csv, int row, double scale)
{
    Bounds ends = {0};
    bool ordered = true;
    for (int a = 0; a < AXES; a++)
        if (a < dimensions(reader)) {
            ends.low[a] = scale * csv->columns[a].values[row];
            if (kind != SPHERES)
                ends.high[a] = scale * csv->columns[dimensions(reader) + a].values[row];
            ordered &= ends.low[a] < ends.high[a];
        } else if (kind == BOXES) {
            ends.low[a] = -INFINITY;
            ends.high[a] = INFINITY;
        }
    if (kind == BOXES)
        return ordered
                   ? shape_box(ends, reader->arena)
                   : refuse_row(reader, csv, row,
                                "the box is empty, as a lower limit is not below its upper one");
    const double radius = scale * csv->columns[csv->column_count - 1].values[row];
    if (radius <= 0)
        return refuse_row(reader, csv, row, "the radius is not positive");
    const char *fault = round_shape_fault(ends.low, kind == SPHERES ? NULL : ends.high);
    if (fault)
        return refuse_row(reader, csv, row, fault);
    return kind == SPHERES ? shape_sphere(ends.low, radius, reader->arena)
                           : shape_cylinder(ends.low, ends.high, radius, reader->arena);
}

const Shape *read_shape_list(Reader *reader, Node *node)
{
    const ListKind kind = find_word(WORDS("spheres", "boxes", "cylinders"), node->key);
    if (!read_keys(reader, node, (Keys){.known = WORDS("file", "scale")}))
        return NULL;
    const double scale = read_positive(reader, node_find(node, "scale"), 1);
    Node *file = require(reader, node, "file", "shapes.csv");
    if (!file)
        return NULL;
    Csv csv = {0};
    request_columns(reader, kind, origin_of(reader, file), &csv);
    const char *text = read_named_file(reader, file, LIST_MAX_BYTES, &csv.file);
    if (!text || !csv_read(&csv, text, reader->arena, reader->error))
        return NULL;
    const Shape **members =
        (const Shape **)arena_allocate(reader->arena, (size_t)csv.row_count, sizeof(const Shape *));
    for (int row = 0; row < csv.row_count && reading(reader); row++)
        members[row] = read_row(reader, kind, &csv, row, scale);
    return reading(reader) ? shape_union(members, csv.row_count, reader->arena) : NULL;
}
