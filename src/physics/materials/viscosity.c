#include "physics/materials/viscosity.h"

#include "base/numbers.h"
#include "physics/common/fault.h"
#include "physics/materials/eddy_stress.h"

#include <math.h>
#include <stdio.h>

/* The least shear rate that the formula sees, as a share of the peak speed over the domain's
 * width. It changes the velocity by no more than that share. */
static const double FLOOR = 1e-6;

/* A flow that comes to rest keeps this share of its scale. */
static const double MEMORY = 1e-3;

static const double EASING = 0.7, EXPONENT_STEP = 0.01, STEEPEST = 4;

static void note_variables(Viscosity *viscosity, const Formula *formula)
{
    viscosity->of_shear_alone = !viscosity->formula; /* a second fluid makes place matter */
    if (!viscosity->formula || !formula_is_constant(formula))
        viscosity->formula = formula;
    viscosity->changes |=
        formula_uses(formula, VARIABLE_TIME) || formula_uses(formula, VARIABLE_FIELD);
    for (int v = 0; v < formula->variable_count; v++) {
        const Variable variable = formula->variables[v];
        const bool field = variable.kind == VARIABLE_FIELD;
        viscosity->feels_scalars |= field && variable.index >= FIELD_ENTHALPY;
        viscosity->of_shear_alone &=
            variable.kind == VARIABLE_TIME ||
            (field && variable.index == FIELD_SHEAR_RATE && variable.derivative == NO_DERIVATIVE);
    }
}

/* The swirl has no axis of its own, so its seams are faces. */
static bool create_seams(Viscosity *viscosity, int first, int second, Error *error)
{
    Setting *setting = viscosity->setting;
    Seams *seams = &viscosity->seams[AXES - first - second];
    *seams = (Seams){.axes = {first, second}, .grid = viscosity->velocity->grids[first]};
    if (second < setting->cells.block.dimensions &&
        !grid_stagger(&seams->grid, &viscosity->velocity->grids[first], second, &setting->arena,
                      error))
        return false;
    seams->lattice = lattice_of_nodes(&seams->grid);
    if (viscosity->shear)
        seams->shear = shear_rate_create(&seams->lattice, &setting->arena);
    seams->halo =
        halo_create(&seams->grid.block, (HaloShape){1, true, sizeof(double)}, &setting->arena);
    seams->values = block_field(&seams->grid.block, &setting->arena);
    if (viscosity->changes)
        state_add_field(
            &setting->state,
            arena_format(&setting->arena, "viscosity.%c%c", "xyz"[first], "xyz"[second]),
            STATE_HISTORY, &seams->grid, &seams->values);
    return true;
}

Viscosity *viscosity_create(Setting *setting, Velocity *velocity, Error *error)
{
    Arena *arena = &setting->arena;
    const Block *block = &setting->cells.block;
    Viscosity *viscosity = arena_allocate(arena, 1, sizeof *viscosity);
    if (!team_allocated(setting->team, arena, error))
        return NULL;
    *viscosity =
        (Viscosity){.setting = setting,
                    .velocity = velocity,
                    .lattice = lattice_of_nodes(&setting->cells),
                    .halo = halo_create(block, (HaloShape){GHOSTS, true, sizeof(double)}, arena),
                    .cells = {.grid = &setting->cells},
                    .work = block_field(block, arena),
                    .changes = setting->spec->flow.turbulence.model,
                    .uniform = fluid_trait_is_uniform(setting->spec, TRAIT_VISCOSITY),
                    .scales = {.exponent = 1}};
    equation_create(&viscosity->cells, arena);
    bool shears = false;
    for (int m = 0; m < setting->spec->material_count; m++) {
        const Formula *formula = fluid_trait(setting->spec, m, TRAIT_VISCOSITY);
        if (formula)
            note_variables(viscosity, formula);
        shears |= formula_uses_field(formula, FIELD_SHEAR_RATE);
    }
    for (int a = 0; a < AXES; a++)
        lattice_reach_boundaries(&viscosity->lattice, a);
    viscosity->law = fluid_law_create(setting, TRAIT_VISCOSITY, &viscosity->lattice);
    viscosity->of_shear_alone &= shears;
    if (shears) {
        viscosity->shear = shear_rate_create(&viscosity->lattice, arena);
        viscosity->rates = block_field(block, arena);
    }
    state_add_numbers(&setting->state, "viscosity.plugs", (double *)&viscosity->plugs,
                      sizeof viscosity->plugs / sizeof(double));
    if (viscosity->changes) {
        state_add_field(&setting->state, "viscosity.cells", STATE_HISTORY, &setting->cells,
                        &viscosity->cells.values);
        state_add_numbers(&setting->state, "viscosity.scales", (double *)&viscosity->scales,
                          sizeof viscosity->scales / sizeof(double));
    }
    for (int second = 1; second < velocity->total; second++)
        for (int first = 0; first < second; first++)
            if (!create_seams(viscosity, first, second, error))
                return NULL;
    return team_allocated(setting->team, arena, error) ? viscosity : NULL;
}

