#include "physics/bodies/body_slivers.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/bodies/body_walls.h"
#include "transport/balance.h"
#include "transport/rates.h"

#include <math.h>

/* The estimate from the faces' own coefficients can be twice too large. */
static const double CAUTION = 0.6;

/* The node's mass over that which would keep it stable, up to 1. */
static double stable_share(const Equation *equation, const Row *row, double step)
{
    double mass, links;
    balance_storage(equation, row, &mass);
    rates_conductance(equation, row, 0.5, &links);
    const double needed =
        step * (links + equation->wall_conductance[row->at]) / (0.9 * RUNGE_KUTTA_REACH);
    return needed > mass ? mass / needed : 1;
}

void body_slivers_damp(const Bodies *bodies, int component, double step, const double *from,
                       double *to)
{
    const BodyPart *part = &bodies->components[component];
    const CutNode *nodes = part->nodes.items;
    for (const CutNode *node = nodes; node < nodes + part->nodes.count; node++) {
        const Row row = row_of_node(&part->equation->grid->block, node->node);
        const double share = stable_share(part->equation, &row, step);
        if (share < 1)
            to[row.at] = from[row.at] + (to[row.at] - from[row.at]) * share;
    }
}

static void add_wall_velocity(const BodyPart *part, double step, double sign)
{
    const Equation *equation = part->equation;
    const CutNode *nodes = part->nodes.items;
    for (const CutNode *node = nodes; node < nodes + part->nodes.count; node++) {
        const Row row = row_of_node(&equation->grid->block, node->node);
        double velocity = body_walls_velocity(part, node);
        balance_drop_held(equation, &row, &velocity);
        if (!isnan(velocity))
            equation->values[row.at] += sign * (1 - stable_share(equation, &row, step)) * velocity;
    }
}

void body_slivers_follow_walls(Bodies *bodies, double step, double time)
{
    if (!bodies->motion.unsteady || !bodies->motion.moves)
        return;
    for (int c = 0; c < bodies->count; c++)
        add_wall_velocity(&bodies->components[c], step, -1);
    bodies_apply(bodies, time);
    for (int c = 0; c < bodies->count; c++)
        add_wall_velocity(&bodies->components[c], step, 1);
}

/* The viscous coefficient of a whole node over this one's. `loose` walls count as if they slipped.
 */
static double give_of(const BodyPart *part, const CutNode *node, bool loose)
{
    const Grid *grid = part->equation->grid;
    double whole = 0, own = 0;
    for (int side = 0; side < 2 * grid->block.dimensions; side++) {
        const int a = side_axis(side);
        const double link = grid_side_area(grid, side, node->node) *
                            grid->axis[a].inverse_gap[node->node[a] + side_is_upper(side)];
        whole += link;
        own += node->factor[side] * link;
    }
    const WallLink *links = part->links.items;
    for (size_t n = node->first; n < node->first + (size_t)node->count; n++)
        own += loose || entry_slips(part->laws[n].entry) ? part->laws[n].restraint
                                                         : wall_link_conductance(&links[n]);
    return own > 0 ? whole / own : 1;
}

void body_slivers_soften(const Bodies *bodies, int component, double *acceleration)
{
    const BodyPart *part = &bodies->components[component];
    const CutNode *nodes = part->nodes.items;
    for (const CutNode *node = nodes; node < nodes + part->nodes.count; node++) {
        const Row row = row_of_node(&part->equation->grid->block, node->node);
        double viscous, inverse_mass;
        balance_row(part->equation, TERM_DIFFUSION, &row, &viscous);
        balance_drop_held(part->equation, &row, &viscous);
        balance_inverse_storage(part->equation, &row, &inverse_mass);
        const double kept =
            lesser(2 * part->equation->open[row.at] * give_of(part, node, false), 1);
        acceleration[row.at] -= (1 - kept) * viscous * inverse_mass;
    }
}

void body_slivers_discount(const Bodies *bodies, int component, double *values)
{
    const BodyPart *part = &bodies->components[component];
    const CutNode *nodes = part->nodes.items;
    for (const CutNode *node = nodes; node < nodes + part->nodes.count; node++) {
        const ptrdiff_t at = cut_index(&part->field.cut, node->node);
        values[at] *= part->equation->open[at];
    }
}

double body_slivers_pinned_share(const BodyPart *part, const CutNode *node)
{
    return greater(1 - 2 * give_of(part, node, false), 0);
}

typedef struct {
    const Grid *cells;
    int axis;
    const double *yield; /* of each face, as a share of a whole one's */
    double *stiffness;
} Squeeze;

static double axis_weight(const Grid *cells, int axis, const Row *row, int i)
{
    const double width = cells->axis[axis].width[row->cell[axis] + (axis == 0 ? i : 0)];
    return 1 / (width * width);
}

static void add_yield_row(const void *context, const Row *row)
{
    const Squeeze *job = context;
    const double *lower = job->yield + row->at,
                 *upper = lower + job->cells->block.stride[job->axis];
    for (int i = 0; i < row->n; i++)
        job->stiffness[row->at + i] +=
            axis_weight(job->cells, job->axis, row, i) * (lower[i] + upper[i]);
}

static void invert_row(const void *context, const Row *row)
{
    const Squeeze *job = context;
    for (int i = 0; i < row->n; i++) {
        double whole = 0, *own = &job->stiffness[row->at + i];
        for (int a = 0; a < job->cells->block.dimensions; a++)
            whole += 2 * axis_weight(job->cells, a, row, i);
        *own = *own > 0 ? greater(CAUTION * whole / greater(*own, 1e-9 * whole), 1) : 0;
    }
}

/* A step cannot restrain the flow through a wall that slips, so that far less pressure stops it,
 * and a fluid may swell against half the resistance. */
static void yield_to_slip(const Bodies *bodies, double *stiffness)
{
    const Geometry *passage = bodies->setting->passage;
    const Block *block = &bodies->setting->cells.block;
    vector_combine(block, stiffness, 0.5, stiffness, 0, stiffness);
    for (const Facet *facet = passage->facets; facet < passage->facets + passage->facet_count;
         facet++)
        if (entry_slips(body_motion_entry(&bodies->motion, facet->region, facet->centre)))
            stiffness[row_of_node(block, facet->cell).at] = 0;
}

void body_slivers_stiffness(const Bodies *bodies, double *stiffness, double *work)
{
    const Grid *cells = &bodies->setting->cells;
    vector_fill(&cells->block, stiffness, 0);
    for (int c = 0; c < cells->block.dimensions; c++) {
        const BodyPart *part = &bodies->components[c];
        const CutNode *nodes = part->nodes.items;
        vector_copy(&part->equation->grid->block, work, part->equation->open);
        for (const CutNode *node = nodes; node < nodes + part->nodes.count; node++) {
            double *yield = work + cut_index(&part->field.cut, node->node);
            *yield *= *yield * give_of(part, node, bodies_are_loose(bodies));
        }
        halo_exchange(part->equation->stencil_halo, work);
        sweep(&cells->block, add_yield_row, &(Squeeze){cells, c, work, stiffness});
    }
    sweep(&cells->block, invert_row, &(Squeeze){cells, .stiffness = stiffness});
    if (bodies->motion.slips && !bodies->iterated)
        yield_to_slip(bodies, stiffness);
}
