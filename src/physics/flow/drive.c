#include "physics/flow/drive.h"

#include "grid/vector.h"
#include "physics/common/hole_condition.h"
#include "physics/flow/flow_viscosity.h"

#include <math.h>

/* Any response meets the rate. Its error only passes into the momentum's balance, times the small
 * change of the force. */
static const LinearTarget FINE = {1e-5, 0, FLOW_MOST_LINEAR_ITERATIONS}, ROUGH = {0.01, 0, 20};

/* Bodies that let less of a push through than this block the way. */
static const double BLOCKED = 1e-7;

void drive_create(Flow *flow)
{
    Setting *setting = flow->setting;
    const Formula *const *rates = setting->spec->flow.rate;
    Drive *drive =
        rates[0] || rates[1] || rates[2] ? arena_allocate(&setting->arena, 1, sizeof *drive) : NULL;
    if (!(flow->drive = drive))
        return;
    for (int a = 0; a < AXES; a++) {
        if (!rates[a])
            continue;
        drive->response[drive->count] = block_field(&setting->cells.block, &setting->arena);
        if (setting->passage->open || flow->drag)
            drive->obstruction[drive->count] = block_field(&setting->cells.block, &setting->arena);
        drive->axes[drive->count++] = a;
    }
    state_add_numbers(&setting->state, "drive.force", drive->force, AXES);
    state_add_numbers(&setting->state, "drive.staged", drive->staged, AXES);
}

static double rate_at(const Flow *flow, int axis, double time)
{
    return formula_at_point(flow->setting->spec->flow.rate[axis], (double[AXES]){0}, time);
}

typedef struct {
    const Flow *flow;
    int component;
    double *values;
    bool weighed; /* by the volume, and otherwise by the mobility */
} Push;

static void push_row(const void *context, const Row *row)
{
    const Push *job = context;
    const Equation *component = &job->flow->velocity.components[job->component];
    const double *mobility = job->flow->projection.mobility[job->component];
    double *push = job->values + row->at;
    balance_storage(component, row, push);
    for (int i = 0; i < row->n; i++)
        push[i] = (job->weighed ? push[i] / component->capacity
                   : mobility   ? mobility[row->at + i]
                                : 1) /
                  equation_heft(component, row->at + i);
    balance_drop_held(component, row, push);
}

static void clear_row(const void *context, const Row *row)
{
    const Push *job = context;
    balance_drop_held(&job->flow->velocity.components[job->component], row, job->values + row->at);
}

static void respond(Flow *flow, int n, DriveUpdate update)
{
    const int c = flow->drive->axes[n];
    const Block *block = &flow->velocity.grids[c].block;
    double *response = flow->drive->response[n], *load = flow->setting->work.residual;
    sweep(block, push_row, &(Push){flow, c, update.implicit ? load : response, update.implicit});
    if (!update.implicit)
        return;
    flow_temper(flow, c, 1, load);
    flow->reports[c].iterations +=
        linear_solve(flow->momentum[c].solver, load, response, update.iterating ? ROUGH : FINE)
            .iterations;
    sweep(block, clear_row, &(Push){flow, c, .values = response});
}

static bool survey(Flow *flow, DriveUpdate update, PressureUpdate pressure, Error *error)
{
    Drive *drive = flow->drive;
    const bool changes = flow->projection.mobility[0] != NULL;
    if (!drive->obstruction[0] || (drive->surveyed && !changes))
        return true;
    pressure.target =
        changes && update.iterating ? ROUGH : (LinearTarget){1e-11, 0, FLOW_MOST_LINEAR_ITERATIONS};
    drive->surveyed = true;
    for (int n = 0; n < drive->count; n++)
        if (!projection_obstruct(&flow->projection, pressure, drive->axes[n], drive->obstruction[n],
                                 error))
            return false;
    return true;
}

typedef struct {
    const Flow *flow;
    int drive, component;
    const double *values;
} Passage;

