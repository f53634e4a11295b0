#include "physics/flow/drag_step.h"

#include "base/numbers.h"

/* A drag that acts within this share of the run is not resolved. */
static const double SHORTEST_RESOLVED = 1e-3;

/* A force that answers to the other components more than this, as a share of the drag, would be
 * unstable if extrapolated. Forchheimer's never does. */
static const double MOST_COUPLING = 0.5;

/* The time, as a share of a stage, of the push that a node under drag ends up feeling. */
static double felt_time(double z)
{
    return z < 1e-3 ? 0.5 + z / 12 : -1 / expm1(-z) - 1 / z;
}

/* The formula's slope by its own component, and the sum of the sizes of those by the others. */
static void force_slopes(const Flow *flow, int component, const Row *row, double *own,
                         double *others)
{
    const Source *force = &flow->forces[component];
    double unshifted[ROW_MAX], slope[ROW_MAX];
    for (int i = 0; i < row->n; i++)
        own[i] = others[i] = 0;
    if (!force->uses_fields)
        return;
    /* This takes out the materials' drag, which is in the source too. */
    source_slope_row(force, NO_FIELD, flow->drag->shift, row, unshifted);
    for (int c = 0; c < flow->velocity.total; c++) {
        source_slope_row(force, FIELD_U + c, flow->drag->shift, row, slope);
        for (int i = 0; i < row->n; i++) {
            own[i] += c == component ? slope[i] - unshifted[i] : 0;
            others[i] += c == component ? 0 : fabs(slope[i] - unshifted[i]);
        }
    }
}

/* Under a stiff drag the velocity has no memory, so only the last stage extrapolates, and to its
 * end. It does not where the drag leaps, as in freezing. All fading costs third-order errors. */
static void extrapolated_share(const Flow *flow, DragStage stage, const Row *row,
                               const double *rate, double *share)
{
    const double *earlier = flow->drag->earlier_slope[stage.component] + row->at;
    double own[ROW_MAX], others[ROW_MAX];
    if (stage.last)
        force_slopes(flow, stage.component, row, own, others);
    for (int i = 0; i < row->n; i++) {
        const double stiffness = stage.step * greater(rate[i], earlier[i]);
        const double change = stage.step * fabs(rate[i] - earlier[i]);
        const double leap = 4 * change / (1 + stage.step * lesser(rate[i], earlier[i]));
        share[i] = stage.last && others[i] <= MOST_COUPLING * flow->density * rate[i]
                       ? 2 * felt_time(stage.length * rate[i]) / (1 + leap * leap)
                       : 1 / (1 + stiffness * stiffness);
    }
}

/* The slope is that of the stage before, so that the drag's own change drops out of what is
 * extrapolated. */
void drag_temper_row(const Flow *flow, DragStage stage, const Row *row, const double *terms,
                     const double *earlier, double *tempered, double *inverse_storage)
{
    const int c = stage.component;
    const Equation *component = &flow->velocity.components[c];
    const double *u = component->values + row->at;
    double *earlier_slope = flow->drag->earlier_slope[c] + row->at;
    double *earlier_u = flow->drag->earlier_velocity[c] + row->at;
    double *mobility = drag_mobility(flow, c) + row->at;
    double rate[ROW_MAX], storage[ROW_MAX], share[ROW_MAX];
    drag_slope_row(component, row, rate);
    for (int i = 0; i < row->n; i++)
        rate[i] /= flow->density;
    balance_storage(component, row, storage);
    extrapolated_share(flow, stage, row, rate, share);
    for (int i = 0; i < row->n; i++) {
        const double change =
            earlier[i] - terms[i] + storage[i] * earlier_slope[i] * (earlier_u[i] - u[i]);
        tempered[i] = stage.first ? terms[i] : terms[i] + share[i] * change;
        earlier_slope[i] = rate[i];
        earlier_u[i] = u[i];
        const double z = stage.length * rate[i];
        mobility[i] = z > 40 ? 1 / z : z > 0 ? -expm1(-z) / z : 1;
        inverse_storage[i] *= mobility[i];
    }
}

typedef struct {
    const Flow *flow;
    int component;
} Job;

