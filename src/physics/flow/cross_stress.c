#include "physics/flow/cross_stress.h"

#include "base/numbers.h"

typedef struct {
    const Flow *flow;
    int component;
} Job;

static const double *plain_values(const Flow *flow, int component)
{
    return flow->bodies ? flow->bodies->components[component].continued.values
                        : flow->velocity.components[component].values;
}

/* Adds d(mu du_a/dx_c)/dx_a - d(mu du_a/dx_a)/dx_c, times the distance between the cells on either
 * side of the node. Beyond an open boundary the normal stress stays as it is. */
ALWAYS_INLINE void add_pair(const Flow *flow, int c, int a, const Row *row, double *restrict force)
{
    const Grid *cells = &flow->setting->cells;
    const ptrdiff_t sc = cells->block.stride[c], sa = cells->block.stride[a];
    const double *u = plain_values(flow, a) + row->at, *centre = flow->viscosity_at + row->at;
    const double *seam = viscosity_across(flow->rheology, c, a) + row->at;
    const double *opening = cells->axis[c].opening + row->cell[c];
    const double *inverse = cells->axis[a].inverse_measure + row->cell[a];
    const double *girth = cells->axis[a].girth + row->cell[a];
    const double lower = girth[0], upper = girth[1]; /* x is never radial */
    const int n = row->n;
    const double open_across = *opening, inverse_across = *inverse;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double shear = upper * seam[i + sa] * (u[i + sa] - u[i + sa - sc]) -
                             lower * seam[i] * (u[i] - u[i - sc]);
        const double normal = centre[i] * (upper * u[i + sa] - lower * u[i]) -
                              centre[i - sc] * (upper * u[i + sa - sc] - lower * u[i - sc]);
        const double open = c == 0 ? opening[i] : open_across;
        force[i] += (shear - (open > 0 ? normal : 0)) * (a == 0 ? inverse[i] : inverse_across);
    }
}

/* What the hoop stress adds: -(v/r) dmu/dr, times the same distance. */
static void add_hoop(const Flow *flow, int c, const Row *row, double *force)
{
    const Grid *cells = &flow->setting->cells;
    const Axis *y = &cells->axis[c];
    if (!y->radial || y->opening[row->cell[c]] == 0)
        return;
    const double *v = flow->velocity.components[c].values + row->at;
    const double *outer = flow->viscosity_at + row->at, *inner = outer - cells->block.stride[c];
    for (int i = 0; i < row->n; i++)
        force[i] -= (outer[i] - inner[i]) * v[i] / y->face[row->cell[c]];
}

ALWAYS_INLINE void scale_to_volume(const Flow *flow, int c, const Row *row, double *restrict force)
{
    const Equation *component = &flow->velocity.components[c];
    const double *inverse_gap = flow->setting->cells.axis[c].inverse_gap + row->cell[c];
    const double *width = component->grid->axis[0].measure + row->cell[0];
    const double section = grid_section(component->grid, 0, row->cell), across = *inverse_gap;
    const int n = row->n;
    for (int i = 0; i < n; i++)
        force[i] *= section * width[i] * (c == 0 ? inverse_gap[i] : across);
    for (int i = 0; component->open && i < n; i++)
        force[i] *= component->open[row->at + i];
}

/* The component is a constant, so that the loops become vectors. */
ALWAYS_INLINE void component_row(const Flow *flow, int c, const Row *row, double *force)
{
    for (int i = 0; i < row->n; i++)
        force[i] = 0;
#pragma GCC unroll 3
    for (int a = 0; a < AXES; a++)
        if (a != c && a < flow->velocity.count)
            add_pair(flow, c, a, row, force);
    add_hoop(flow, c, row, force);
    scale_to_volume(flow, c, row, force);
}

void cross_stress_row(const Flow *flow, int component, const Row *row, double *force)
{
    if (component == 0)
        component_row(flow, 0, row, force);
    else if (component == 1)
        component_row(flow, 1, row, force);
    else
        component_row(flow, 2, row, force);
}

static void whole_row(const void *context, const Row *row)
{
    const Job *job = context;
    cross_stress_row(job->flow, job->component, row,
                     job->flow->cross_stress[job->component] + row->at);
}

