#include "transport/rates.h"

#include "base/numbers.h"
#include "transport/balance.h"

static void uniform_conductance(const Equation *equation, double diffusivity, const Row *row,
                                double *sum)
{
    const Axis *x = equation->grid->axis, *y = x + 1, *z = x + 2;
    const int j = row->cell[1], k = row->cell[2];
    const double *opening = x->opening + row->cell[0], *width = x->measure + row->cell[0];
    const double along = diffusivity * y->measure[j] * z->measure[k];
    const double across = diffusivity * (z->measure[k] * (y->opening[j] + y->opening[j + 1]) +
                                         y->measure[j] * (z->opening[k] + z->opening[k + 1]));
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        sum[i] = along * (opening[i] + opening[i + 1]) + across * width[i];
}

static void linked_conductance(const Equation *equation, const Row *row, double *sum)
{
    const Block *block = &equation->grid->block;
    for (int i = 0; i < row->n; i++)
        sum[i] = 0;
    for (int a = 0; a < block->dimensions; a++) {
        const double *lower = equation->link[a] + row->at, *upper = lower + block->stride[a];
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            sum[i] += lower[i] + upper[i];
    }
}

void rates_conductance(const Equation *equation, const Row *row, double edge_share, double *sum)
{
    if (equation->link[0])
        linked_conductance(equation, row, sum);
    else
        uniform_conductance(equation, equation->diffusivity, row, sum);
    for (int i = 0; equation->leak && i < row->n; i++)
        sum[i] += edge_share * equation->leak[row->at + i];
    for (const Edge *edge = equation->edges; edge < equation->edges + SIDES; edge++) {
        const Contact contact = edge_contact(edge, row);
        for (int i = 0; i < contact.count; i++)
            sum[contact.first + i] +=
                edge_share * edge->area[contact.face + i] * edge->conductance[contact.face + i];
    }
}

double rates_link(const Equation *equation, int axis, const int cell[AXES])
{
    const Grid *grid = equation->grid;
    if (equation->link[axis])
        return equation->link[axis][row_of_node(&grid->block, cell).at];
    return equation->diffusivity * grid->axis[axis].opening[cell[axis]] *
           grid_section(grid, axis, cell);
}

void rates_outflow(const Equation *equation, const Row *row, double *outflow)
{
    const double *carried = equation_carried_capacity(equation);
    const double capacity = carried ? 1 : equation->capacity;
    for (int i = 0; i < row->n; i++)
        outflow[i] = 0;
    for (int a = 0; equation->carrier && a < equation->grid->block.dimensions; a++) {
        FacePair flux;
        carrier_flux_pair(equation->carrier, equation->grid, a, row, &flux);
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            outflow[i] += capacity * (greater(flux.upper[i], 0) + greater(-flux.lower[i], 0));
    }
    for (int i = 0; carried && i < row->n; i++)
        outflow[i] *= carried[row->at + i];
    for (int i = 0; equation->heft && i < row->n; i++)
        outflow[i] *= equation->heft[row->at + i];
}

void rates_diagonal(const Equation *equation, const Row *row, double *diagonal)
{
    double outflow[ROW_MAX];
    rates_conductance(equation, row, 1, diagonal);
    rates_outflow(equation, row, outflow);
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        diagonal[i] += outflow[i];
    for (int i = 0; equation->open && i < row->n; i++)
        diagonal[i] += greater(equation->wall_conductance[row->at + i], 0);
}

enum { SAFE, STABLE, DIFFUSIVE, RATES };

/* A velocity's node there is damped as it needs (body_slivers.h). */
static bool is_beside_body(const Equation *equation, const Row *row, int i)
{
    const Grid *grid = equation->grid;
    const double *open = equation->open + row->at + i;
    bool beside = *open < 1 || equation->wall_conductance[row->at + i] != 0;
    for (int a = 0; a < grid->block.dimensions; a++) {
        const double *width = grid->axis[a].width + row->cell[a] + (a == 0 ? i : 0);
        const ptrdiff_t s = grid->block.stride[a];
        beside |= (width[-1] > 0 && open[-s] < 1) || (width[1] > 0 && open[s] < 1);
    }
    return beside;
}

/* A partly filled cell takes the step of a whole one (slivers.h). */
static void inverse_whole_storage(const Equation *equation, const Row *row, double *inverse)
{
    balance_inverse_storage(equation, row, inverse);
    balance_drop_held(equation, row, inverse);
    for (int i = 0; equation->open && i < row->n; i++)
        inverse[i] *= equation->convected_share && is_beside_body(equation, row, i)
                          ? 0
                          : equation->open[row->at + i];
}

/* A link to the boundary enters Gershgorin's bound once, and any other twice. */
static const double EDGE_SHARE = 0.5;

static void explicit_row(const void *context, const Row *row)
{
    const Equation *equation = context;
    double rate[RATES][ROW_MAX], outflow[ROW_MAX], inverse[ROW_MAX];
    rates_conductance(equation, row, 1, rate[SAFE]);
    rates_conductance(equation, row, EDGE_SHARE, rate[DIFFUSIVE]);
    rates_outflow(equation, row, outflow);
    inverse_whole_storage(equation, row, inverse);
    const double safe = 1 / convection_safe_courant(equation->convection);
    const double stable = 1 / convection_stable_courant(equation->convection);
    const double reach = equation->carrier ? 1 / RUNGE_KUTTA_REACH : 1;
#pragma omp simd
    for (int i = 0; i < row->n; i++) {
        rate[SAFE][i] = (rate[SAFE][i] + safe * outflow[i]) * inverse[i];
        rate[STABLE][i] = (reach * rate[DIFFUSIVE][i] + stable * outflow[i]) * inverse[i];
        rate[DIFFUSIVE][i] *= inverse[i];
    }
    for (int r = 0; r < RATES; r++)
        tally_peak(&row->tallies[r], rate[r], row->n);
}

ExplicitRates rates_explicit(const Equation *equation)
{
    Tally tallies[RATES];
    sweep_reduce(&equation->grid->block, explicit_row, equation, tallies, RATES);
    return (ExplicitRates){tallies[SAFE].peak, tallies[STABLE].peak, tallies[DIFFUSIVE].peak};
}

typedef struct {
    const Equation *equation;
    double once;
} Diffusion;

static void diffusive_row(const void *context, const Row *row)
{
    const Diffusion *job = context;
    const int n = row->n;
    double rate[ROW_MAX], inverse[ROW_MAX], links[ROW_MAX], uniform[ROW_MAX];
    rates_conductance(job->equation, row, EDGE_SHARE, rate);
    if (job->once > 0) {
        linked_conductance(job->equation, row, links);
        uniform_conductance(job->equation, job->once, row, uniform);
        for (int i = 0; i < n; i++)
            rate[i] += links[i] - uniform[i];
    }
    inverse_whole_storage(job->equation, row, inverse);
    for (int i = 0; i < n; i++)
        rate[i] *= inverse[i];
    tally_peak(row->tallies, rate, n);
}

double rates_diffusive(const Equation *equation, double once)
{
    Tally rate;
    sweep_reduce(&equation->grid->block, diffusive_row, &(Diffusion){equation, once}, &rate, 1);
    return rate.peak;
}

ExplicitRates rates_greater(ExplicitRates a, ExplicitRates b)
{
    return (ExplicitRates){greater(a.safe, b.safe), greater(a.stable, b.stable),
                           greater(a.diffusive, b.diffusive)};
}
