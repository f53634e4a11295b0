#include "physics/materials/interfaces.h"

#include <math.h>

enum { MOST_SPANS = 16 };

/* In cell widths: how near a node a surface counts, and how deep a body must be behind it. */
static const double NEAR = 2, THICK = 2;

Gap gap_below(const Diffusivity *diffusivity, int axis, const int cell[AXES])
{
    const Block *block = &diffusivity->equation->grid->block;
    const ptrdiff_t at = block_index(block, cell[0], cell[1], cell[2]);
    const Axis *along = &diffusivity->equation->grid->axis[axis];
    Gap gap = {.diffusivity = diffusivity,
               .axis = axis,
               .ends = {at - block->stride[axis], at},
               .side = NO_SIDE,
               .inner_radius = along->radial ? along->node[cell[axis] - 1] : 0,
               .face_radius = along->radial ? along->face[cell[axis]] : 0};
    const bool upper = cell[axis] > 0;
    if (cell[axis] != (upper ? block->n[axis] : 0) || !block_touches(block, side_of(axis, upper)))
        return gap;
    int inner[AXES] = {cell[0], cell[1], cell[2]};
    inner[axis] -= upper;
    gap.side = side_of(axis, upper);
    gap.face = box_index(diffusivity->equation->edges[gap.side].box, inner[0], inner[1], inner[2]);
    gap.ends[upper] = gap.ends[!upper];
    return gap;
}

static bool is_closed(const Gap *gap)
{
    const double *open = gap->diffusivity->geometry->open;
    return open && (open[gap->ends[0]] == 0 || open[gap->ends[1]] == 0);
}

/* A material takes its conductivity from the nodes that lie in it, and from both if neither does.
 */
static bool reads_end(const Gap *gap, int material, int end)
{
    return gap_material(gap, end) == material || gap_material(gap, !end) != material;
}

double gap_conductivity(const Gap *gap, int material)
{
    const Conductor *conductor = diffusivity_conductor(gap->diffusivity, material, gap->axis);
    if (gap->side != NO_SIDE)
        return conductor_at_side(conductor, gap->side, gap->face);
    return (conductor_in_cell(conductor, gap->ends[!reads_end(gap, material, 0)]) +
            conductor_in_cell(conductor, gap->ends[reads_end(gap, material, 1)])) /
           2;
}

double contact_resistance(const Case *spec, int one, int other, double cosine)
{
    for (int n = 0; n < spec->contact_count; n++) {
        const ContactSpec *contact = &spec->contacts[n];
        if ((contact->between[0] == one && contact->between[1] == other) ||
            (contact->between[0] == other && contact->between[1] == one))
            return contact->resistance > 0 ? contact->resistance / fabs(cosine) : 0;
    }
    return 0;
}

double gap_contact(const Gap *gap, int one, int other, double cosine)
{
    const Diffusivity *diffusivity = gap->diffusivity;
    const double contact = contact_resistance(diffusivity->spec, one, other, cosine);
    if (diffusivity_has_film(diffusivity, one) == diffusivity_has_film(diffusivity, other))
        return contact;
    const double film = wall_film_resistance(diffusivity->film, gap->ends);
    return film > 0 ? contact + film / fabs(cosine) : contact;
}

/* The face's area over that of the ring at a distance along the gap. */
static double crowding(const Gap *gap, double distance)
{
    return gap->face_radius > 0 ? gap->face_radius / (gap->inner_radius + distance) : 1;
}

/* The span of a material that is nearest to an end of a strand, or -1. */
static int span_nearest(const Strand *strand, int material, int end)
{
    for (int n = 0; n < strand->span_count; n++) {
        const int s = end ? strand->span_count - 1 - n : n;
        if (strand->spans[s].material == material)
            return s;
    }
    return -1;
}

static bool face_holds(const MixedFace *face, int material)
{
    for (int s = 0; s < face->strand_count; s++)
        if (span_nearest(&face->strands[s], material, 0) >= 0)
            return true;
    return false;
}

static double mean_cosine(const MixedFace *face)
{
    double sum = 0, shares = 0;
    for (const Strand *strand = face->strands; strand < face->strands + face->strand_count;
         strand++)
        for (int s = 0; s + 1 < strand->span_count; s++) {
            sum += strand->share * strand->spans[s].cosine;
            shares += strand->share;
        }
    return shares > 0 ? sum / shares : 1;
}

