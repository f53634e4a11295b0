/* Terrain, from an ESRI ASCII grid or from scattered points. */
#include "base/csv.h"
#include "base/numbers.h"
#include "case/shapes.h"
#include "geometry/terrain.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

enum { TERRAIN_MAX_BYTES = 1 << 30 };

typedef struct {
    Reader *reader;
    const Node *node, *file;
    const char *path, *text;
    Placement placement;
    Bounds domain;
} Survey;

static double placed(const Survey *survey, int axis, double value)
{
    return survey->placement.scale[axis] * value + survey->placement.translate[axis];
}

/* The domain may pass the data by a share of their extent. */
static void check_cover(const Survey *survey, const Bounds *data, double share)
{
    Reader *reader = survey->reader;
    for (int a = 0; a < 2; a++) {
        const double margin = share * (data->high[a] - data->low[a]);
        if (survey->domain.low[a] < data->low[a] - margin ||
            survey->domain.high[a] > data->high[a] + margin)
            refuse(reader, survey->node,
                   "the heights in '%s' do not cover the domain: they span %s, and the domain %s; "
                   "check 'scale' and 'translate', or make the domain smaller",
                   survey->path, phrase_bounds(reader, data, 2),
                   phrase_bounds(reader, &survey->domain, 2));
    }
}

static const Shape *read_raster(const Survey *survey)
{
    Reader *reader = survey->reader;
    Raster raster;
    forbid(reader, survey->node, axis_names, "names a column of a CSV file; remove it");
    if (!reading(reader) ||
        !raster_parse_esri(survey->text, survey->path, origin_of(reader, survey->file), &raster,
                           reader->arena, reader->error))
        return NULL;
    Bounds data = {0};
    for (int a = 0; a < 2; a++) {
        raster.first[a] = placed(survey, a, raster.first[a]);
        raster.step[a] *= survey->placement.scale[a];
        data.low[a] = raster.first[a] - raster.step[a] / 2;
        data.high[a] = data.low[a] + raster.count[a] * raster.step[a];
        if (is_too_far(data.low[a]) || is_too_far(data.high[a]))
            refuse(reader, survey->node,
                   "the grid in '%s' reaches beyond the limit of %g; check its header, 'scale' and "
                   "'translate'",
                   survey->path, SHAPE_FARTHEST);
    }
    for (size_t n = 0; n < (size_t)raster.count[0] * (size_t)raster.count[1]; n++) {
        /* Some programs mark a gap by the largest number that there is. */
        const double height = placed(survey, 2, raster.heights[n]);
        raster.heights[n] = is_too_far(height) ? NAN : height;
    }
    check_cover(survey, &data, 1e-6);
    double gap[2];
    if (raster_find_gap(&raster, &survey->domain, gap))
        refuse(reader, survey->file,
               "'%s' has no data (NODATA) at x = %.9g, y = %.9g, which the domain needs; fill the "
               "gap, or give the known points as a CSV file",
               survey->path, gap[0], gap[1]);
    return shape_raster(&raster, dimensions(reader), reader->arena);
}

static int compare_soundings(const void *one, const void *other)
{
    const Sounding *p = one, *q = other;
    const int a = p->at[0] == q->at[0];
    return (p->at[a] > q->at[a]) - (p->at[a] < q->at[a]);
}

/* Sorts the points, so that their order in the file does not count, and drops repeated ones. */
static size_t keep_distinct(const Survey *survey, Sounding *points, size_t count)
{
    qsort(points, count, sizeof *points, compare_soundings);
    size_t kept = 0;
    for (size_t n = 0; n < count; n++)
        if (kept == 0 || compare_soundings(&points[kept - 1], &points[n]) != 0)
            points[kept++] = points[n];
        else if (points[kept - 1].height != points[n].height)
            refuse(survey->reader, survey->file,
                   "'%s' has two heights, %.9g and %.9g, at x = %.9g, y = %.9g; keep one of them",
                   survey->path, points[kept - 1].height, points[n].height, points[n].at[0],
                   points[n].at[1]);
    return kept;
}

static bool lie_on_a_line(const Sounding *points, size_t count)
{
    const double *first = points[0].at, *last = points[count - 1].at;
    const double x = last[0] - first[0], y = last[1] - first[1];
    for (size_t n = 0; n < count; n++)
        if (fabs(x * (points[n].at[1] - first[1]) - y * (points[n].at[0] - first[0])) >
            1e-9 * (x * x + y * y))
            return false;
    return true;
}

