#include "physics/materials/enthalpy_balance.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/materials/heat_fields.h"
#include "transport/explicit.h"
#include "transport/rates.h"

#include <float.h>
#include <math.h>

/* With its true slope a melting cell holds its temperature and shields those behind it, so that a
 * front would move one cell an iteration. The matrix therefore spreads latent heat over a `width`
 * of T: at first a share of T's range, then a share of what melting cells last had to absorb. That
 * lets heat in about as deep as the front has yet to go, and vanishes as the iteration converges.
 */
static const double FIRST_WIDTH = 0.01, NEXT_WIDTH = 0.25;

/* Storage that outweighs a cell's links by this much holds its temperature well enough. */
static const double STIFFEST = 1e4;

/* Latent heat that the matrix carries out of a cell is a negative sink in the next, of which
 * multigrid bears about as much as that cell's other terms. */
static const double MOST_CARRIED = 2;

/* A correction that leaves a steep branch of the curve may move T this much further than meant. */
static const double OVERSHOOT = 1.5;

/* A front that no melting cell holds in place can leap many cells, and the iteration then cycles.
 * After this many phase changes without progress, corrections are cut short where they take a cell
 * into melting, and more strictly each time. In the limit that follows the curves kink by kink,
 * which cannot cycle (Katzenelson's method). The changes of melting cells are damped as much, since
 * a conductivity that follows the liquid fraction is not in the matrix, and can make them swing. */
enum { PATIENCE = 4, MOST_RESTRAINT = 256 };

void enthalpy_complete(Enthalpy *enthalpy)
{
    equation_complete(enthalpy->heat);
    if (enthalpy_flows_apart(enthalpy))
        heat_field_fill_flowing(enthalpy);
    else if (enthalpy->stored.carrier)
        heat_field_fill(enthalpy->heat, enthalpy, FIELD_ENTHALPY, enthalpy->stored.values);
}

typedef struct {
    const Enthalpy *enthalpy;
    double anchor_weight;
    const double *anchor;
    double *result;
} Update;

static void update_row(const void *context, const Row *row)
{
    const Update *job = context;
    const Equation *heat = job->enthalpy->heat;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const double advanced = job->enthalpy->stored.values[at] +
                                heat->capacity_at[at] * (job->result[at] - heat->values[at]);
        job->result[at] =
            job->anchor ? advanced + job->anchor_weight * (job->anchor[at] - advanced) : advanced;
    }
}

/* What would warm a cell at its present capacity goes into H. */
void enthalpy_explicit_update(Enthalpy *enthalpy, double step, double anchor_weight,
                              const double *anchor, double *result)
{
    enthalpy_complete(enthalpy);
    explicit_update(enthalpy->heat, step, 0, NULL, result, enthalpy->setting->work.residual);
    sweep(&enthalpy->heat->grid->block, update_row,
          &(Update){enthalpy, anchor_weight, anchor, result});
}

typedef struct {
    const Enthalpy *enthalpy;
    double rate;
    const double *base;
    double drop; /* of T at the front, for a steady balance */
} Storage;

/* What a cell's balance loses for each unit of its own H. */
static void turnover(const Storage *job, const Row *row, double *loss)
{
    double volume[ROW_MAX];
    balance_storage(&job->enthalpy->stored, row, volume);
    rates_outflow(&job->enthalpy->stored, row, loss);
    for (int i = 0; i < row->n; i++)
        loss[i] += job->rate * volume[i];
}

static void accumulation(const Storage *job, const Row *row, double *gain)
{
    const double *stored = job->enthalpy->stored.values + row->at;
    balance_storage(&job->enthalpy->stored, row, gain);
    for (int i = 0; i < row->n; i++)
        gain[i] *= job->base ? job->rate * (stored[i] - job->base[row->at + i]) : 0;
}

static void storage_row(const void *context, const Row *row)
{
    const Storage *job = context;
    double *residual = job->enthalpy->setting->work.residual + row->at, gain[ROW_MAX];
    accumulation(job, row, gain);
    for (int i = 0; i < row->n; i++)
        residual[i] -= gain[i];
}

enum { LOAD, FLOOR, NORMS };