static void passage_row(const void *context, const Row *row)
{
    const Passage *job = context;
    const int c = job->component;
    const Equation *component = &job->flow->velocity.components[c];
    const Grid *cells = &job->flow->setting->cells;
    const double *obstruction = job->flow->drive->obstruction[job->drive];
    const bool along = c == job->flow->drive->axes[job->drive];
    double terms[ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        const int node[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        const ptrdiff_t at = row->at + i;
        const double way =
            along * component->grid->axis[c].width[node[c]] -
            (obstruction ? obstruction[at] - obstruction[at - cells->block.stride[c]] : 0);
        terms[i] =
            way * grid_face_area(cells, c, node) * (component->open ? component->open[at] : 1);
    }
    tally_add_products(row->tallies, terms, job->values + row->at, row->n);
}

/* What a field of one component adds, once projected, to the integral of a driven one. */
static double passed(const Flow *flow, int n, int c, const double *values)
{
    if (c != flow->drive->axes[n] && !flow->drive->obstruction[n])
        return 0;
    Tally sum;
    sweep_reduce(&flow->velocity.grids[c].block, passage_row, &(Passage){flow, n, c, values}, &sum,
                 1);
    return tally_sum(&sum);
}

static double lacking(const Flow *flow, int n, double time, bool of_acceleration)
{
    const Grid *cells = &flow->setting->cells;
    const int axis = flow->drive->axes[n];
    const double *crossing =
        flow->bodies && !of_acceleration ? flow->bodies->motion.crossing : NULL;
    double lack = of_acceleration
                      ? 0
                      : rate_at(flow, axis, time) * (cells->axis[axis].to - cells->axis[axis].from);
    for (int c = 0; c < flow->velocity.count; c++)
        lack -= passed(flow, n, c, flow->velocity.components[c].values);
    return crossing ? lack + vector_dot(&cells->block, flow->drive->obstruction[n], crossing)
                    : lack;
}

/* Turns the last column into the solution. Returns the first row whose pivot is not above `least`,
 * or `count`. */
static int eliminate(double system[AXES][AXES + 1], int count, double least)
{
    for (int p = 0; p < count; p++) {
        const double pivot = system[p][p];
        if (fabs(pivot) <= least)
            return p;
        for (int c = 0; c <= AXES; c++)
            system[p][c] /= pivot;
        for (int r = 0; r < count; r++) {
            const double factor = r == p ? 0 : system[r][p];
            for (int c = 0; c <= AXES; c++)
                system[r][c] -= factor * system[p][c];
        }
    }
    return count;
}

static void respond_all(Flow *flow, DriveUpdate update, double system[AXES][AXES + 1])
{
    const Drive *drive = flow->drive;
    for (int n = 0; n < drive->count; n++) {
        respond(flow, n, update);
        for (int r = 0; r < drive->count; r++)
            system[r][n] = passed(flow, r, drive->axes[n], drive->response[n]);
    }
}

static void fill_mobility(Flow *flow, double value)
{
    for (int c = 0; flow->projection.mobility[0] && c < flow->velocity.count; c++)
        vector_fill(&flow->velocity.grids[c].block, flow->projection.mobility[c], value);
}

bool drive_start(Flow *flow, Error *error)
{
    const Drive *drive = flow->drive;
    if (!drive || !flow->bodies)
        return true;
    double system[AXES][AXES + 1] = {{0}};
    fill_mobility(flow, 1);
    if (!survey(flow, (DriveUpdate){0}, (PressureUpdate){0}, error))
        return false;
    respond_all(flow, (DriveUpdate){0}, system);
    fill_mobility(flow, flow->narrows ? 1 : 0);
    const int passable =
        eliminate(system, drive->count, BLOCKED * grid_total_volume(&flow->setting->cells));
    return passable == drive->count ||
           fail_at(error, flow->setting->spec->flow.rate[drive->axes[passable]]->origin,
                   "bodies leave the flow no way of its own along %c; open a passage, or give "
                   "one number, for the first periodic axis alone",
                   "xyz"[drive->axes[passable]]);
}

bool drive_meet(Flow *flow, DriveUpdate update, PressureUpdate pressure, double *shortfall,
                Error *error)
{
    Drive *drive = flow->drive;
    if (!drive)
        return true;
    if (!survey(flow, update, pressure, error))
        return false;
    double system[AXES][AXES + 1] = {{0}};
    respond_all(flow, update, system);
    for (int n = 0; n < drive->count; n++) {
        system[n][AXES] = lacking(flow, n, update.time, pressure.of_acceleration);
        if (shortfall)
            *shortfall =
                hypot(*shortfall, system[n][AXES] / grid_total_volume(&flow->setting->cells));
    }
    /* Nothing responds before SIMPLE has its first mobility. */
    if (eliminate(system, drive->count, 0) < drive->count)
        return true;
    for (int n = 0; n < drive->count; n++) {
        Equation *component = &flow->velocity.components[drive->axes[n]];
        vector_combine(&component->grid->block, component->values, 1, component->values,
                       system[n][AXES], drive->response[n]);
        component->complete = false;
        drive->force[drive->axes[n]] += update.gain * system[n][AXES];
    }
    return true;
}

bool drive_balance(Flow *flow, int component)
{
    if (!flow->setting->spec->flow.rate[component])
        return false;
    const Block *block = &flow->velocity.grids[component].block;
    double *volumes = flow->setting->work.residual, *ones = flow->setting->work.correction;
    sweep(block, push_row, &(Push){flow, component, volumes, true});
    vector_fill(block, ones, 1);
    flow->drive->force[component] -=
        vector_dot(block, flow->next[component], ones) / vector_dot(block, volumes, ones);
    return true;
}

void drive_keep(Flow *flow)
{
    for (int a = 0; flow->drive && a < AXES; a++)
        flow->drive->staged[a] = flow->drive->force[a];
}

void drive_restore(Flow *flow)
{
    for (int a = 0; flow->drive && a < AXES; a++)
        flow->drive->force[a] = flow->drive->staged[a];
}

void drive_extrapolate(Flow *flow, double reach)
{
    for (int a = 0; flow->drive && a < AXES; a++) {
        const double stage = flow->drive->force[a];
        flow->drive->force[a] += reach * (stage - flow->drive->staged[a]);
        flow->drive->staged[a] = stage;
    }
}

void drive_weigh(Flow *flow, double weight, const double before[AXES])
{
    for (int a = 0; flow->drive && a < AXES; a++)
        flow->drive->force[a] = weight * flow->drive->force[a] + (1 - weight) * before[a];
}

bool drive_check(const Flow *flow, double time, Error *error)
{
    for (int a = 0; a < AXES; a++) {
        const Formula *rate = flow->setting->spec->flow.rate[a];
        if (isfinite(rate_at(flow, a, time)))
            continue;
        char text[512];
        const char *cause = formula_fault(rate, &time, text, sizeof text);
        return fail_at(error, rate->origin, "`%s` is not a finite number at t = %g; %s", rate->text,
                       time, cause ? cause : "mend the formula");
    }
    return true;
}