static void inertia_row(const void *context, const Row *row)
{
    const Job *job = context;
    const double *mobility = drag_mobility(job->flow, job->component);
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        job->flow->drag->inertia[at] = job->flow->density / mobility[at];
}

DragLoan drag_lend_inertia(Flow *flow, int component)
{
    Equation *equation = &flow->velocity.components[component];
    const DragLoan loan = {equation->source_slope, equation->decay_at};
    if (!flow->drag)
        return loan;
    sweep(&equation->grid->block, inertia_row, &(Job){flow, component});
    equation->capacity_at = flow->drag->inertia;
    equation->source_slope = 0;
    equation->decay_at = NULL;
    return loan;
}

void drag_return_inertia(Flow *flow, int component, DragLoan loan)
{
    Equation *equation = &flow->velocity.components[component];
    equation->capacity_at = NULL;
    equation->source_slope = loan.slope;
    equation->decay_at = loan.decay_at;
}

enum { DISSIPATION, ENERGY, WORKS };

static void work_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Equation *component = &job->flow->velocity.components[job->component];
    const double *u = component->values + row->at;
    double slope[ROW_MAX], energy[ROW_MAX];
    drag_slope_row(component, row, slope);
    balance_storage(component, row, energy);
    for (int i = 0; i < row->n; i++)
        energy[i] *= u[i] * u[i];
    tally_add_products(&row->tallies[DISSIPATION], slope, energy, row->n);
    tally_add(&row->tallies[ENERGY], energy, row->n);
}

/* The drag that counts is that through which the fluid moves, and not that of a still plug. */
void drag_time_pressure(Flow *flow, double length)
{
    double works[WORKS] = {0};
    for (int c = 0; c < flow->velocity.total; c++) {
        Tally sums[WORKS];
        sweep_reduce(&flow->velocity.components[c].grid->block, work_row, &(Job){flow, c}, sums,
                     WORKS);
        for (int w = 0; w < WORKS; w++)
            works[w] += tally_sum(&sums[w]);
    }
    const double slope = works[ENERGY] > 0 ? works[DISSIPATION] / works[ENERGY] : 0;
    flow->drag->pressure_lead = felt_time(length * slope / flow->density) - 0.5;
}

static void strength_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Equation *component = &job->flow->velocity.components[job->component];
    double force[ROW_MAX];
    drag_slope_row(component, row, force);
    for (int i = 0; i < row->n; i++)
        force[i] *= fabs(component->values[row->at + i]);
    balance_drop_held(component, row, force);
    tally_peak(row->tallies, force, row->n);
}

/* The slopes that stay explicit: one that pushes its own component on, and those by the others, as
 * far as they exceed the drag. These count twice, as a rotation's errors add up. */
static void explicit_slope_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Source *force = &job->flow->forces[job->component];
    double own[ROW_MAX], others[ROW_MAX], slope[ROW_MAX];
    force_slopes(job->flow, job->component, row, own, others);
    for (int i = 0; i < row->n; i++) {
        own[i] += force->equation->source_slope;
        slope[i] = greater(own[i], 0) + 2 * greater(others[i] + lesser(own[i], 0), 0);
    }
    balance_drop_held(force->equation, row, slope);
    tally_peak(row->tallies, slope, row->n);
}

static double peak_rate(Flow *flow, RowKernel *kernel)
{
    double peak = 0;
    for (int c = 0; c < flow->velocity.total; c++) {
        Tally tally;
        sweep_reduce(&flow->velocity.components[c].grid->block, kernel, &(Job){flow, c}, &tally, 1);
        peak = greater(peak, tally.peak);
    }
    return peak / flow->density;
}

/* Steps longer than the drag takes to change the flow are left to the solution's curvature. */
StepWish drag_wish(Flow *flow, double time)
{
    StepWish wish = {.accurate = INFINITY};
    flow_update_forces(flow, time);
    const double deceleration = peak_rate(flow, strength_row);
    if (deceleration > 0)
        wish.accurate = greater(STEP_OF_SOURCE * velocity_peak(&flow->velocity) / deceleration,
                                SHORTEST_RESOLVED * flow->setting->spec->time.end);
    wish.longest = 2 * STEP_OF_SOURCE / peak_rate(flow, explicit_slope_row);
    return wish;
}