static void measure_row(const void *context, const Row *row)
{
    const Storage *job = context;
    const Equation *heat = job->enthalpy->heat;
    const double *stored = job->enthalpy->stored.values + row->at;
    double size[ROW_MAX], links[ROW_MAX];
    accumulation(job, row, size);
    tally_add_products(&row->tallies[LOAD], size, size, row->n);
    turnover(job, row, size);
    rates_conductance(heat, row, 1, links);
    /* The last bit of H shows in T, and so in conduction. */
    for (int i = 0; i < row->n; i++)
        size[i] = (size[i] + links[i] / heat->capacity_at[row->at + i]) * stored[i];
    tally_add_products(&row->tallies[FLOOR], size, size, row->n);
}

Defect enthalpy_residual(Enthalpy *enthalpy, double rate, const double *base)
{
    Equation *heat = enthalpy->heat;
    const Storage job = {.enthalpy = enthalpy, .rate = rate, .base = base};
    const Balance balance = {.terms = ALL_TERMS,
                             .base = base ? heat->values : NULL,
                             .add_term = storage_row,
                             .owner = &job};
    enthalpy_complete(enthalpy);
    Defect defect = implicit_residual(heat, &balance, true, enthalpy->setting->work.residual);
    Tally norms[NORMS];
    sweep_reduce(&heat->grid->block, measure_row, &job, norms, NORMS);
    defect.load += sqrt(tally_sum(&norms[LOAD]));
    defect.floor += 2 * DBL_EPSILON * sqrt(tally_sum(&norms[FLOOR]));
    return defect;
}

static void slope_row(const void *context, const Row *row)
{
    const Storage *job = context;
    const Enthalpy *enthalpy = job->enthalpy;
    double loss[ROW_MAX], links[ROW_MAX], outflow[ROW_MAX];
    rates_outflow(&enthalpy->stored, row, outflow);
    turnover(job, row, loss);
    rates_conductance(enthalpy->heat, row, 1, links);
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const MixturePoint point = mixture_at(&enthalpy->mixture, at, enthalpy->heat->values[at]);
        const double progress = mixture_progress(point, enthalpy->stored.values[at]);
        double latent = progress > 0 && progress < 1 ? INFINITY : point.latent_slope;
        /* Where H has no balance of its own, it follows T. */
        const double width =
            loss[i] > 0 ? enthalpy->search.width : greater(enthalpy->search.width, job->drop);
        latent = lesser(latent, point.latent / width);
        if (loss[i] > 0 && links[i] > 0)
            latent = lesser(latent, STIFFEST * links[i] / loss[i]);
        if (outflow[i] > 0 && !enthalpy->moving.molten)
            latent = lesser(latent, MOST_CARRIED * (links[i] / outflow[i] + point.capacity));
        enthalpy->slope[at] = point.capacity + latent;
        if (!enthalpy_flows_apart(enthalpy))
            continue;
        const MixturePoint moving = mixture_at(&enthalpy->moving, at, enthalpy->heat->values[at]);
        enthalpy->flowing_slope[at] =
            moving.capacity + (moving.latent > 0 ? latent * moving.latent / point.latent : 0);
    }
}

static double temperature_scale(Equation *heat)
{
    equation_complete(heat);
    const Range range = vector_range_with_boundaries(&heat->grid->block, heat->values);
    return range.most > range.least ? range.most - range.least : 1;
}

void enthalpy_linearise(Enthalpy *enthalpy, Implicit *implicit, double rate)
{
    Equation *heat = enthalpy->heat;
    if (enthalpy->search.width == 0)
        enthalpy->search.width = FIRST_WIDTH * temperature_scale(heat);
    const Storage job = {enthalpy, rate, .drop = rate > 0 ? 0 : enthalpy_front_drop(enthalpy)};
    sweep(&heat->grid->block, slope_row, &job);
    double *sensible = heat->capacity_at, *flowing = heat->carried_slope;
    if (heat->carrier)
        heat_field_extend(heat, enthalpy_flows_apart(enthalpy) ? enthalpy->flowing_slope
                                                               : enthalpy->slope);
    heat->capacity_at = enthalpy->slope;
    heat->carried_slope = enthalpy_flows_apart(enthalpy) ? enthalpy->flowing_slope : NULL;
    implicit_update(implicit, rate, true);
    heat->capacity_at = sensible;
    heat->carried_slope = flowing;
}