/* The jumps that count are those on the way from one node's material to the other's. A strand that
 * slipped past a contact between the two would short it. */
static double strand_contacts(const Gap *gap, const MixedFace *face, const Strand *strand)
{
    const int material[2] = {gap_material(gap, 0), gap_material(gap, 1)};
    int range[2] = {0, strand->span_count - 1};
    double resistance = 0, length = 0;
    for (int s = 0; s < strand->span_count; s++)
        length += strand->spans[s].length;
    for (int end = 0; end < 2; end++) {
        if (gap->side == side_of(gap->axis, end))
            continue;
        const int nearest = span_nearest(strand, material[end], end);
        if (nearest >= 0)
            range[end] = nearest;
        else if (material[0] != material[1] || !face_holds(face, material[end]))
            resistance += crowding(gap, end * length) *
                          gap_contact(gap, material[end], strand->spans[range[end]].material,
                                      mean_cosine(face));
    }
    if (range[0] > range[1])
        return gap_contact(gap, material[0], material[1], mean_cosine(face));
    double reached = 0;
    for (int s = 0; s < range[1]; s++) {
        const Span *span = &strand->spans[s];
        reached += span->length;
        if (s >= range[0])
            resistance += crowding(gap, reached) *
                          gap_contact(gap, span->material, span[1].material, span->cosine);
    }
    return resistance;
}

static double strand_resistance(const Gap *gap, const MixedFace *face, const Strand *strand)
{
    double resistance = gap->diffusivity->spec->contact_count > 0 || gap->diffusivity->film
                            ? strand_contacts(gap, face, strand)
                            : 0;
    double reached = 0;
    for (const Span *span = strand->spans; span < strand->spans + strand->span_count; span++) {
        if (span->length > 0)
            resistance += crowding(gap, reached + span->length / 2) * span->length /
                          gap_conductivity(gap, span->material);
        reached += span->length;
    }
    return resistance;
}

static void mark_face(const Gap *gap, const MixedFace *face)
{
    for (const Strand *strand = face->strands; strand < face->strands + face->strand_count;
         strand++)
        for (const Span *span = strand->spans; span < strand->spans + strand->span_count; span++) {
            bool *needed =
                diffusivity_conductor(gap->diffusivity, span->material, gap->axis)->needed;
            for (int end = 0; needed && end < 2; end++)
                needed[gap->ends[end]] |= reads_end(gap, span->material, end);
        }
}

/* Whether a node in the fluid faces an oblique surface of a better conductor, which is thick. */
static bool faces_conductor(const Gap *gap, const MixedFace *face, const double node[AXES],
                            const double width[AXES])
{
    const Geometry *geometry = gap->diffusivity->geometry;
    for (int side = 0; side < 2 * geometry->grid->block.dimensions; side++) {
        const int a = side_axis(side);
        Span spans[MOST_SPANS];
        const double length = (side_is_upper(side) ? 1 : -1) * (NEAR + THICK) * width[a];
        if (geometry_trace(geometry, node, a, length, spans, MOST_SPANS) > 1 &&
            spans[0].length < NEAR * width[a] && spans[0].cosine > 0.5 &&
            spans[0].cosine < 1 - 1e-6 && spans[1].length > THICK * width[a] &&
            face_holds(face, spans[1].material) &&
            gap_conductivity(gap, spans[1].material) > gap_conductivity(gap, spans[0].material))
            return true;
    }
    return false;
}

/* A strand that stays in a good conductor would tie a node in the fluid to it, as if the body were
 * half a cell larger. The line between the nodes alone treats it as a wall that holds a value.
 * Returns its number of spans, or 0 where the strands serve. */