typedef struct {
    const Viscosity *viscosity;
    double floor;
    double *values;
    const Seams *seams;
    int side;
    int corner[2]; /* of a cell: 0 for the lower side along each of the seams' axes, or 1 */
} Job;

static double present_rate(const Viscosity *viscosity)
{
    return velocity_peak(viscosity->velocity) / grid_shortest_extent(&viscosity->setting->cells);
}

static double final_floor(const Viscosity *viscosity)
{
    return greater(FLOOR * greater(present_rate(viscosity), MEMORY * viscosity->scales.top_rate),
                   viscosity->scales.least_rate);
}

/* While nothing moves and nothing pushes, any shear rate serves. */
static Job begin(Viscosity *viscosity, double time)
{
    fluid_law_refresh(&viscosity->law, time);
    if (!viscosity->shear)
        return (Job){.viscosity = viscosity};
    shear_rate_attach(viscosity->shear, &viscosity->setting->fields);
    const double floor = greater(final_floor(viscosity), viscosity->scales.easing);
    return (Job){.viscosity = viscosity, .floor = floor > 0 ? floor : 1};
}

static void rates_row(const Job *job, const ShearRate *shear, const Row *row, double *rates)
{
    if (shear)
        shear_rate_row(shear, row, rates);
    for (int i = 0; i < row->n; i++)
        rates[i] = !shear ? 1 : rates[i] > job->floor ? rates[i] : job->floor;
}

/* A value that is too low becomes -INFINITY, and one that is not finite NAN. */
static void law_row(const Viscosity *viscosity, const Row *row, const double *rates, double *values)
{
    const bool may_vanish = !viscosity->setting->spec->time.steady;
    fluid_law_row(&viscosity->law, row, FIELD_SHEAR_RATE, rates, values);
    for (int i = 0; i < row->n; i++)
        if (!isfinite(values[i]))
            values[i] = NAN;
        else if (values[i] < 0 || (values[i] == 0 && !may_vanish))
            values[i] = -INFINITY;
}

static bool holds_fluid(const Viscosity *viscosity, const Row *row, int i)
{
    const Block *block = &viscosity->setting->cells.block;
    const double *open = viscosity->setting->passage->open;
    bool inside = true;
    for (int a = 0; a < AXES; a++) {
        const int index = row->cell[a] + (a == 0 ? i : 0);
        inside &= index >= 0 && index < block->n[a];
    }
    return inside && (!open || open[row->at + i] > 0);
}

/* The formula need not hold on a boundary or in a body. */
static void cell_law_row(const Viscosity *viscosity, const Row *row, const double *rates,
                         double *values)
{
    law_row(viscosity, row, rates, values);
    for (int i = 0; i < row->n; i++)
        if (!isfinite(values[i]) && !holds_fluid(viscosity, row, i))
            values[i] = viscosity->scales.typical;
}

enum { VOLUME, SHEARING, YIELDING, PEAK, STEEPNESS, MEASURES };

