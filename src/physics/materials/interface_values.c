#include "physics/materials/interface_values.h"

#include "base/numbers.h"
#include "physics/materials/interfaces.h"

#include <math.h>

enum { MOST_SPANS = 32 };

/* The share of a gap within which a point is on an interface. */
static const double HAIR = 1e-6;

static ptrdiff_t index_of(const Block *block, const int cell[AXES])
{
    return block_index(block, cell[0], cell[1], cell[2]);
}

/* The nodes round a point: along each axis `lower`, and the next if the point lies `between`. */
typedef struct {
    const Diffusivity *diffusivity;
    const double *point;
    int lower[AXES];
    bool between[AXES];
} Surround;

/* The gap above a node. One beyond a side has the conductivities of its cell. */
static Gap gap_above(const Diffusivity *diffusivity, int axis, const int node[AXES])
{
    const Block *block = &diffusivity->equation->grid->block;
    Gap gap = {.diffusivity = diffusivity, .axis = axis, .side = NO_SIDE};
    for (int end = 0; end < 2; end++) {
        int cell[AXES] = {node[0], node[1], node[2]};
        cell[axis] += end;
        for (int a = 0; a < block->dimensions; a++) {
            cell[a] += cell[a] < 0 && block_touches(block, side_of(a, false));
            cell[a] -= cell[a] == block->n[a] && block_touches(block, side_of(a, true));
        }
        gap.ends[end] = index_of(block, cell);
    }
    return gap;
}

/* Adds the conductances along one line, from its two ends to the place `cut` along it. */
static void add_line(const Gap *gap, const double from[AXES], double length, double cut,
                     double conductance[2])
{
    Span spans[MOST_SPANS];
    const int count =
        geometry_trace(gap->diffusivity->geometry, from, gap->axis, length, spans, MOST_SPANS);
    double resistance[2] = {0, 0}, reached = 0;
    for (int s = 0; s < count; s++) {
        const Span *span = &spans[s];
        const double conductivity =
            span->material == HOLE ? 0 : gap_conductivity(gap, span->material);
        if (!(conductivity > 0))
            return;
        const double before = lesser(greater(cut - reached, 0), span->length);
        resistance[0] += before / conductivity;
        resistance[1] += (span->length - before) / conductivity;
        reached += span->length;
        if (s + 1 == count)
            break;
        const double contact =
            gap_contact(gap, span->material, span[1].material, greater(span->cosine, HAIR));
        const double share = fabs(reached - cut) <= HAIR * length ? 0.5 : reached < cut;
        resistance[0] += share * contact;
        resistance[1] += (1 - share) * contact;
    }
    /* A contact that passes through a node belongs to the gap on the other material's side. */
    for (int end = 0; end < 2 && count > 0 && gap_material(gap, 0) != gap_material(gap, 1); end++)
        resistance[end] +=
            gap_contact(gap, gap_material(gap, end), spans[end ? count - 1 : 0].material, 1);
    for (int end = 0; end < 2 && resistance[0] > 0 && resistance[1] > 0; end++)
        conductance[end] += 1 / resistance[end];
}

/* The weight of the node above `node`, on the line that has the point's place along earlier axes.
 * That line may run in an interface, so those on either side of it are taken in parallel. */
static double upper_share(const Surround *surround, int axis, const int node[AXES])
{
    const Axis *axes = surround->diffusivity->equation->grid->axis;
    const Gap gap = gap_above(surround->diffusivity, axis, node);
    const double start = axes[axis].node[node[axis]];
    const double length = axes[axis].node[node[axis] + 1] - start;
    const double cut = surround->point[axis] - start;
    const int dimensions = surround->diffusivity->equation->grid->block.dimensions;
    double conductance[2] = {0, 0};
    for (int corner = 0; corner < 1 << dimensions; corner++) {
        double from[AXES] = {0};
        for (int a = 0; a < dimensions; a++) {
            const double *nodes = axes[a].node + node[a];
            const double nudge = (corner >> a & 1 ? HAIR : -HAIR) * (nodes[1] - nodes[-1]);
            from[a] = (a < axis ? surround->point[a] : *nodes) + nudge;
            from[a] =
                lesser(greater(from[a], axes[a].from + fabs(nudge)), axes[a].to - fabs(nudge));
        }
        from[axis] = start;
        if (corner >> axis & 1)
            add_line(&gap, from, length, cut, conductance);
    }
    const double both = conductance[0] + conductance[1];
    return both > 0 && isfinite(both) ? conductance[1] / both : cut / length;
}

/* Node `corner` of the surround, by a bit for each axis. False if it has none such. */
static bool corner_node(const Surround *surround, int corner, int node[AXES])
{
    for (int a = 0; a < AXES; a++) {
        if (corner >> a & 1 && !surround->between[a])
            return false;
        node[a] = surround->lower[a] + (corner >> a & 1);
    }
    return true;
}

/* Whether the cells of the surround hold several materials, and no hole. */
static bool has_interface(const Surround *surround)
{
    const Geometry *geometry = surround->diffusivity->geometry;
    const Block *block = &geometry->grid->block;
    const int first = geometry->filling[index_of(block, surround->lower)];
    bool mixed = false;
    for (int corner = 0, node[AXES]; corner < 1 << AXES; corner++) {
        if (!corner_node(surround, corner, node))
            continue;
        const ptrdiff_t at = index_of(block, node);
        if (geometry->material[at] == HOLE)
            return false;
        mixed |= geometry->filling[at] != first || !geometry_is_pure(geometry, first, at);
    }
    return mixed;
}

bool interface_value(const FieldView *view, const int cell[AXES], const double point[AXES],
                     double *value)
{
    const Block *block = &view->grid->block;
    Surround surround = {.diffusivity = view->media, .point = point};
    for (int a = 0; a < block->dimensions; a++) {
        const double *node = view->grid->axis[a].node;
        int lower = cell[a] - (point[a] < node[cell[a]]);
        lower += point[a] > node[lower] && point[a] == node[lower + 1];
        surround.lower[a] = lower;
        surround.between[a] = point[a] != node[lower];
    }
    if (!has_interface(&surround))
        return false;
    double values[1 << AXES] = {0};
    int node[AXES];
    for (int corner = 0; corner < 1 << AXES; corner++)
        if (corner_node(&surround, corner, node))
            values[corner] = view->values[index_of(block, node)];
    for (int a = 0; a < AXES; a++)
        for (int corner = 0; surround.between[a] && corner < 1 << AXES; corner += 2 << a)
            if (corner_node(&surround, corner, node))
                values[corner] +=
                    upper_share(&surround, a, node) * (values[corner + (1 << a)] - values[corner]);
    *value = values[0];
    return true;
}