static int central_line(const Gap *gap, const MixedFace *face, Span spans[MOST_SPANS])
{
    const Case *spec = gap->diffusivity->spec;
    const Geometry *geometry = gap->diffusivity->geometry;
    const Block *block = &geometry->grid->block;
    const int axis = gap->axis;
    if (spec->flow.kind != FLOW_SOLVED ||
        (block->first[axis] + face->cell[axis]) % block->cells[axis] == 0)
        return 0;
    double nodes[2][AXES], widths[2][AXES];
    bool beside = false;
    for (int end = 0; end < 2; end++) {
        for (int a = 0; a < AXES; a++) {
            const int index = face->cell[a] - (a == axis && end == 0);
            nodes[end][a] = geometry->grid->axis[a].node[index];
            widths[end][a] = geometry->grid->axis[a].width[index];
        }
        beside = beside || (geometry->material[gap->ends[end]] == spec->flow.fluid &&
                            faces_conductor(gap, face, nodes[end], widths[end]));
    }
    const int count = beside ? geometry_trace(geometry, nodes[0], axis,
                                              nodes[1][axis] - nodes[0][axis], spans, MOST_SPANS)
                             : 0;
    for (int s = 0; s < count; s++)
        if (!face_holds(face, spans[s].material) && spans[s].material != spec->flow.fluid)
            return 0;
    return count;
}

static void link_face(const Gap *gap, const MixedFace *face)
{
    const Equation *equation = gap->diffusivity->equation;
    double conductance = 0;
    Span spans[MOST_SPANS];
    const Strand line = {1, central_line(gap, face, spans), spans};
    const Strand *strands = line.span_count > 0 ? &line : face->strands;
    for (int s = 0; s < (line.span_count > 0 ? 1 : face->strand_count); s++)
        conductance += strands[s].share / strand_resistance(gap, face, &strands[s]);
    if (gap->side != NO_SIDE)
        gap->diffusivity->at_sides[gap->side][gap->face] =
            conductance * equation->edges[gap->side].distance;
    else if (equation->grid->axis[gap->axis].opening[face->cell[gap->axis]] > 0)
        equation->link[gap->axis][gap->ends[1]] =
            conductance * grid_face_area(equation->grid, gap->axis, face->cell);
}

static void visit_faces(const Diffusivity *diffusivity,
                        void (*visit)(const Gap *, const MixedFace *))
{
    const Geometry *geometry = diffusivity->geometry;
    for (int a = 0; a < AXES; a++)
        for (size_t n = 0; n < geometry->mixed_count[a]; n++) {
            const Gap gap = gap_below(diffusivity, a, geometry->mixed[a][n].cell);
            if (!is_closed(&gap))
                visit(&gap, &geometry->mixed[a][n]);
        }
}

void interfaces_mark_needs(const Diffusivity *diffusivity)
{
    visit_faces(diffusivity, mark_face);
}

void interfaces_set_links(const Diffusivity *diffusivity)
{
    visit_faces(diffusivity, link_face);
}

static const MixedFace *find_mixed(const Geometry *geometry, int axis, const int cell[AXES])
{
    const Block *block = &geometry->grid->block;
    const ptrdiff_t at = block_index(block, cell[0], cell[1], cell[2]);
    size_t low = 0, high = geometry->mixed_count[axis];
    while (low < high) {
        const size_t middle = (low + high) / 2;
        const MixedFace *face = &geometry->mixed[axis][middle];
        const ptrdiff_t there = block_index(block, face->cell[0], face->cell[1], face->cell[2]);
        if (there == at)
            return face;
        *(there < at ? &low : &high) = middle + (there < at);
    }
    return NULL;
}

static int material_along(const Strand *strand, double distance)
{
    int s = 0;
    while (s + 1 < strand->span_count && distance >= strand->spans[s].length)
        distance -= strand->spans[s++].length;
    return strand->spans[s].material;
}

double interfaces_share(const Gap *gap, const int cell[AXES], int material)
{
    const Geometry *geometry = gap->diffusivity->geometry;
    const MixedFace *face = find_mixed(geometry, gap->axis, cell);
    if (!face)
        return gap_material(gap, 0) == material;
    const Axis *along = &geometry->grid->axis[gap->axis];
    const double to_face = along->face[cell[gap->axis]] - along->node[cell[gap->axis] - 1];
    double own = 0, all = 0;
    for (const Strand *strand = face->strands; strand < face->strands + face->strand_count;
         strand++) {
        const double conductance = strand->share / strand_resistance(gap, face, strand);
        all += conductance;
        own += material_along(strand, to_face) == material ? conductance : 0;
    }
    return all > 0 ? own / all : 0;
}
