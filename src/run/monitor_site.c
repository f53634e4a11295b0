#include "run/monitor_site.h"

#include "base/numbers.h"
#include "physics/common/burial.h"

#include <math.h>

static bool share_a_condition(const Case *spec, const BoundarySpec *one, const BoundarySpec *other)
{
    for (int f = 0; f < spec->transported_count; f++)
        if (one->transported[f].stated && other->transported[f].stated)
            return true;
    return one->motion.kind != MOTION_UNSTATED && other->motion.kind != MOTION_UNSTATED;
}

/* Sets `covered` to `mark` on the faces of a boundary entry. */
static void mark_faces(const BoundarySpec *boundary, Fields *fields, double mark, double *covered,
                       Arena *scratch)
{
    Lattice faces = lattice_of_side(fields->cells, boundary->side);
    size_t count = box_size(faces.box);
    Sampler *where = sampler_create(boundary->where, &faces, fields, scratch);
    double *holds = arena_allocate(scratch, count, sizeof *holds);
    if (scratch->exhausted)
        return;
    sampler_fill_packed(where, 0, holds);
    for (size_t n = 0; n < count; n++)
        if (!boundary->where || holds[n] != 0)
            covered[n] = mark;
}

static const double *named_part(const Case *spec, int entry, Box side_box, Fields *fields,
                                Arena *arena)
{
    const BoundarySpec *named = &spec->boundaries[entry];
    double *covered = arena_allocate(arena, box_size(side_box), sizeof *covered);
    if (!covered)
        return NULL;
    Arena scratch = {0};
    mark_faces(named, fields, 1, covered, &scratch);
    for (const BoundarySpec *later = named + 1; later < spec->boundaries + spec->boundary_count;
         later++)
        if (later->side == named->side && share_a_condition(spec, named, later))
            mark_faces(later, fields, 0, covered, &scratch);
    arena->exhausted |= scratch.exhausted;
    arena_free(&scratch);
    return covered;
}

void site_create(Site *site, const Case *spec, const MonitorSpec *monitor, Fields *fields,
                 Arena *arena)
{
    const Grid *cells = fields->cells;
    const Locus *locus = &monitor->locus;
    *site = (Site){.lattice = locus->side == NO_SIDE ? lattice_of_nodes(cells)
                                                     : lattice_of_side(cells, locus->side)};
    site->side_box = site->lattice.box;
    for (int a = 0; a < cells->block.dimensions; a++)
        if (locus->fixed[a] && !site->lattice.fixed[a])
            lattice_fix(&site->lattice, a, locus->at[a]);
    const Geometry *geometry = fields_geometry_of(fields, monitor->formula);
    if (monitor->kind == MONITOR_VALUE && locus->side == NO_SIDE)
        site->lattice = lattice_of_probe(geometry, locus->at);
    cover_create(&site->cover, geometry, &site->lattice, locus->side, locus->region, arena);
    if (locus->boundary != NO_BOUNDARY && box_size(site->lattice.box) > 0)
        site->covered = named_part(spec, locus->boundary, site->side_box, fields, arena);
}

/* A point on the rim of a side goes with the face next to it. */
static int within(Box box, int axis, int index)
{
    return lesser_int(greater_int(index, box.low[axis]), box.high[axis] - 1);
}

static void cell_of(const Site *site, const Row *row, int i, int cell[AXES])
{
    for (int a = 0; a < AXES; a++)
        cell[a] = within(site->cover.lattice.box, a, row->cell[a] + (a == 0 ? i : 0));
}

static double share_of(const Site *site, const Row *row, int i)
{
    int cell[AXES];
    cell_of(site, row, i, cell);
    return cover_share(&site->cover, cell);
}

void site_blank(const Site *site, const Row *row, double blank, double *values)
{
    for (int i = 0; site->cover.partial && i < row->n; i++)
        if (share_of(site, row, i) == 0)
            values[i] = blank;
    if (!site->covered)
        return;
    const Box box = site->side_box;
    const int j = within(box, 1, row->cell[1]), k = within(box, 2, row->cell[2]);
    for (int i = 0; i < row->n; i++)
        if (site->covered[box_index(box, within(box, 0, row->cell[0] + i), j, k)] == 0)
            values[i] = blank;
}

void site_blank_hidden(const Site *site, const Row *row, double blank, double *values)
{
    site_blank(site, row, blank, values);
    for (int i = 0; site->cover.partial && i < row->n; i++) {
        int cell[AXES];
        cell_of(site, row, i, cell);
        if (!cover_shows(&site->cover, cell))
            values[i] = blank;
    }
}

static double measure_along(const Lattice *lattice, int axis, int index)
{
    const Axis *along = &lattice->grid->axis[axis];
    if (!lattice->fixed[axis])
        return along->measure[index];
    /* The axis of symmetry has no area, and is measured by its length. */
    return along->radial && lattice->at[axis] > 0 ? 2 * M_PI * lattice->at[axis] : 1;
}

static void whole_measures(const Site *site, const Row *row, double *measures)
{
    const Lattice *lattice = &site->lattice;
    const double section =
        measure_along(lattice, 1, row->cell[1]) * measure_along(lattice, 2, row->cell[2]);
    if (lattice->fixed[0]) {
        measures[0] = section;
        return;
    }
    const double *width = lattice->grid->axis[0].measure + row->cell[0];
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        measures[i] = width[i] * section;
}

void site_measures(const Site *site, const Row *row, double *measures)
{
    whole_measures(site, row, measures);
    for (int i = 0; site->cover.partial && i < row->n; i++)
        measures[i] *= share_of(site, row, i);
}
