#include "physics/sampling/probe.h"

#include "base/formula.h"
#include "base/numbers.h"

#include <string.h>

void probe_create(Probe *probe, const Lattice *lattice, int derivative, Arena *arena)
{
    *probe = (Probe){.lattice = lattice, .derivative = derivative};
    for (int a = 0; a < AXES; a++) {
        size_t points = (size_t)greater_int(1, lattice->box.high[a] - lattice->box.low[a]);
        double *weights = arena_allocate(arena, PROBE_OFFSETS * points, sizeof(double));
        for (int o = 0; weights && o < PROBE_OFFSETS; o++)
            probe->axis[a].weight[o] = weights + (size_t)o * points;
    }
}

/* Local indices from `first` to `last`, both included. */
typedef struct {
    int64_t first, last;
} NodeSpan;

/* A position between points `lower` and `lower + 1`, with the weight of the latter. */
typedef struct {
    int lower;
    double share;
} Bracket;

/* Searches outwards from `near`, and extrapolates beyond the ends of the span. */
static Bracket bracket(const double *points, NodeSpan span, int near, double position)
{
    if (span.first == span.last)
        return (Bracket){(int)span.first, 0};
    int lower = near >= span.last ? (int)span.last - 1 : near;
    if (lower < span.first)
        lower = (int)span.first;
    while (lower + 1 < span.last && position >= points[lower + 1])
        lower++;
    while (lower > span.first && position < points[lower])
        lower--;
    return (Bracket){lower, (position - points[lower]) / (points[lower + 1] - points[lower])};
}

/* The nodes that hold values. Where the end nodes lie on the boundary, their ghosts do not. */
static NodeSpan node_span(const Grid *grid, int a)
{
    int64_t first = -grid->block.first[a];
    int ghosts = grid->block.periodic[a] ? GHOSTS : grid->axis[a].inverse_gap[first] > 0;
    return (NodeSpan){first - ghosts, first + grid->block.cells[a] - 1 + ghosts};
}

static void add_weight(Probe *probe, int a, int point, int node, double weight)
{
    AxisWeights *axis = &probe->axis[a];
    if (weight == 0)
        return;
    axis->weight[PROBE_REACH + node - point][point - probe->lattice->box.low[a]] += weight;
    axis->first = lesser_int(axis->first, node - point);
    axis->last = greater_int(axis->last, node - point);
}

static void add_difference(Probe *probe, int a, int point, int face, double share)
{
    double weight = share * probe->view.grid->axis[a].inverse_gap[face];
    add_weight(probe, a, point, face - 1, -weight);
    add_weight(probe, a, point, face, weight);
}

static void weigh_point(Probe *probe, int a, int point)
{
    const Axis *along = &probe->view.grid->axis[a];
    NodeSpan nodes = node_span(probe->view.grid, a);
    double position = lattice_position(probe->lattice, a, point);
    if (a == probe->derivative) {
        Bracket faces =
            bracket(along->face, (NodeSpan){nodes.first + 1, nodes.last}, point, position);
        add_difference(probe, a, point, faces.lower, 1 - faces.share);
        add_difference(probe, a, point, faces.lower + 1, faces.share);
    } else {
        Bracket pair = bracket(along->node, nodes, point, position);
        add_weight(probe, a, point, pair.lower, 1 - pair.share);
        add_weight(probe, a, point, pair.lower + 1, pair.share);
    }
}

static void weigh_axis(Probe *probe, int a)
{
    const Lattice *lattice = probe->lattice;
    const Grid *grid = probe->view.grid;
    AxisWeights *axis = &probe->axis[a];
    bool unused = grid->block.stride[a] == 0;
    bool same_nodes = !lattice->fixed[a] && lattice->grid->axis[a].node == grid->axis[a].node;
    axis->on_nodes = a != probe->derivative && (unused || same_nodes);
    axis->first = axis->last = 0;
    if (axis->on_nodes)
        return;
    size_t points = (size_t)(lattice->box.high[a] - lattice->box.low[a]);
    for (int o = 0; o < PROBE_OFFSETS; o++)
        memset(axis->weight[o], 0, points * sizeof(double));
    for (int i = lattice->box.low[a]; !unused && i < lattice->box.high[a]; i++)
        weigh_point(probe, a, i);
}

