#include "physics/turbulence/k_epsilon_step.h"

#include "grid/vector.h"
#include "physics/turbulence/k_epsilon_sources.h"

/* From a guess of second order these keep that order, and at long steps they are the iterations
 * towards a steady state. */
enum { CORRECTIONS = 2 };

/* The share of the eddies' lifetime that a step may always take. The first is of first order. */
static const double STEP_OF_EDDIES = 0.02, FIRST_SHARE = 0.1;

/* The largest change of a logarithm that is extrapolated. */
static const double MOST_CHANGE = 0.4;

/* `trend` is the last step's rate of change of the logarithm, or of the variance itself. */
void k_epsilon_create_history(KEpsilon *model)
{
    Setting *setting = model->setting;
    for (Scalar *field = model->fields; field < model->fields + k_epsilon_field_count(model);
         field++) {
        field->base = block_field(&setting->cells.block, &setting->arena);
        field->start = block_field(&setting->cells.block, &setting->arena);
        field->trend = block_field(&setting->cells.block, &setting->arena);
        state_add_field(&setting->state,
                        arena_format(&setting->arena, "turbulence.trend.%s", field->spec->name),
                        STATE_HISTORY, &setting->cells, &field->trend);
    }
    state_add_numbers(&setting->state, "turbulence.steps", (double *)&model->history,
                      sizeof model->history / sizeof(double));
}

double k_epsilon_step_limit(KEpsilon *model, double time)
{
    const Grid *cells = &model->setting->cells;
    const double energy = vector_mean(cells, model->fields[KINETIC].equation.values);
    double loss = vector_mean(cells, model->fields[DISSIPATION].equation.values);
    const double finer = model->setting->spec->time.refinement;
    if (model->history.last_step > 0)
        return greater(model->history.accurate_step, STEP_OF_EDDIES * energy / loss / finer);
    k_epsilon_find_production(model, time);
    loss = greater(loss, vector_mean(cells, model->production));
    return FIRST_SHARE * STEP_OF_EDDIES * energy / loss / finer;
}

typedef struct {
    const KEpsilon *model;
    double length, share, reach;
} Interval;

static double start_of(const KEpsilon *model, int n, ptrdiff_t at)
{
    return greater(model->fields[n].start[at], model->floors[n]);
}

static double bounded(double change)
{
    return lesser(greater(change, -MOST_CHANGE), MOST_CHANGE);
}

/* Eddies that live for less than the step follow the flow, and have no trend of their own. */
static double carried_on(const Interval *job, int n, ptrdiff_t at)
{
    const KEpsilon *model = job->model;
    const double lives =
        job->length * start_of(model, DISSIPATION, at) / start_of(model, KINETIC, at);
    return job->share * job->length * model->fields[n].trend[at] / (1 + lives * lives);
}

static void extrapolate_row(const void *context, const Row *row)
{
    const Interval *job = context;
    for (int n = 0; n < TURBULENT_FIELDS; n++)
        for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
            job->model->fields[n].equation.values[at] =
                start_of(job->model, n, at) * exp(bounded(carried_on(job, n, at)));
    const Scalar *variance = job->model->variance;
    for (ptrdiff_t at = row->at; variance && at < row->at + row->n; at++)
        variance->equation.values[at] =
            greater(variance->start[at] + carried_on(job, TURBULENT_FIELDS, at), 0);
}

static void extrapolate(KEpsilon *model, Step step, double share)
{
    const Interval job = {model, step.length, model->history.last_step > 0 ? share : 0, 0};
    sweep(&model->setting->cells.block, extrapolate_row, &job);
    model->revision++;
}

void k_epsilon_begin_step(KEpsilon *model, Step step, double share)
{
    for (Scalar *field = model->fields; field < model->fields + k_epsilon_field_count(model);
         field++)
        vector_copy(&model->setting->cells.block, field->start, field->equation.values);
    extrapolate(model, step, share);
}

/* The scheme's level behind the start is kept positive, which acts only on a collapse. */
static void base_row(const void *context, const Row *row)
{
    const Interval *job = context;
    const KEpsilon *model = job->model;
    const double last = model->history.last_step;
    for (int n = 0; n < TURBULENT_FIELDS; n++)
        for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
            const double slope = last > 0 ? -expm1(-last * model->fields[n].trend[at]) / last : 0;
            model->fields[n].base[at] =
                start_of(model, n, at) * (1 + bounded(job->reach * job->length * slope));
        }
    const Scalar *variance = model->variance;
    for (ptrdiff_t at = row->at; variance && at < row->at + row->n; at++)
        variance->base[at] =
            greater(variance->start[at] + job->reach * job->length * variance->trend[at], 0);
}

enum { BEND, SIZE, NORMS };

static void trend_row(const void *context, const Row *row)
{
    const Interval *job = context;
    const KEpsilon *model = job->model;
    const Equation *kinetic = &model->fields[KINETIC].equation;
    double bend[ROW_MAX], size[ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const Turbulence cell = turbulence_at(model, at);
        const double values[TURBULENT_FIELDS] = {cell.k, cell.epsilon};
        size[i] = cell.k;
        bend[i] = 0;
        for (int n = 0; n < TURBULENT_FIELDS; n++) {
            const double change = log(values[n] / start_of(model, n, at));
            bend[i] =
                greater(bend[i], cell.k * fabs(change - job->length * model->fields[n].trend[at]));
            model->fields[n].trend[at] = change / job->length;
        }
    }
    balance_drop_held(kinetic, row, bend);
    balance_drop_held(kinetic, row, size);
    tally_add_products(&row->tallies[BEND], bend, bend, row->n);
    tally_add_products(&row->tallies[SIZE], size, size, row->n);
}

bool k_epsilon_finish_step(KEpsilon *model, Step step, Error *error)
{
    const Block *block = &model->setting->cells.block;
    const double last = model->history.last_step, ratio = last > 0 ? step.length / last : 0;
    const Interval job = {model, step.length, 1, ratio / (1 + 2 * ratio)};
    const Carriage carriage = {.caution = 1,
                               .length = 1,
                               .time = step.to,
                               .storage_rate = 1 / ((1 - job.reach) * step.length)};
    sweep(block, base_row, &job);
    extrapolate(model, step, 1);
    for (int turn = 0; turn < CORRECTIONS; turn++)
        if (!k_epsilon_correct(model, carriage, &(bool){true}, error))
            return false;
    Tally norms[NORMS];
    sweep_reduce(block, trend_row, &job, norms, NORMS);
    if (model->variance)
        vector_combine(block, model->variance->trend, 1 / step.length,
                       model->variance->equation.values, -1 / step.length, model->variance->start);
    const double curvature = sqrt(tally_sum(&norms[BEND]) / tally_sum(&norms[SIZE]));
    model->history.accurate_step =
        lesser(step_for_curvature(step.length, curvature) / model->setting->spec->time.refinement,
               2 * step.length);
    model->history.last_step = step.length;
    k_epsilon_settle(model, step.to);
    return true;
}
