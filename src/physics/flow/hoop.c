#include "physics/flow/hoop.h"

void hoop_create(Velocity *velocity, Arena *arena)
{
    for (int c = RADIAL; velocity_is_axisymmetric(velocity) && c < velocity->total; c++)
        velocity->components[c].leak = block_field(&velocity->grids[c].block, arena);
}

typedef struct {
    const Equation *component;
    const double *viscosity_at;
} Job;

/* A node on an open boundary has the outflow of a source, d(r v)/dr = 0, beyond it. */
static void radial_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Equation *v = job->component;
    const Axis *x = v->grid->axis, *y = x + 1;
    const int j = row->cell[1];
    const double inner = y->opening[j] > 0 ? y->girth[j] : 2 * y->girth[j];
    const double outer = y->opening[j + 1] > 0 ? y->girth[j + 1] : 2 * y->girth[j + 1];
    const double *cells = job->viscosity_at;
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const double viscosity =
            cells ? (cells[at] + cells[at - v->grid->block.stride[RADIAL]]) / 2 : v->diffusivity;
        const double ring = y->node[j] > 0 ? viscosity * (outer - inner) / y->node[j] : 0;
        v->leak[at] = (v->open ? v->open[at] : 1) * ring * x->measure[row->cell[0] + i];
    }
}

static double radial_link(const Equation *w, int i, int face)
{
    const Grid *grid = w->grid;
    return w->link[RADIAL]
               ? w->link[RADIAL][block_index(&grid->block, i, face, 0)]
               : w->diffusivity * grid->axis[RADIAL].opening[face] * grid->axis[0].measure[i];
}

/* The leak takes back what the links would give to rigid rotation. That leaves a torque of
 * link*(r w' - r' w) between neighbours, which conserves angular momentum. */
static void swirl_row(const void *context, const Row *row)
{
    const Equation *w = ((const Job *)context)->component;
    const int j = row->cell[1];
    const double *radius = w->grid->axis[RADIAL].node + j;
    double *leak = w->leak + row->at;
    for (int i = 0; i < row->n; i++)
        leak[i] = 0;
    for (int upper = 0; upper < 2; upper++) {
        const double spread = (radius[upper ? 1 : -1] - *radius) / *radius;
        for (int i = 0; i < row->n; i++)
            leak[i] += spread * radial_link(w, row->cell[0] + i, j + upper);
        const Edge *edge = &w->edges[side_of(RADIAL, upper)];
        const Contact contact = edge_contact(edge, row);
        for (size_t i = 0, face = contact.face; i < (size_t)contact.count; i++, face++)
            if (edge->weight[face] == 0)
                leak[i] += spread * edge->area[face] * edge->conductance[face];
    }
}

void hoop_update(Velocity *velocity, const double *viscosity_at)
{
    for (int c = RADIAL; velocity_is_axisymmetric(velocity) && c < velocity->total; c++)
        sweep(&velocity->grids[c].block, c == SWIRL ? swirl_row : radial_row,
              &(Job){&velocity->components[c], viscosity_at});
}

void hoop_set_stress(Equation *swirl, int side, size_t face, double viscosity, double stress,
                     double friction)
{
    Edge *edge = &swirl->edges[side];
    const Axis *y = &swirl->grid->axis[RADIAL];
    const double lever = (side_is_upper(side) ? y->to : y->from) / y->node[edge->box.low[RADIAL]];
    edge_set_flux(edge, face, viscosity, stress * lever, friction * lever);
    edge->weight[face] *= lever;
    edge->conductance[face] *= lever;
}
