#include "study/between_cells.h"

#include "run/monitor_gauge.h"
#include "run/monitor_site.h"

#include <math.h>

enum { CUBIC_POINTS = 4, STENCIL = 6 };

static const double KINK = 4;

/* The monitor's formula near the point at which it was read. */
typedef struct {
    Job *job;
    const MonitorSpec *monitor;
    const Grid *cells;
    double at[AXES], value;
} Spot;

/* By global index, which may lie a little beyond a periodic end. */
static double centre_of(const Grid *cells, int axis, int64_t cell)
{
    return cells->axis[axis].node[cell - cells->block.first[axis]];
}

static int64_t cell_of(const Spot *spot, int axis)
{
    return spot->cells->block.first[axis] + grid_locate(spot->cells, axis, spot->at[axis]);
}

/* With the point moved along one axis to the centre of a cell. */
static double sample(const Spot *spot, int axis, int64_t cell)
{
    Job *job = spot->job;
    const int64_t count = spot->cells->block.cells[axis];
    MonitorSpec probe = {.name = spot->monitor->name,
                         .kind = MONITOR_VALUE,
                         .formula = spot->monitor->formula,
                         .locus = {.side = NO_SIDE, .region = NO_REGION, .boundary = NO_BOUNDARY}};
    for (int a = 0; a < spot->cells->block.dimensions; a++) {
        probe.locus.fixed[a] = true;
        probe.locus.at[a] = spot->at[a];
    }
    probe.locus.at[axis] = centre_of(spot->cells, axis, (cell + count) % count);
    Arena arena = {0};
    double value = NAN;
    Gauge *gauge = gauge_create(job->spec, &probe, job->model, &arena, job->error);
    if (gauge) {
        Tally total = gauge_collect(gauge, job->clock.time);
        team_merge(job->team, &total, 1);
        value = gauge_read(gauge, &total);
    }
    arena_free(&arena);
    return value;
}

/* Consecutive centres along an axis, and the formula there less its value at the spot. */
typedef struct {
    double at[STENCIL], value[STENCIL];
} Stencil;

static double bend_at(const Stencil *stencil, int i)
{
    const double *x = stencil->at + i, *f = stencil->value + i;
    return fabs((f[1] - f[0]) / (x[1] - x[0]) - (f[0] - f[-1]) / (x[0] - x[-1])) / (x[1] - x[-1]);
}

/* As where materials meet: the cubic's points bend far more than those beside them. */
static bool has_kink(const Stencil *stencil, int first)
{
    double inner = 0, outer = 0;
    for (int i = 1; i < STENCIL - 1; i++) {
        double *most = i == first + 1 || i == first + 2 ? &inner : &outer;
        *most = fmax(*most, bend_at(stencil, i));
    }
    return inner > KINK * outer;
}

static double cubic_at(const Stencil *stencil, int first, double at)
{
    double sum = 0;
    for (int i = first; i < first + CUBIC_POINTS; i++) {
        double weight = 1;
        for (int j = first; j < first + CUBIC_POINTS; j++)
            if (j != i)
                weight *= (at - stencil->at[j]) / (stencil->at[i] - stencil->at[j]);
        sum += weight * stencil->value[i];
    }
    return sum;
}

/* The first of the `points` centres nearest to the spot. */
static int64_t first_of_nearest(const Spot *spot, int axis, int points)
{
    const int64_t last = spot->cells->block.cells[axis] - points, cell = cell_of(spot, axis);
    const int64_t first =
        cell - points / 2 + (spot->at[axis] >= centre_of(spot->cells, axis, cell));
    if (spot->cells->block.periodic[axis])
        return first;
    return first < 0 ? 0 : first > last ? last : first;
}

/* What a cubic through the nearest centres adds. A boundary has values of its own. */
static double cubic_gain(const Spot *spot, int axis)
{
    const Grid *cells = spot->cells;
    const double at = spot->at[axis];
    const bool on_end = at <= cells->axis[axis].from || at >= cells->axis[axis].to;
    if (cells->block.cells[axis] < STENCIL || (on_end && !cells->block.periodic[axis]))
        return 0;
    const int64_t start = first_of_nearest(spot, axis, STENCIL);
    const int first = (int)(first_of_nearest(spot, axis, CUBIC_POINTS) - start);
    Stencil stencil;
    for (int i = 0; i < STENCIL; i++) {
        stencil.at[i] = centre_of(cells, axis, start + i);
        stencil.value[i] = sample(spot, axis, start + i) - spot->value;
    }
    return has_kink(&stencil, first) ? 0 : cubic_at(&stencil, first, at);
}

/* What the vertex of a parabola adds to an extreme that lies between its neighbours. */
static double vertex_gain(const Spot *spot, int axis)
{
    const Grid *cells = spot->cells;
    const int64_t count = cells->block.cells[axis], cell = cell_of(spot, axis);
    if (count < 3 || (!cells->block.periodic[axis] && (cell == 0 || cell == count - 1)))
        return 0;
    const double below = spot->at[axis] - centre_of(cells, axis, cell - 1);
    const double above = centre_of(cells, axis, cell + 1) - spot->at[axis];
    const double rise = (spot->value - sample(spot, axis, cell - 1)) / below;
    const double fall = (spot->value - sample(spot, axis, cell + 1)) / above;
    if (rise * fall < 0 || rise + fall == 0)
        return 0;
    const double slope = (rise * above - fall * below) / (below + above);
    return slope * slope * (below + above) / (4 * (rise + fall));
}

