#include "run/monitor_cover.h"

#include "base/numbers.h"
#include "case/case.h"
#include "grid/vector.h"
#include "physics/common/burial.h"

enum { LINES = 16, MOST_SPANS = 64 };

static ptrdiff_t index_of(const Geometry *geometry, const int cell[AXES])
{
    return block_index(&geometry->grid->block, cell[0], cell[1], cell[2]);
}

static double open_along(const Geometry *geometry, const double from[AXES], int axis, double length)
{
    Span spans[MOST_SPANS];
    double open = 0;
    for (int n = geometry_trace(geometry, from, axis, length, spans, MOST_SPANS); n-- > 0;)
        open += spans[n].material == HOLE ? 0 : spans[n].length;
    return open / length;
}

/* Lines along one axis of a plane, evenly spread across it. `crossed` is the part of their weight
 * that meets a surface. */
static double open_across(const Cover *cover, const int cell[AXES], int along, int across,
                          double *crossed)
{
    const Axis *axes = cover->geometry->grid->axis;
    const int lines = along == across ? 1 : LINES;
    double from[AXES], open = 0;
    for (int a = 0; a < AXES; a++)
        from[a] = lattice_position(&cover->lattice, a, cell[a]);
    for (int n = 0; n < lines; n++) {
        from[across] =
            axes[across].face[cell[across]] + (n + 0.5) / lines * axes[across].width[cell[across]];
        from[along] = axes[along].face[cell[along]];
        const double share =
            open_along(cover->geometry, from, along, axes[along].width[cell[along]]);
        open += share / lines;
        *crossed += share * (1 - share) / lines;
    }
    return open;
}

/* The open share of a cut cell's section by a line or plane. Of a plane's two axes, the one that
 * crosses the surface more squarely is taken. */
static double open_section(const Cover *cover, const int cell[AXES], int first, int last)
{
    double crossed[2] = {0};
    const double open = open_across(cover, cell, first, last, &crossed[0]);
    const double other = first == last ? open : open_across(cover, cell, last, first, &crossed[1]);
    return crossed[1] > crossed[0] ? other : open;
}

static double flat_share(const Cover *cover, const int cell[AXES], bool buried)
{
    const Geometry *geometry = cover->geometry;
    const Block *block = &geometry->grid->block;
    if (cover->side != NO_SIDE) {
        int face[AXES] = {cell[0], cell[1], cell[2]};
        face[side_axis(cover->side)] += side_is_upper(cover->side);
        return geometry->aperture[side_axis(cover->side)][index_of(geometry, face)];
    }
    int first = AXES, last = -1;
    for (int a = 0; a < AXES && a < block->dimensions; a++)
        if (!cover->lattice.fixed[a]) {
            first = lesser_int(first, a);
            last = a;
        }
    const double open = geometry->open[index_of(geometry, cell)];
    return last < 0 || open == 0 || open == 1 ? !buried : open_section(cover, cell, first, last);
}

void cover_create(Cover *cover, const Geometry *geometry, const Lattice *lattice, int side,
                  int region, Arena *arena)
{
    *cover = (Cover){.geometry = geometry, .lattice = *lattice, .side = side, .region = region};
    cover->partial = geometry->open || region != NO_REGION;
    if (region != NO_REGION) {
        cover->volume = cover->shares = block_field(&geometry->grid->block, arena);
    } else if (!lattice->fixed[0] && !lattice->fixed[1] && !lattice->fixed[2]) {
        cover->volume = geometry->open;
    } else if (geometry->open) {
        cover->shares = arena_allocate(arena, box_size(lattice->box), sizeof *cover->shares);
        cover->buried = arena_allocate(arena, box_size(lattice->box), sizeof *cover->buried);
    }
}

void cover_update(Cover *cover, double time)
{
    if (cover->region != NO_REGION) {
        geometry_region_fraction(cover->geometry, cover->region, cover->shares);
        cover->least = vector_range(&cover->geometry->grid->block, cover->shares).most / 2;
    }
    for (size_t n = 0; cover->buried && n < box_size(cover->lattice.box); n++) {
        int cell[AXES];
        box_cell(cover->lattice.box, n, cell);
        cover->buried[n] = is_buried(cover->geometry, &cover->lattice, cell, time);
        cover->shares[n] = flat_share(cover, cell, cover->buried[n]);
    }
}

double cover_share(const Cover *cover, const int cell[AXES])
{
    return cover->volume ? cover->volume[index_of(cover->geometry, cell)]
                         : cover->shares[box_index(cover->lattice.box, cell[0], cell[1], cell[2])];
}

bool cover_shows(const Cover *cover, const int cell[AXES])
{
    const double share = cover_share(cover, cell);
    if (share == 0 || share < cover->least)
        return false;
    if (!cover->volume)
        return !cover->buried[box_index(cover->lattice.box, cell[0], cell[1], cell[2])];
    const Geometry *geometry = cover->geometry;
    return !geometry->open || geometry->material[index_of(geometry, cell)] != HOLE;
}
