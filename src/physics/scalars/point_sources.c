#include "physics/scalars/point_sources.h"

#include "physics/common/fault.h"
#include "physics/common/hole_condition.h"
#include "physics/scalars/point_stencil.h"

#include <math.h>
#include <stdlib.h>

/* What one point gives one of the block's cells. */
typedef struct {
    Row cell;
    size_t share; /* its place among the shares */
    double density;
    bool changed;
} Feed;

struct PointSources {
    const TransportedSpec *field;
    const Geometry *geometry;
    const Equation *equation;
    PointStencil *stencils;
    double *shares; /* CORNERS for each point, alike on all ranks */
    bool shared;
    Feed *feeds; /* in the order of the cells, then of the shares */
    size_t feed_count;
};

static int compare_feeds(const void *one, const void *other)
{
    const Feed *p = one, *q = other;
    if (p->cell.at != q->cell.at)
        return p->cell.at < q->cell.at ? -1 : 1;
    return (p->share > q->share) - (p->share < q->share);
}

PointSources *point_sources_create(Setting *setting, const TransportedSpec *field,
                                   const Geometry *geometry, const Equation *equation)
{
    const size_t count = (size_t)field->point_count;
    Arena *arena = &setting->arena;
    PointSources *points = count > 0 ? arena_allocate(arena, 1, sizeof *points) : NULL;
    if (!points)
        return NULL;
    *points = (PointSources){field,
                             geometry,
                             equation,
                             arena_allocate(arena, count, sizeof(PointStencil)),
                             arena_allocate(arena, CORNERS * count, sizeof(double)),
                             .feeds = arena_allocate(arena, CORNERS * count, sizeof(Feed))};
    if (arena->exhausted)
        return NULL;
    for (size_t p = 0; p < count; p++) {
        points->stencils[p] = point_stencil_find(equation->grid, field->points[p].at);
        for (int corner = 0; corner < CORNERS; corner++) {
            Feed feed = {.share = CORNERS * p + (size_t)corner};
            if (point_stencil_own_cell(&points->stencils[p], corner, &feed.cell))
                points->feeds[points->feed_count++] = feed;
        }
    }
    qsort(points->feeds, points->feed_count, sizeof(Feed), compare_feeds);
    return points;
}

/* Which cells have an equation can change with every update of the walls. */
static void find_shares(PointSources *points)
{
    if (points->shared && !points->equation->live)
        return;
    const size_t count = (size_t)points->field->point_count;
    for (size_t p = 0; p < count; p++)
        point_stencil_share(&points->stencils[p], points->geometry, points->equation->live,
                            points->shares + CORNERS * p);
    team_assemble(points->equation->grid->block.team, points->shares, CORNERS * count);
    points->shared = true;
}

static const PointSourceSpec *first_covered(const PointSources *points)
{
    for (int p = 0; p < points->field->point_count; p++) {
        double total = 0;
        for (int corner = 0; corner < CORNERS; corner++)
            total += points->shares[CORNERS * p + corner];
        if (total == 0)
            return &points->field->points[p];
    }
    return NULL;
}

bool point_sources_update(PointSources *points, double time)
{
    const Equation *equation = points->equation;
    find_shares(points);
    for (Feed *feed = points->feeds; feed < points->feeds + points->feed_count; feed++) {
        const PointSourceSpec *point = &points->field->points[feed->share / CORNERS];
        const int *cell = feed->cell.cell;
        const double share = points->shares[feed->share];
        const double volume = grid_volume(equation->grid, cell[0], cell[1], cell[2]) *
                              (equation->open ? equation->open[feed->cell.at] : 1);
        const double density =
            share > 0 ? share * formula_at_point(point->rate, point->at, time) / volume : 0;
        feed->changed = density != feed->density;
        feed->density = density;
    }
    return !first_covered(points);
}

void point_sources_add_row(const PointSources *points, const Row *row, double *values)
{
    size_t low = 0, high = points->feed_count;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (points->feeds[middle].cell.at < row->at)
            low = middle + 1;
        else
            high = middle;
    }
    for (const Feed *feed = points->feeds + low;
         feed < points->feeds + points->feed_count && feed->cell.at < row->at + row->n; feed++)
        values[feed->cell.at - row->at] += feed->density;
}

void point_sources_visit_changed(const PointSources *points, RowKernel *kernel, const void *context)
{
    for (const Feed *feed = points->feeds; feed < points->feeds + points->feed_count; feed++)
        if (feed->changed)
            kernel(context, &feed->cell);
}

bool point_sources_check(PointSources *points, double time, Error *error)
{
    const TransportedSpec *field = points->field;
    for (const PointSourceSpec *point = field->points; point < field->points + field->point_count;
         point++)
        if (!isfinite(formula_at_point(point->rate, point->at, time)))
            return fail_at(error, point->rate->origin,
                           "`%s` is not a finite number at t = %g; mend the formula",
                           point->rate->text, time);
    find_shares(points);
    const PointSourceSpec *covered = first_covered(points);
    return !covered ||
           fail_at(error, covered->origin,
                   "at t = %g the point %s lies inside a body, or in a gap that the grid does not "
                   "resolve, where there is no %s; move it, or refine the grid",
                   time, place_of(points->equation->grid, covered->at).text, field->name);
}