typedef struct {
    Site site;
    Sampler *sampler;
    double extreme;
} Search;

/* Offers the number of each point that has the extreme, counted along the free axes. */
static void search_row(const void *context, const Row *row)
{
    const Search *search = context;
    const Lattice *lattice = &search->site.lattice;
    const Block *block = &lattice->grid->block;
    _Alignas(64) double values[ROW_MAX];
    sampler_row(search->sampler, row, values);
    site_blank_hidden(&search->site, row, NAN, values);
    for (int i = 0; i < row->n; i++) {
        int64_t number = 0;
        for (int a = AXES - 1; a >= 0; a--)
            if (!lattice->fixed[a])
                number = number * block->cells[a] + block->first[a] + row->cell[a] + (a == 0) * i;
        values[i] = values[i] == search->extreme ? (double)number : -1;
    }
    tally_peak(row->tallies, values, row->n);
}

/* Moves the spot to the extreme, and says along which axes it was sought. */
static bool find_extreme(Spot *spot, bool sought[AXES], Arena *arena)
{
    Job *job = spot->job;
    const Block *block = &spot->cells->block;
    Fields *fields = model_fields(job->model);
    Search search = {.extreme = spot->value};
    const Lattice *lattice = &search.site.lattice;
    site_create(&search.site, job->spec, spot->monitor, fields, arena);
    search.sampler = sampler_create_for_results(spot->monitor->formula, lattice, fields, arena);
    if (!team_allocated(job->team, arena, job->error))
        return false;
    cover_update(&search.site.cover, job->clock.time);
    sampler_refresh(search.sampler, job->clock.time);
    Tally found = tally_empty();
    sweep_box_tallied(block, lattice->box, search_row, &search, &found, 1);
    team_merge(job->team, &found, 1);
    if (!(found.peak >= 0))
        return false;
    int64_t number = (int64_t)found.peak;
    for (int a = 0; a < block->dimensions; a++) {
        sought[a] = !lattice->fixed[a];
        spot->at[a] =
            sought[a] ? centre_of(spot->cells, a, number % block->cells[a]) : lattice->at[a];
        number /= sought[a] ? block->cells[a] : 1;
    }
    return true;
}

static double smooth_gauge(Job *job, int monitor)
{
    const MonitorSpec *spec = &job->spec->monitors[monitor];
    const bool extreme = spec->kind == MONITOR_MIN || spec->kind == MONITOR_MAX;
    Spot spot = {job, spec, model_grid(job->model),
                 .value = monitors_values(job->monitors)[monitor]};
    if ((!extreme && spec->kind != MONITOR_VALUE) || monitor_is_on_surface(job->spec, spec) ||
        !isfinite(spot.value))
        return NAN;
    bool sought[AXES] = {0};
    for (int a = 0; a < AXES; a++)
        spot.at[a] = spec->locus.at[a];
    Arena arena = {0};
    const bool found = !extreme || find_extreme(&spot, sought, &arena);
    arena_free(&arena);
    if (!found)
        return NAN;
    double value = spot.value;
    for (int a = 0; a < job->spec->grid.dimensions; a++)
        value += sought[a] ? vertex_gain(&spot, a) : cubic_gain(&spot, a);
    return value;
}

/* One step of Newton's method, from the root of the straight line to that of the cubic. */
static double smooth_crossing(Job *job, int monitor)
{
    const MonitorSpec *spec = &job->spec->monitors[monitor];
    const double position = monitors_values(job->monitors)[monitor];
    if (monitor_is_on_surface(job->spec, spec) || !isfinite(position))
        return NAN;
    Spot spot = {job, spec, model_grid(job->model), .value = 0};
    int along = 0;
    for (int a = 0; a < job->spec->grid.dimensions; a++) {
        spot.at[a] = spec->locus.fixed[a] ? spec->locus.at[a] : position;
        along = spec->locus.fixed[a] ? along : a;
    }
    if (spot.cells->block.cells[along] < STENCIL)
        return NAN;
    double gain = 0;
    for (int a = 0; a < job->spec->grid.dimensions; a++)
        gain += cubic_gain(&spot, a);
    const int64_t cell = first_of_nearest(&spot, along, 2);
    const double width =
        centre_of(spot.cells, along, cell + 1) - centre_of(spot.cells, along, cell);
    const double share = gain / (sample(&spot, along, cell + 1) - sample(&spot, along, cell));
    return fabs(share) < 1 ? position - share * width : NAN;
}

static double smooth_formula(Job *job, int monitor, const Reading *earlier)
{
    Arena arena = {0};
    double *values = arena_allocate(&arena, (size_t)monitor + 1, sizeof *values), value = NAN;
    if (team_allocated(job->team, &arena, job->error) && values) {
        for (int m = 0; m < monitor; m++)
            values[m] = isnan(earlier[m].smooth) ? earlier[m].value : earlier[m].smooth;
        value = monitors_combine(job->spec->monitors[monitor].formula, values, job->clock.time);
    }
    arena_free(&arena);
    return value;
}

double between_cells_value(Job *job, int monitor, const Reading *earlier)
{
    const MonitorSpec *spec = &job->spec->monitors[monitor];
    if (spec->statistic != STATISTIC_NONE)
        return NAN;
    if (spec->kind == MONITOR_CROSSING)
        return smooth_crossing(job, monitor);
    return spec->kind == MONITOR_FORMULA ? smooth_formula(job, monitor, earlier)
                                         : smooth_gauge(job, monitor);
}