/* The cross stress of a unit viscosity on each side of a node's volume. */
static void find_strains(const Flow *flow, int c, const int node[AXES], double strains[SIDES])
{
    const Grid *cells = &flow->setting->cells;
    const ptrdiff_t sc = cells->block.stride[c], at = row_of_node(&cells->block, node).at;
    for (int a = 0; a < flow->velocity.count; a++) {
        const ptrdiff_t sa = cells->block.stride[a];
        const double *girth = cells->axis[a].girth + node[a];
        for (int upper = 0; a != c && upper < 2; upper++) {
            const double *seam = plain_values(flow, a) + at + upper * sa;
            const double *cell = plain_values(flow, a) + at - !upper * sc;
            strains[side_of(a, upper)] = (*seam - seam[-sc]) * cells->axis[c].inverse_gap[node[c]];
            if (cells->axis[c].opening[node[c]] > 0)
                strains[side_of(c, upper)] -= (girth[1] * cell[sa] - girth[0] * *cell) *
                                              cells->axis[a].inverse_measure[node[a]];
        }
    }
}

/* What the offsets of two neighbours' centroids add. Both find the same, which conserves momentum.
 */
static double strain_off_line(const Flow *flow, int c, const int node[AXES],
                              const double strains[SIDES], const int next[AXES])
{
    const CutGrid *cut = &flow->bodies->components[c].field.cut;
    double theirs[SIDES] = {0}, sum = 0;
    find_strains(flow, c, next, theirs);
    for (int side = 0; side < 2 * flow->velocity.count; side++) {
        const int a = side_axis(side);
        sum +=
            (cut_offset(cut, a, cut_index(cut, next)) - cut_offset(cut, a, cut_index(cut, node))) *
            (strains[side] + theirs[side]) / 4;
    }
    return sum;
}

/* What a unit viscosity brings a node through each side. It is taken along the very links of the
 * component's diffusion, from centroid to centroid, so that the two cancel in a rigid rotation. */
static void find_pulls(const Flow *flow, int c, const CutNode *node, double pulls[SIDES])
{
    const CutGrid *cut = &flow->bodies->components[c].field.cut;
    double strains[SIDES] = {0};
    find_strains(flow, c, node->node, strains);
    for (int side = 0; side < 2 * flow->velocity.count; side++) {
        const int a = side_axis(side), sign = side_sign(side);
        const double inverse_gap = cut->grid->axis[a].inverse_gap[node->node[a] + (sign > 0)];
        int next[AXES] = {node->node[0], node->node[1], node->node[2]};
        next[a] += sign;
        double strain = sign * strains[side];
        if (node->factor[side] > 0 && cut_has_node(cut, a, next[a]))
            strain += inverse_gap * strain_off_line(flow, c, node->node, strains, next);
        pulls[side] =
            node->factor[side] > 0
                ? node->factor[side] * grid_side_area(cut->grid, side, node->node) * strain
                : 0;
    }
}

/* The pulls add up to nothing round a volume, so the wall has what the open sides lack. */
static double cut_gain(const Flow *flow, int c, const CutNode *node)
{
    const Row row = row_of_node(&flow->velocity.grids[c].block, node->node);
    const double own = bodies_viscosity(flow->bodies, c, row.at);
    double pulls[SIDES], gain = 0;
    add_hoop(flow, c, &row, &gain);
    scale_to_volume(flow, c, &row, &gain);
    find_pulls(flow, c, node, pulls);
    for (int side = 0; side < 2 * flow->velocity.count; side++)
        gain += (viscosity_at_side(flow->rheology, c, side, row.at) - own) * pulls[side];
    return gain;
}

double cross_stress_to_wall(const Flow *flow, int component, const CutNode *node)
{
    if (!flow->cross_stress[component])
        return 0;
    double pulls[SIDES], sum = 0;
    find_pulls(flow, component, node, pulls);
    for (int side = 0; side < 2 * flow->velocity.count; side++)
        sum += pulls[side];
    const ptrdiff_t at = row_of_node(&flow->velocity.grids[component].block, node->node).at;
    return sum * bodies_viscosity(flow->bodies, component, at);
}

void cross_stress_update(Flow *flow)
{
    if (!flow->rheology)
        return;
    for (int c = 0; c < flow->velocity.count; c++)
        flow->setting->fields.view(flow->setting->fields.owner, FIELD_U + c);
    for (int c = 0; c < flow->velocity.count; c++) {
        sweep(&flow->velocity.grids[c].block, whole_row, &(Job){flow, c});
        const BodyPart *part = flow->bodies ? &flow->bodies->components[c] : NULL;
        for (size_t n = 0; part && n < part->nodes.count; n++) {
            const CutNode *node = (const CutNode *)part->nodes.items + n;
            flow->cross_stress[c][cut_index(&part->field.cut, node->node)] =
                cut_gain(flow, c, node);
        }
    }
}