void probe_aim(Probe *probe)
{
    for (int a = 0; a < AXES && box_size(probe->lattice->box) > 0; a++)
        weigh_axis(probe, a);
}

void probe_attach(Probe *probe, FieldView view)
{
    bool aimed = probe->view.grid == view.grid;
    probe->view = view;
    if (!aimed)
        probe_aim(probe);
}

static double weight_of(const Probe *probe, int a, const Row *row, int offset)
{
    const AxisWeights *axis = &probe->axis[a];
    int point = row->cell[a] - probe->lattice->box.low[a];
    return axis->on_nodes ? 1 : axis->weight[PROBE_REACH + offset][point];
}

/* Interpolates along y and z, for `count` nodes along x. */
static const double *blend_rows(const Probe *probe, const Row *row, const double *start, int count,
                                double *restrict blend)
{
    const AxisWeights *y = &probe->axis[1], *z = &probe->axis[2];
    if (y->on_nodes && z->on_nodes)
        return start;
    memset(blend, 0, (size_t)count * sizeof *blend);
    for (int k = z->first; k <= z->last; k++)
        for (int j = y->first; j <= y->last; j++) {
            double weight = weight_of(probe, 1, row, j) * weight_of(probe, 2, row, k);
            if (weight == 0)
                continue;
            const double *source = start + block_index(&probe->view.grid->block, 0, j, k);
#pragma omp simd
            for (int i = 0; i < count; i++)
                blend[i] += weight * source[i];
        }
    return blend;
}

static const double *start_of_row(const FieldView *view, const Row *row)
{
    if (!view->reduced)
        return view->values + row->at;
    const Block *block = &view->grid->block;
    return view->values +
           block_index(block, (int)block->stride[0] * row->cell[0], row->cell[1], row->cell[2]);
}

/* Of a field that does not vary along x. */
static const double *level_row(const Probe *probe, const Row *row, double *buffer)
{
    const double value = probe->derivative == 0
                             ? 0
                             : *blend_rows(probe, row, start_of_row(&probe->view, row), 1, buffer);
    for (int i = 0; i < row->n; i++)
        buffer[i] = value;
    return buffer;
}

/* Sums start from +0 and skip nodes without weight, so that the range of offsets, which depends on
 * the block, leaves no trace in the bits. */
static const double *straight_row(const Probe *probe, const Row *row, double *buffer)
{
    const AxisWeights *x = &probe->axis[0];
    const double *start = start_of_row(&probe->view, row);
    const int n = row->n;
    if (x->on_nodes)
        return blend_rows(probe, row, start, n, buffer);
    _Alignas(64) double line[ROW_MAX + PROBE_OFFSETS];
    const double *nodes = blend_rows(probe, row, start + x->first, n + x->last - x->first, line);
    memset(buffer, 0, (size_t)n * sizeof *buffer);
    for (int o = x->first; o <= x->last; o++, nodes++) {
        const double *weight =
            x->weight[PROBE_REACH + o] + (row->cell[0] - probe->lattice->box.low[0]);
#pragma omp simd
        for (int i = 0; i < n; i++) {
            double term = weight[i] * nodes[i];
            buffer[i] += weight[i] != 0 ? term : 0;
        }
    }
    return buffer;
}

const double *probe_row(const Probe *probe, const Row *row, double *buffer)
{
    if (probe->view.reduced && probe->view.grid->block.stride[0] == 0)
        return level_row(probe, row, buffer);
    const double *values = straight_row(probe, row, buffer);
    if (!probe->view.near_interface || values != buffer || probe->derivative != NO_DERIVATIVE)
        return values;
    for (int i = 0; i < row->n; i++) {
        const int cell[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        double point[AXES];
        for (int a = 0; a < AXES; a++)
            point[a] = lattice_position(probe->lattice, a, cell[a]);
        probe->view.near_interface(&probe->view, cell, point, &buffer[i]);
    }
    return buffer;
}
