#include "physics/interfaces.h"

#include <math.h>

/* Across the lower face of a cell. */
static Gap gap_below(const Diffusivity *diffusivity, int axis, const int cell[AXES])
{
    const Block *block = &diffusivity->equation->grid->block;
    const ptrdiff_t at = block_index(block, cell[0], cell[1], cell[2]);
    Gap gap = {diffusivity, axis, {at - block->stride[axis], at}, NO_SIDE, 0};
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

static int material_of_end(const Gap *gap, int end)
{
    return gap->diffusivity->geometry->filling[gap->ends[end]];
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
    return material_of_end(gap, end) == material || material_of_end(gap, !end) != material;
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

static double strand_resistance(const Gap *gap, const Strand *strand)
{
    double resistance = 0;
    for (int s = 0; s < strand->span_count; s++) {
        const Span *span = &strand->spans[s];
        if (span->material == HOLE)
            return INFINITY;
        if (span->length > 0)
            resistance += span->length / gap_conductivity(gap, span->material);
        if (s + 1 < strand->span_count)
            resistance += contact_resistance(gap->diffusivity->spec, span->material,
                                             span[1].material, span->cosine);
    }
    return resistance;
}

static void mark_face(const Gap *gap, const MixedFace *face)
{
    for (const Strand *strand = face->strands; strand < face->strands + face->strand_count;
         strand++)
        for (const Span *span = strand->spans; span < strand->spans + strand->span_count; span++) {
            if (span->material == HOLE)
                continue;
            bool *needed =
                diffusivity_conductor(gap->diffusivity, span->material, gap->axis)->needed;
            for (int end = 0; needed && end < 2; end++)
                needed[gap->ends[end]] |= reads_end(gap, span->material, end);
        }
}

static void link_face(const Gap *gap, const MixedFace *face)
{
    const Equation *equation = gap->diffusivity->equation;
    double conductance = 0;
    for (int s = 0; s < face->strand_count; s++)
        conductance += face->strands[s].share / strand_resistance(gap, &face->strands[s]);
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