static void measure_row(const Viscosity *viscosity, const Row *row, double *rates,
                        const double *values)
{
    const double *open = viscosity->setting->passage->open;
    double terms[MEASURES][ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        const bool counts = values[i] > 0 && holds_fluid(viscosity, row, i);
        terms[VOLUME][i] = counts ? (open ? open[row->at + i] : 1) *
                                        grid_volume(&viscosity->setting->cells, row->cell[0] + i,
                                                    row->cell[1], row->cell[2])
                                  : 0;
        terms[SHEARING][i] = counts ? terms[VOLUME][i] * rates[i] : 0;
        terms[YIELDING][i] = counts ? terms[SHEARING][i] / values[i] : 0;
        rates[i] *= 1 + EXPONENT_STEP;
    }
    tally_add(&row->tallies[SHEARING], terms[SHEARING], row->n);
    tally_add(&row->tallies[YIELDING], terms[YIELDING], row->n);
    double *growth = terms[STEEPNESS], *fluid = terms[PEAK];
    tally_add(&row->tallies[VOLUME], terms[VOLUME], row->n);
    for (int i = 0; i < row->n; i++)
        fluid[i] = terms[VOLUME][i] > 0 ? values[i] : 0;
    tally_peak(&row->tallies[PEAK], fluid, row->n);
    if (!viscosity->shear)
        return;
    law_row(viscosity, row, rates, growth);
    for (int i = 0; i < row->n; i++)
        growth[i] = fluid[i] > 0 && growth[i] > values[i] ? growth[i] / values[i] : 1;
    tally_peak(&row->tallies[STEEPNESS], growth, row->n);
}

static void cell_row(const void *context, const Row *row)
{
    const Job *job = context;
    _Alignas(64) double rates[ROW_MAX];
    rates_row(job, job->viscosity->shear, row, rates);
    cell_law_row(job->viscosity, row, rates, job->values + row->at);
    if (job->values == job->viscosity->cells.values)
        measure_row(job->viscosity, row, rates, job->values + row->at);
}

void viscosity_evaluate(Viscosity *viscosity, double time, double *values)
{
    Job job = begin(viscosity, time);
    job.values = values;
    sweep_box(&viscosity->setting->cells.block, viscosity->lattice.box, cell_row, &job);
    halo_exchange(viscosity->halo, values);
}

static void complete_cells(Viscosity *viscosity)
{
    viscosity->cells.complete = false;
    equation_complete(&viscosity->cells);
}

static void update_cells(Viscosity *viscosity, Job job)
{
    Tally tallies[MEASURES];
    job.values = viscosity->cells.values;
    sweep_reduce(&viscosity->setting->cells.block, cell_row, &job, tallies, MEASURES);
    complete_cells(viscosity);
    const double shearing = tally_sum(&tallies[SHEARING]);
    viscosity->scales.typical = shearing > 0 ? shearing / tally_sum(&tallies[YIELDING]) : 0;
    viscosity->scales.peak = tallies[PEAK].peak;
    if (!viscosity->shear)
        return;
    viscosity->scales.mean_rate = shearing / tally_sum(&tallies[VOLUME]);
    viscosity->scales.exponent =
        lesser(1 + log(tallies[STEEPNESS].peak) / log1p(EXPONENT_STEP), STEEPEST);
}

static void seam_rate_row(const void *context, const Row *row)
{
    const Job *job = context;
    double *rates = job->viscosity->rates + row->at;
    rates_row(job, job->seams->shear, row, rates);
    if (job->viscosity->of_shear_alone)
        law_row(job->viscosity, row, rates, job->seams->values + row->at);
}

static int corner_count(const Seams *seams)
{
    return seams->axes[1] < seams->grid.block.dimensions ? 4 : 2;
}

static ptrdiff_t corner_offset(const Job *job)
{
    const ptrdiff_t *stride = job->seams->grid.block.stride;
    return job->corner[0] * stride[job->seams->axes[0]] +
           job->corner[1] * stride[job->seams->axes[1]];
}