/* A height whose rounding exceeds the domain, as a gap's mark of -3.4e38 does, would swamp the
 * spline far around it. */
static bool check_sounding(const Survey *survey, const Sounding *point, int line)
{
    const double *low = survey->domain.low, *high = survey->domain.high;
    const double size = high[0] - low[0] + high[1] - low[1] + fabs(low[2]) + fabs(high[2]);
    const bool sound = DBL_EPSILON * fabs(point->height) <= size && !is_too_far(point->at[0]) &&
                       !is_too_far(point->at[1]);
    return sound || fail_at(survey->reader->error, (Origin){survey->path, line, 1, NULL},
                            "the point (%.9g, %.9g, %.9g) is out of all scale with the domain; "
                            "remove the row if it marks a gap, or check 'scale' and 'translate'",
                            point->at[0], point->at[1], point->height);
}

static const Shape *fit_soundings(const Survey *survey, const Csv *csv, Sounding *points)
{
    Reader *reader = survey->reader;
    Bounds data = {{INFINITY, INFINITY}, {-INFINITY, -INFINITY}};
    for (int n = 0; n < csv->row_count; n++) {
        points[n].height = placed(survey, 2, csv->columns[2].values[n]);
        for (int a = 0; a < 2; a++) {
            points[n].at[a] = placed(survey, a, csv->columns[a].values[n]);
            data.low[a] = lesser(data.low[a], points[n].at[a]);
            data.high[a] = greater(data.high[a], points[n].at[a]);
        }
        if (!check_sounding(survey, &points[n], csv->lines[n]))
            return NULL;
    }
    const size_t count = keep_distinct(survey, points, (size_t)csv->row_count);
    if (count < 3)
        refuse(reader, survey->file,
               "a surface needs points in at least three places, and '%s' has %zu; add more",
               survey->path, count);
    else if (lie_on_a_line(points, count))
        refuse(reader, survey->file,
               "the points of '%s' lie on one line, so they fix no surface; add some beside it",
               survey->path);
    check_cover(survey, &data, 0.5);
    return reading(reader)
               ? shape_soundings(points, count, &survey->domain, dimensions(reader), reader->arena)
               : NULL;
}

/* Columns that the case does not name are x, y and z if there are such headings, or else the first
 * three. */
static bool read_columns(const Survey *survey, Csv *csv, Arena *scratch)
{
    Reader *reader = survey->reader;
    bool named = false;
    for (int a = 0; a < AXES; a++) {
        const Node *heading = node_find(survey->node, axis_names[a]);
        csv->columns[a].heading = read_text(reader, heading, axis_names[a]);
        csv->columns[a].origin = origin_of(reader, heading ? heading : survey->node);
        named |= heading != NULL;
    }
    csv->headings_are_optional = !named;
    return reading(reader) && csv_read(csv, survey->text, scratch, reader->error);
}

static const Shape *read_soundings(const Survey *survey, Arena *scratch)
{
    Csv csv = {.file = survey->path, .column_count = AXES};
    if (!read_columns(survey, &csv, scratch))
        return NULL;
    Sounding *points = arena_allocate(scratch, (size_t)csv.row_count, sizeof *points);
    return points ? fit_soundings(survey, &csv, points) : NULL;
}

const Shape *read_terrain(Reader *reader, Node *node)
{
    if (!read_keys(reader, node,
                   (Keys){.known = WORDS("file", "x", "y", "z", "scale", "translate")}))
        return NULL;
    if (dimensions(reader) == 1)
        refuse_key(reader, node, "terrain lies over x and y, but the grid is 1D; use 'box'");
    Node *file = require(reader, node, "file", "heights.asc");
    Survey survey = {.reader = reader, .node = node, .file = file, .domain = domain_bounds(reader)};
    survey.placement = read_placement(reader, node);
    if (survey.placement.scale[0] < 0 || survey.placement.scale[1] < 0)
        refuse(reader, node_find(node, "scale"),
               "terrain cannot be mirrored along x or y; make those factors positive");
    if (!file || !(survey.text = read_named_file(reader, file, TERRAIN_MAX_BYTES, &survey.path)))
        return NULL;
    Arena scratch = {0};
    const Shape *shape =
        raster_is_esri(survey.text) ? read_raster(&survey) : read_soundings(&survey, &scratch);
    reader->arena->exhausted |= scratch.exhausted;
    arena_free(&scratch);
    return shape;
}
