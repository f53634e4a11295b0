#include "run/monitor_contour.h"

#include "base/numbers.h"

#include <math.h>
#include <stdlib.h>

/* All numbers, so that the ranks can assemble them. */
typedef struct {
    double cell[2], centre[2], normal[2], value;
} Sample;

typedef struct {
    const Grid *grid;
    Sample *samples;
    size_t count;
} Contour;

static int by_place(const void *first, const void *second)
{
    const Sample *a = first, *b = second;
    const double keys[][2] = {{a->cell[0], b->cell[0]},
                              {a->cell[1], b->cell[1]},
                              {a->centre[0], b->centre[0]},
                              {a->centre[1], b->centre[1]}};
    for (size_t k = 0; k < sizeof keys / sizeof *keys; k++)
        if (keys[k][0] != keys[k][1])
            return keys[k][0] < keys[k][1] ? -1 : 1;
    return 0;
}

static bool counts(double value)
{
    return value > 0 || value < 0;
}

/* Every rank gets all the samples, in one order. */
static Contour gather(const Geometry *geometry, const double *values, Arena *arena)
{
    const Block *block = &geometry->grid->block;
    const Team *team = block->team;
    size_t own = 0, next;
    for (size_t f = 0; f < geometry->facet_count; f++)
        own += counts(values[f]);
    Contour contour = {.grid = geometry->grid, .count = team_count(team, own, &next)};
    contour.samples = arena_allocate(arena, contour.count, sizeof(Sample));
    if (!team_allocated(team, arena, &(Error){0}) || contour.count == 0)
        return (Contour){0};
    for (size_t f = 0; f < geometry->facet_count; f++) {
        const Facet *facet = &geometry->facets[f];
        if (counts(values[f]))
            contour.samples[next++] = (Sample){{(double)(block->first[0] + facet->cell[0]),
                                                (double)(block->first[1] + facet->cell[1])},
                                               {facet->centre[0], facet->centre[1]},
                                               {facet->normal[0], facet->normal[1]},
                                               values[f]};
    }
    team_assemble(team, (double *)contour.samples, contour.count * sizeof(Sample) / sizeof(double));
    qsort(contour.samples, contour.count, sizeof(Sample), by_place);
    return contour;
}

/* The way from one sample to another, across a periodic end if that is shorter. False if their
 * cells are too far apart for them to follow each other. */
static bool way_between(const Grid *grid, const Sample *from, const Sample *to, double way[2])
{
    for (int a = 0; a < 2; a++) {
        const double cells = (double)grid->block.cells[a], apart = to->cell[a] - from->cell[a];
        const double turns = grid->block.periodic[a] ? round(apart / cells) : 0;
        if (fabs(apart - turns * cells) > 2)
            return false;
        way[a] = to->centre[a] - from->centre[a] - turns * (grid->axis[a].to - grid->axis[a].from);
    }
    return true;
}

/* The x at which the sign changes between a sample and the next along the outline, or NaN. */
static double change_after(const Contour *contour, const Sample *own)
{
    double nearest = INFINITY, x = NAN;
    for (const Sample *other = contour->samples; other < contour->samples + contour->count;
         other++) {
        double way[2];
        if (!way_between(contour->grid, own, other, way))
            continue;
        const double normal[2] = {own->normal[0] + other->normal[0],
                                  own->normal[1] + other->normal[1]};
        const double distance = hypot(way[0], way[1]);
        if (hypot(normal[0], normal[1]) < 1 || distance >= nearest ||
            way[0] * normal[1] - way[1] * normal[0] <= 0)
            continue;
        nearest = distance;
        x = (own->value > 0) == (other->value > 0)
                ? NAN
                : own->centre[0] + way[0] * own->value / (own->value - other->value);
    }
    const Axis *axis = &contour->grid->axis[0];
    return x + (axis->to - axis->from) * ((x < axis->from) - (x > axis->to));
}

static double nth_change(const Contour *contour, int nth, Arena *arena)
{
    double *changes = arena_allocate(arena, contour->count, sizeof *changes);
    size_t found = 0;
    for (size_t n = 0; changes && n < contour->count; n++) {
        changes[found] = change_after(contour, &contour->samples[n]);
        found += !isnan(changes[found]);
    }
    if (!changes || found < (size_t)nth)
        return NAN;
    qsort(changes, found, sizeof *changes, ascending);
    return changes[nth - 1];
}

double contour_crossing(const Geometry *geometry, const double *values, int nth)
{
    Arena scratch = {0};
    const Contour contour = gather(geometry, values, &scratch);
    const double x = nth_change(&contour, nth, &scratch);
    arena_free(&scratch);
    return x;
}