static void corner_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Viscosity *viscosity = job->viscosity;
    cell_law_row(viscosity, row, viscosity->rates + row->at + corner_offset(job),
                 job->values + row->at);
}

/* The formula need not hold on a boundary, so its value there is kept near the cell's. */
static void side_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Viscosity *viscosity = job->viscosity;
    double *values = job->values + row->at;
    const double *cell = values - viscosity->cells.edges[job->side].outward;
    law_row(viscosity, row,
            viscosity->shear ? viscosity->rates + row->at + corner_offset(job) : NULL, values);
    for (int i = 0; i < row->n; i++)
        values[i] = values[i] > 0 && cell[i] > 0
                        ? lesser(greater(values[i], cell[i] / 2), 2 * cell[i])
                        : cell[i];
}

/* Fills the ghosts of the job's values. */
static void reach_sides(const Viscosity *viscosity, Job job)
{
    const Block *block = &viscosity->setting->cells.block;
    for (job.side = 0; job.side < 2 * block->dimensions; job.side++) {
        const int axis = side_axis(job.side);
        Box box = block_box(block);
        for (int a = 0; a < axis; a++) {
            box.low[a] = viscosity->lattice.box.low[a];
            box.high[a] = viscosity->lattice.box.high[a];
        }
        box.low[axis] = side_is_upper(job.side) ? block->n[axis] : -1;
        box.high[axis] = box.low[axis] + 1;
        if (block_touches(block, job.side))
            sweep_box(block, box, side_row, &job);
    }
    halo_exchange(viscosity->halo, job.values);
}

/* A cell's share of the way across a seam. A boundary has as much as the cell beside it. */
static double share_of(const Job *job, int which, const int seam[AXES])
{
    const Grid *cells = &job->viscosity->setting->cells;
    const int a = job->seams->axes[which];
    if (a >= cells->block.dimensions)
        return 1;
    if (cells->axis[a].opening[seam[a]] == 0)
        return 0.5;
    return 0.5 * cells->axis[a].width[seam[a] - job->corner[which]] *
           cells->axis[a].inverse_gap[seam[a]];
}