typedef struct {
    const Enthalpy *enthalpy;
    double slack; /* how far T may go past the start of melting or freezing */
} Restraint;

static void excess_row(const void *context, const Row *row)
{
    const Restraint *job = context;
    const Enthalpy *enthalpy = job->enthalpy;
    double excess[ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const double change = enthalpy->setting->work.correction[at];
        const double room =
            mixture_room(&enthalpy->mixture, at, enthalpy->heat->values[at], change);
        excess[i] = fabs(change) / (room + job->slack);
    }
    tally_peak(row->tallies, excess, row->n);
}

static void watch_for_cycles(Enthalpy *enthalpy, double residual)
{
    EnthalpySearch *search = &enthalpy->search;
    if (search->best == 0 || residual < search->best / 2) {
        search->best = residual;
        search->stalls = 0;
    }
    if (search->stalls < PATIENCE + 2 * search->restraint)
        return;
    search->restraint = lesser(greater(2 * search->restraint, 1), MOST_RESTRAINT);
    search->best = residual;
    search->stalls = 0;
}

static void restrain(Enthalpy *enthalpy)
{
    const Block *block = &enthalpy->heat->grid->block;
    double *correction = enthalpy->setting->work.correction;
    const Restraint job = {enthalpy,
                           enthalpy_front_drop(enthalpy) / (2 * enthalpy->search.restraint)};
    if (job.slack == 0)
        return;
    Tally excess;
    sweep_reduce(block, excess_row, &job, &excess, 1);
    if (excess.peak > 1)
        vector_combine(block, correction, 1 / excess.peak, correction, 0, correction);
}

enum { ABSORBED, SWITCHED, OUTCOMES };

static void project_row(const void *context, const Row *row)
{
    const Enthalpy *enthalpy = context;
    const Mixture *mixture = &enthalpy->mixture;
    const double damping = 1 / greater(enthalpy->search.restraint, 1);
    double outcome[OUTCOMES][ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const double change = enthalpy->setting->work.correction[at];
        const double before = enthalpy->heat->values[at], meant = before + change;
        const MixturePoint from = mixture_at(mixture, at, before);
        const double share = enthalpy->slope[at] > from.capacity ? damping : 1;
        double stored = enthalpy->stored.values[at] + share * enthalpy->slope[at] * change;
        double after = mixture_temperature(mixture, at, stored, isnan(meant) ? before : meant);
        const double noise = 1e-13 * (fabs(before) + fabs(stored) / from.capacity);
        const bool overshoots = fabs(after - before) > OVERSHOOT * fabs(change) + noise;
        after = overshoots ? meant : after;
        const MixturePoint to = mixture_at(mixture, at, after);
        if (overshoots)
            stored = to.enthalpy + (change > 0 ? to.jump : 0);
        enthalpy->stored.values[at] = stored;
        enthalpy->heat->values[at] = after;
        enthalpy->heat->capacity_at[at] = to.capacity;
        outcome[ABSORBED][i] = enthalpy->slope[at] > from.capacity ? fabs(change) : 0;
        outcome[SWITCHED][i] = to.phase != from.phase;
    }
    for (int o = 0; o < OUTCOMES; o++)
        tally_peak(&row->tallies[o], outcome[o], row->n);
}

LinearResult enthalpy_correct(Enthalpy *enthalpy, Implicit *implicit, LinearTarget target)
{
    const Workspace *work = &enthalpy->setting->work;
    const LinearResult result =
        linear_solve(implicit->solver, work->residual, work->correction, target);
    watch_for_cycles(enthalpy, result.initial);
    if (enthalpy->search.restraint > 0)
        restrain(enthalpy);
    Tally outcomes[OUTCOMES];
    sweep_reduce(&enthalpy->heat->grid->block, project_row, enthalpy, outcomes, OUTCOMES);
    enthalpy->heat->complete = false;
    enthalpy->switched = outcomes[SWITCHED].peak > 0;
    enthalpy->search.stalls += enthalpy->switched;
    if (outcomes[ABSORBED].peak > 0)
        enthalpy->search.width = NEXT_WIDTH * outcomes[ABSORBED].peak;
    return result;
}
