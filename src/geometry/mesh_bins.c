#include "geometry/mesh_bins.h"

#include "base/numbers.h"

#include <math.h>

/* Bins are made coarser until they hold at most so many entries a triangle, and the spare. */
enum { MOST_ENTRIES = 16, SPARE_ENTRIES = 1 << 21, FEWEST_BINS = 64, MOST_BINS = 1024 };

/* In bins; it covers rounding. */
static const double MARGIN = 1e-6;

typedef struct {
    int low[2], high[2]; /* both included */
} BinRange;

Bounds triangle_bounds(const Triangle *triangle)
{
    Bounds bounds;
    for (int a = 0; a < AXES; a++) {
        const double p = triangle->corner[0][a], q = triangle->corner[1][a];
        bounds.low[a] = lesser(lesser(p, q), triangle->corner[2][a]);
        bounds.high[a] = greater(greater(p, q), triangle->corner[2][a]);
    }
    return bounds;
}

static double place_in(const Bins *bins, int which, double position)
{
    return (position - bins->low[which]) * bins->density[which];
}

static int bin_at(const Bins *bins, double place)
{
    return (int)lesser(greater(place, 0), bins->size - 1);
}

static BinRange bins_under(const Bins *bins, const Bounds *box)
{
    BinRange range;
    for (int w = 0; w < 2; w++) {
        range.low[w] = bin_at(bins, place_in(bins, w, box->low[across(bins->axis, w)]));
        range.high[w] = bin_at(bins, place_in(bins, w, box->high[across(bins->axis, w)]));
    }
    return range;
}

/* The bins of one row that a triangle's shadow may reach. Its bounds alone would put the long, thin
 * triangles of a turned CAD part into nearly every bin. */
static BinRange bins_in_row(const Bins *bins, const Triangle *triangle, int row)
{
    double least = INFINITY, most = -INFINITY;
    for (int c = 0; c < 3; c++) {
        double ends[2][2];
        for (int n = 0; n < 4; n++)
            ends[n / 2][n % 2] =
                place_in(bins, n % 2, triangle->corner[(c + n / 2) % 3][across(bins->axis, n % 2)]);
        const double rise = ends[1][1] - ends[0][1];
        for (int n = 0; n < 2; n++) {
            const double held = lesser(greater(ends[n][1], row - MARGIN), row + 1 + MARGIN);
            const double share = held == ends[n][1] ? n : (held - ends[0][1]) / rise;
            if (!(share >= 0 && share <= 1))
                continue;
            least = lesser(least, ends[0][0] + share * (ends[1][0] - ends[0][0]));
            most = greater(most, ends[0][0] + share * (ends[1][0] - ends[0][0]));
        }
    }
    return (BinRange){{bin_at(bins, least - MARGIN), row}, {bin_at(bins, most + MARGIN), row}};
}

typedef enum { MEASURE, COUNT, FILL } Pass;

/* A counting sort, whose last pass fills each bin from its end. Returns the number of entries. */
static size_t visit_bins(Bins *bins, Pass pass)
{
    size_t entries = 0;
    for (size_t t = 0; t < bins->mesh->count; t++) {
        const Bounds bounds = triangle_bounds(&bins->mesh->triangles[t]);
        const BinRange rows = bins_under(bins, &bounds);
        for (int j = rows.low[1]; j <= rows.high[1]; j++) {
            const BinRange row = bins_in_row(bins, &bins->mesh->triangles[t], j);
            entries += (size_t)greater_int(0, row.high[0] - row.low[0] + 1);
            for (int i = row.low[0]; pass != MEASURE && i <= row.high[0]; i++) {
                size_t *first = &bins->first[j * bins->size + i];
                if (pass == FILL)
                    bins->entries[--*first] = (uint32_t)t;
                else
                    ++*first;
            }
        }
    }
    return entries;
}

/* Returns how many entries bins of this size would hold. */
static size_t size_bins(Bins *bins, const Bounds *bounds, int size)
{
    bins->size = size;
    for (int w = 0; w < 2; w++) {
        const double extent =
            bounds->high[across(bins->axis, w)] - bounds->low[across(bins->axis, w)];
        bins->low[w] = bounds->low[across(bins->axis, w)];
        bins->density[w] = extent > 0 ? size / extent : 0;
    }
    return visit_bins(bins, MEASURE);
}

bool bins_create(Bins *bins, const Mesh *mesh, int axis, Arena *arena)
{
    *bins = (Bins){.mesh = mesh, .axis = axis};
    const Bounds bounds = mesh_bounds(mesh);
    const size_t budget = MOST_ENTRIES * bins->mesh->count + SPARE_ENTRIES;
    int size = lesser_int(MOST_BINS, FEWEST_BINS + (int)sqrt((double)bins->mesh->count) / 2);
    size_t entries = 0;
    while ((entries = size_bins(bins, &bounds, size)) > budget)
        size /= 2;
    const size_t count = (size_t)size * (size_t)size;
    bins->first = arena_allocate(arena, count + 1, sizeof *bins->first);
    bins->entries = arena_allocate(arena, entries, sizeof *bins->entries);
    if (!bins->first || !bins->entries)
        return false;
    visit_bins(bins, COUNT);
    for (size_t n = 0; n < count; n++)
        bins->first[n + 1] += bins->first[n];
    visit_bins(bins, FILL);
    return true;
}

bool bins_search(const Bins *bins, const Bounds *box, TriangleVisitor *visit, void *context)
{
    const BinRange range = bins_under(bins, box);
    for (int j = range.low[1]; j <= range.high[1]; j++) {
        const size_t *first = &bins->first[(ptrdiff_t)j * bins->size];
        for (size_t n = first[range.low[0]]; n < first[range.high[0] + 1]; n++)
            if (visit(context, &bins->mesh->triangles[bins->entries[n]]))
                return true;
    }
    return false;
}