static void series_row(const void *context, const Row *row)
{
    const Job *job = context;
    const bool first = !job->corner[0] && !job->corner[1];
    const bool last = job->corner[0] + 2 * job->corner[1] + 1 == corner_count(job->seams);
    const double *own = job->values + row->at - corner_offset(job);
    double *sum = job->seams->values + row->at;
    for (int i = 0; i < row->n; i++) {
        const int seam[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        const double share = share_of(job, 0, seam) * share_of(job, 1, seam);
        const double term = own[i] < 0 ? own[i] : share / own[i];
        sum[i] = (first ? 0 : sum[i]) + term;
        if (last && sum[i] > 0)
            sum[i] = 1 / sum[i];
    }
}

/* The four cells round a seam act in series, which is exact across a jump. Each is taken at the
 * seam's own shear rate, which keeps a yield surface sharp. */
static void update_seams(Viscosity *viscosity, Seams *seams, Job job)
{
    const Block *block = &seams->grid.block;
    job.seams = seams;
    job.values = viscosity->work;
    if (viscosity->shear) {
        shear_rate_attach(seams->shear, &viscosity->setting->fields);
        sweep(block, seam_rate_row, &job);
    }
    if (viscosity->shear && !viscosity->of_shear_alone)
        halo_exchange(seams->halo, viscosity->rates);
    for (int corner = 0; !viscosity->of_shear_alone && corner < corner_count(seams); corner++) {
        job.corner[0] = corner % 2;
        job.corner[1] = corner / 2;
        if (viscosity->shear) {
            sweep(&viscosity->setting->cells.block, corner_row, &job);
            reach_sides(viscosity, job);
        }
        sweep(block, series_row, &job);
    }
    halo_exchange(seams->halo, seams->values);
}

static bool check_sound(const Viscosity *viscosity, const Grid *grid, const double *values,
                        double time, Error *error)
{
    const double least = vector_range(&grid->block, values).least;
    if (least >= 0)
        return true;
    const bool steady = viscosity->setting->spec->time.steady;
    char when[48] = "";
    if (!steady)
        snprintf(when, sizeof when, ", t = %g", time);
    return fail_at(error, viscosity->formula->origin, "the viscosity `%s` is %s at %s%s; %s",
                   viscosity->formula->text,
                   isnan(least) ? "not a finite number"
                   : steady     ? "negative or zero"
                                : "negative",
                   place_of_extreme(grid, values).text, when,
                   isnan(least) ? "look for a division by zero, a root or logarithm of a negative "
                                  "number, or a table read outside its range"
                                : "keep it positive, as with max(..., a small viscosity)");
}

static bool update_molecular(Viscosity *viscosity, double time, Error *error)
{
    const Job job = begin(viscosity, time);
    update_cells(viscosity, job);
    if (!check_sound(viscosity, &viscosity->setting->cells, viscosity->cells.values, time, error))
        return false;
    if (!viscosity->shear) {
        vector_copy(&viscosity->setting->cells.block, viscosity->work, viscosity->cells.values);
        reach_sides(viscosity, (Job){viscosity, .values = viscosity->work});
    }
    for (Seams *seams = viscosity->seams; seams < viscosity->seams + AXES; seams++) {
        if (!seams->values)
            continue;
        update_seams(viscosity, seams, job);
        if (!check_sound(viscosity, &seams->grid, seams->values, time, error))
            return false;
    }
    return true;
}

bool viscosity_update(Viscosity *viscosity, double time, Error *error)
{
    const double rate = present_rate(viscosity);
    if (!(rate < RUNAWAY))
        return true; /* the flow's own checks tell of that */
    viscosity->scales.top_rate = greater(viscosity->scales.top_rate, rate);
    if (!viscosity->uniform && !update_molecular(viscosity, time, error))
        return false;
    if (viscosity->setting->spec->flow.turbulence.model)
        eddy_stress_add(viscosity);
    return true;
}

/* The shear rate at which viscosity and inertia together resist a stress, by bisection. */
static double driven_rate(Viscosity *viscosity, double stress, double density)
{
    const double gap = grid_shortest_extent(&viscosity->setting->cells);
    Job job = begin(viscosity, 0);
    double high = sqrt(stress / density) / gap, low = 1e-24 * high;
    while (high > 1.1 * low) {
        job.floor = sqrt(low) * sqrt(high);
        update_cells(viscosity, job);
        const double resistance = viscosity->scales.typical + density * job.floor * gap * gap;
        *(resistance * job.floor < stress && viscosity->scales.typical > 0 ? &low : &high) =
            job.floor;
    }
    return high;
}

void viscosity_start(Viscosity *viscosity, double stress, double density)
{
    const TimeSpec *time = &viscosity->setting->spec->time;
    double rate = present_rate(viscosity);
    if (!viscosity->shear)
        return;
    if (stress > 0)
        rate = greater(rate, driven_rate(viscosity, stress, density));
    viscosity->scales.top_rate = time->steady ? rate : greater(rate, 1 / time->end);
    if (time->steady && !viscosity->setting->spec->flow.initial_file)
        viscosity->scales.easing = rate;
}

bool viscosity_ease(Viscosity *viscosity)
{
    viscosity->scales.easing *= EASING;
    if (viscosity->scales.easing > 0 && viscosity->scales.easing <= final_floor(viscosity))
        viscosity->scales.easing = 0;
    return viscosity->scales.easing == 0;
}

bool viscosity_restore(Viscosity *viscosity)
{
    if (!viscosity->changes || !state_restored(&viscosity->setting->state, "viscosity."))
        return false;
    complete_cells(viscosity);
    for (Seams *seams = viscosity->seams; seams < viscosity->seams + AXES; seams++)
        if (seams->values)
            halo_exchange(seams->halo, seams->values);
    return true;
}
