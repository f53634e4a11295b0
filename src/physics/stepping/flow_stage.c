#include "physics/stepping/flow_stage.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/bodies/body_slivers.h"
#include "physics/flow/body_clearance.h"
#include "physics/flow/cross_stress.h"
#include "physics/flow/drag_step.h"
#include "physics/flow/drive.h"
#include "physics/flow/flow_viscosity.h"
#include "physics/flow/traction.h"
#include "physics/scalars/scalars_step.h"

#include <omp.h>

/* Shares of the step: of the explicit terms now and a stage ago, and of viscosity now and next.
 */
typedef struct {
    double now, earlier, viscous_now, viscous_next, end;
} Weights;

static const Weights WEIGHTS[FLOW_STAGES] = {
    {8.0 / 15, 0, 29.0 / 96, 37.0 / 160, 8.0 / 15},
    {5.0 / 12, -17.0 / 60, -3.0 / 40, 5.0 / 24, 2.0 / 3},
    {3.0 / 4, -5.0 / 12, 1.0 / 6, 1.0 / 6, 1},
};

/* With a variable viscosity an implicit stage is repeated until its corrections have shrunk by this
 * much, or are this small beside the speed. */
static const double PASS_REDUCTION = 0.02, PASS_NEGLIGIBLE = 1e-5, PASS_TOLERANCE = 1e-4;
enum { MOST_PASSES = 16 };

static Weights weights_of(const StagePlan *plan, int stage)
{
    Weights w = WEIGHTS[stage];
    if (plan->backward) {
        w.viscous_now = 0;
        w.viscous_next = w.now + w.earlier;
    }
    return w;
}

double flow_stage_time(Step step, int stage)
{
    return stage == 0 ? step.from : step_time(step, WEIGHTS[stage - 1].end);
}

typedef struct Prediction {
    const Flow *flow;
    const StagePlan *plan;
    int stage, component, pass;
    const struct Prediction *clear; /* the same for the nodes that bodies leave alone */
} Prediction;

static bool takes_passes(const Flow *flow, const StagePlan *plan)
{
    return plan->implicit && flow->rheology;
}

/* The update of nodes with one mass a unit volume, which takes the pressure's push on the way. The
 * flags say whether `kept` is read and written, and whether there are `viscous` terms. */
ALWAYS_INLINE void advance_plainly(const Prediction *job, int c, bool along, bool recalls,
                                   bool keeps, const Row *row, const double *terms,
                                   const double *viscous)
{
    const Flow *flow = job->flow;
    const Grid *grid = &flow->velocity.grids[c], *cells = &flow->setting->cells;
    const Weights w = weights_of(job->plan, job->stage);
    const double reach = job->plan->step.length / flow->density;
    const double per_section = reach / grid_section(grid, 0, row->cell);
    const double now = per_section * w.now, earlier = per_section * w.earlier;
    const double viscous_now = per_section * w.viscous_now, push = reach * (w.now + w.earlier);
    const double *inverse_width = grid->axis[0].inverse_measure + row->cell[0];
    const double *inverse_gap = cells->axis[c].inverse_gap + row->cell[c], across = *inverse_gap;
    const double *upper = flow->projection.pressure.values + row->at;
    const double *lower = upper - cells->block.stride[c], drive = drive_force(flow, c);
    const double *u = flow->velocity.components[c].values + row->at;
    double *kept = job->plan->earlier_terms[c] + row->at, *next = flow->next[c] + row->at;
    const int n = row->n;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        double gain = now * terms[i];
        if (recalls)
            gain = multiply_add(earlier, kept[i], gain);
        if (viscous)
            gain = multiply_add(viscous_now, viscous[i], gain);
        if (keeps)
            kept[i] = terms[i];
        const double force = drive - (upper[i] - lower[i]) * (along ? inverse_gap[i] : across);
        next[i] = u[i] + (inverse_width[i] * gain + push * force);
    }
}

ALWAYS_INLINE void advance_in_stage(const Prediction *job, int c, bool along, const Row *row,
                                    const double *terms, const double *viscous)
{
    if (job->stage == 0)
        advance_plainly(job, c, along, false, true, row, terms, viscous);
    else if (job->stage + 1 < FLOW_STAGES)
        advance_plainly(job, c, along, true, true, row, terms, viscous);
    else
        advance_plainly(job, c, along, true, false, row, terms, viscous);
}

static void predict_plainly(const Prediction *job, int c, const Row *row)
{
    const Equation *component = &job->flow->velocity.components[c];
    const bool implicit = job->plan->implicit;
    _Alignas(64) double terms[ROW_MAX], viscous[ROW_MAX];
    balance_row(component, implicit ? TERM_CONVECTION | TERM_SOURCE : ALL_TERMS, row, terms);
    flow_add_buoyancy(job->flow, c, row, terms);
    if (job->flow->cross_stress[c]) {
        cross_stress_row(job->flow, c, row, viscous);
        for (int i = 0; i < row->n; i++)
            terms[i] += viscous[i];
    }
    if (implicit)
        balance_row(component, TERM_DIFFUSION, row, viscous);
    if (implicit && c == 0)
        advance_in_stage(job, c, true, row, terms, viscous);
    else if (implicit)
        advance_in_stage(job, c, false, row, terms, viscous);
    else if (c == 0)
        advance_in_stage(job, c, true, row, terms, NULL);
    else
        advance_in_stage(job, c, false, row, terms, NULL);
}

static void predict_generally(const Prediction *job, int c, const Row *row)
{
    const int n = row->n;
    const Equation *component = &job->flow->velocity.components[c];
    const Weights w = weights_of(job->plan, job->stage);
    _Alignas(64) double terms[ROW_MAX], gain[ROW_MAX], inverse[ROW_MAX];
    balance_row(component, job->plan->implicit ? TERM_CONVECTION | TERM_SOURCE : ALL_TERMS, row,
                terms);
    flow_add_buoyancy(job->flow, c, row, terms);
    if (!job->plan->implicit)
        cross_stress_add(job->flow, c, row, terms);

    /* The rest is gathered as a multiple of the stage's length. */
    const double length = w.now + w.earlier, viscous_share = w.viscous_now / length;
    balance_row(component, job->plan->implicit ? TERM_DIFFUSION : 0, row, gain);
    if (job->plan->implicit)
        cross_stress_add(job->flow, c, row, gain);
    for (int i = 0; job->plan->implicit && i < n; i++)
        gain[i] *= viscous_share;
    if (!takes_passes(job->flow, job->plan))
        flow_add_pressure(job->flow, c, row, gain);
    balance_inverse_storage(component, row, inverse);

    const double *u = component->values + row->at, step = job->plan->step.length;
    double *kept = job->plan->earlier_terms[c] + row->at, *next = job->flow->next[c] + row->at;
    const double *earlier = job->stage > 0 ? kept : terms;
    double tempered[ROW_MAX];
    if (job->flow->drag) {
        const DragStage stage = {c, step, length * step, job->stage == 0, w.end == 1};
        drag_temper_row(job->flow, stage, row, terms, earlier, tempered, inverse);
        earlier = tempered;
    }
#pragma omp simd
    for (int i = 0; i < n; i++)
        next[i] = u[i] + step * inverse[i] *
                             (w.now * terms[i] + w.earlier * earlier[i] + length * gain[i]);
    for (int i = 0; job->stage + 1 < FLOW_STAGES && i < n; i++)
        kept[i] = terms[i];
}

static void predict_among_bodies(const Prediction *job, int c, const Row *row)
{
    const bool *clear = job->flow->clear[c] + row->at;
    for (int first = 0; first < row->n;) {
        const Row run = row_part(row, first, body_clearance_run(clear + first, row->n - first));
        if (clear[first])
            predict_plainly(job->clear, c, &run);
        else
            predict_generally(job, c, &run);
        first += run.n;
    }
}

/* Such a flow takes the plain update, and finds its cross stress on the way. */
static bool has_explicit_eddies_alone(const Flow *flow, const StagePlan *plan)
{
    return flow->setting->wall_friction && !plan->implicit && !flow->bodies && !flow->drag;
}

/* The components go together, so that each is read from memory once. */
static void predict_row(const void *context, const Row *row)
{
    const Prediction *job = context;
    const Flow *flow = job->flow;
    for (int c = 0; c < flow->velocity.total; c++) {
        const Row nodes = row_within(&flow->velocity.grids[c].block, row);
        if (nodes.n <= 0)
            continue;
        if (flow_is_plain(flow) || has_explicit_eddies_alone(flow, job->plan))
            predict_plainly(job, c, &nodes);
        else if (flow->clear[c])
            predict_among_bodies(job, c, &nodes);
        else
            predict_generally(job, c, &nodes);
    }
}

/* Leaves in `next` all that is explicit. */
static void predict_components(Flow *flow, const StagePlan *plan, int stage)
{
    Velocity *velocity = &flow->velocity;
    const double started = omp_get_wtime();
    for (int c = 0; c < velocity->total; c++) {
        const double **upcoming = velocity->components[c].upcoming;
        upcoming[0] = plan->earlier_terms[c];
        upcoming[1] = flow->next[c];
        upcoming[2] = flow->projection.pressure.values;
    }
    Flow plain;
    if (flow->clear[0])
        body_clearance_view(flow, &plain);
    const Prediction clear = {&plain, plan, .stage = stage};
    sweep_box(&flow->setting->cells.block, velocity_box(velocity), predict_row,
              &(Prediction){flow, plan, stage, .clear = &clear});
    const double seconds = (omp_get_wtime() - started) / velocity->total;
    for (int c = 0; c < velocity->total; c++)
        flow->reports[c].seconds += seconds;
}

/* A report covers the three stages of a step. */
static void add_to_report(EquationReport *report, int stage, LinearResult result, double scale)
{
    double residual = result.initial > 0 ? result.final / greater(scale, result.initial) : 0;
    report->residual = stage == 0 ? residual : greater(report->residual, residual);
    report->iterations = result.iterations + (stage == 0 ? 0 : report->iterations);
}

static bool create_matrix(Flow *flow, int c, Error *error)
{
    return flow->momentum[c].solver ||
           implicit_create(&flow->momentum[c], &flow->velocity.components[c], false, 0,
                           flow->setting->spec->solver.linear, &flow->setting->arena, error);
}

static bool diffuse(Flow *flow, const StagePlan *plan, int stage, int c, Error *error)
{
    Setting *setting = flow->setting;
    Equation *component = &flow->velocity.components[c];
    Implicit *implicit = &flow->momentum[c];
    if (!create_matrix(flow, c, error))
        return false;
    const double rate = 1 / (WEIGHTS[stage].viscous_next * plan->step.length);
    const double scale = rate * flow->density * plan->speed * grid_volume_norm(component->grid);
    const double tolerance = setting->spec->solver.tolerance;
    implicit_update(implicit, rate, flow->drag || flow->traction || flow->boundary.open);
    implicit_residual(component, &(Balance){TERM_DIFFUSION, rate, .base = flow->next[c]}, false,
                      setting->work.residual);
    LinearResult result =
        implicit_correct(implicit, component, setting->work.residual, setting->work.correction,
                         (LinearTarget){tolerance, tolerance * scale, FLOW_MOST_LINEAR_ITERATIONS});
    add_to_report(&flow->reports[c], stage, result, scale);
    return flow_check_solved(flow, velocity_name(c), component->grid, result, error);
}

static void apply_boundaries(Flow *flow, const StagePlan *plan, double time)
{
    flow_apply_boundaries(flow, time);
    if (!flow->traction)
        return;
    if (flow->traction->reads_scalars)
        scalars_anticipate(plan->scalars, plan->step, time);
    traction_update(flow, time);
}

static bool predict(Flow *flow, const StagePlan *plan, int stage, Error *error)
{
    Velocity *velocity = &flow->velocity;
    if (stage > 0 && !flow_update_viscosity(flow, flow_stage_time(plan->step, stage), error))
        return false;
    flow_update_forces(flow, flow_stage_time(plan->step, stage));
    if (!has_explicit_eddies_alone(flow, plan))
        cross_stress_update(flow);
    if (flow->drag)
        drag_time_pressure(flow, (WEIGHTS[stage].now + WEIGHTS[stage].earlier) * plan->step.length);
    predict_components(flow, plan, stage);
    for (int c = 0; !plan->implicit && c < velocity->total; c++) {
        if (flow->bodies) {
            const DragLoan loan = drag_lend_inertia(flow, c);
            body_slivers_damp(flow->bodies, c, plan->step.length, velocity->components[c].values,
                              flow->next[c]);
            drag_return_inertia(flow, c, loan);
        }
        equation_swap(&velocity->components[c], &flow->next[c]);
        add_to_report(&flow->reports[c], stage, (LinearResult){0}, 0);
    }
    const double end = flow_stage_time(plan->step, stage + 1);
    if (flow->bodies && !plan->implicit)
        body_slivers_follow_walls(flow->bodies, plan->step.length, end);
    apply_boundaries(flow, plan, end);
    bool solved = true;
    for (int c = 0; plan->implicit && !flow->rheology && solved && c < velocity->total; c++) {
        flow->reports[c].seconds -= omp_get_wtime();
        const DragLoan loan = drag_lend_inertia(flow, c);
        solved = diffuse(flow, plan, stage, c, error);
        drag_return_inertia(flow, c, loan);
        flow->reports[c].seconds += omp_get_wtime();
    }
    return solved;
}

static bool project(Flow *flow, const StagePlan *plan, int stage, int pass, bool last, Error *error)
{
    const Weights w = weights_of(plan, stage);
    const double length = w.now + w.earlier, tolerance = flow->setting->spec->solver.tolerance;
    const double scale = flow_divergence_scale(flow, plan->speed);
    const PressureUpdate update = {
        .inertia = flow->density / (length * plan->step.length),
        .viscosity = plan->implicit ? (flow->viscosity_at ? LAGGING_SQUEEZE : flow->viscosity) *
                                          lesser(w.viscous_next / length, 1)
                                    : 0,
        .viscosity_at = flow->viscosity_at,
        .keeps_velocity = !last,
        .squeeze = last ? NULL : flow->squeeze,
        .time = step_time(plan->step, w.end - length * (0.5 - drag_pressure_lead(flow))),
        .target = {tolerance, tolerance * scale, FLOW_MOST_LINEAR_ITERATIONS}};
    EquationReport *report = &flow->reports[flow->velocity.total];
    const double started = omp_get_wtime();
    const DriveUpdate drive = {flow_stage_time(plan->step, stage + 1),
                               plan->implicit ? w.viscous_next / length : update.inertia,
                               .implicit = plan->implicit};
    LinearResult result;
    if (!drive_meet(flow, drive, update, NULL, error) ||
        !projection_apply(&flow->projection, update, &result, error))
        return false;
    if (!last)
        halo_exchange(flow->projection.pressure.stencil_halo, flow->squeeze);
    add_to_report(report, stage + pass, result, scale);
    report->seconds += omp_get_wtime() - started;
    return flow_check_solved(flow, "p", &flow->setting->cells, result, error);
}

/* The predicted velocity has taken the place of the old one, whose fields are now idle. */
static bool project_once(Flow *flow, const StagePlan *plan, int stage, Error *error)
{
    const Workspace own = flow_borrow_work(flow, flow->next);
    const bool solved = project(flow, plan, stage, 0, true, error);
    flow->setting->work = own;
    return solved;
}

/* Sound has the weights of an implicit viscosity, which hardly damp a resolved wave. */
static double sound_weight(const Sound *sound, double step, int stage)
{
    const Weights w = WEIGHTS[stage];
    const double least = w.viscous_next / (w.now + w.earlier);
    return least + (1 - least) * sound_unresolved(sound, step);
}

static void open_sound(Flow *flow, const StagePlan *plan, int stage)
{
    Sound *sound = &flow->projection.sound;
    const double step = plan->step.length, *pressure = flow->projection.pressure.values;
    sound_open_step(sound, (SoundStep){(WEIGHTS[stage].now + WEIGHTS[stage].earlier) * step,
                                       sound_weight(sound, step, stage), 1,
                                       stage == 0 ? plan->pressure : pressure, pressure});
}

/* A stage's pressure belongs to its middle, but to its end where it balances drag or resolved
 * sound. */
static double pressure_lag(const Flow *flow, double step, int stage)
{
    const Sound *sound = &flow->projection.sound;
    return (WEIGHTS[stage].now + WEIGHTS[stage].earlier) * (0.5 - drag_pressure_lead(flow)) *
           (sound->speed > 0 ? sound_unresolved(sound, step) : 1);
}

double flow_stage_pressure_lag(const Flow *flow, double step)
{
    return pressure_lag(flow, step, FLOW_STAGES - 1);
}

static void close_sound(Flow *flow, Step step, int stage)
{
    sound_close_step(&flow->projection.sound, flow->projection.pressure.values);
    projection_settle(&flow->projection,
                      step_time(step, WEIGHTS[stage].end - pressure_lag(flow, step.length, stage)));
}

static void add_coupling(const void *context, const Row *row)
{
    const Prediction *job = context;
    const Weights w = weights_of(job->plan, job->stage);
    double *defect = job->flow->defect[job->component] + row->at, push[ROW_MAX];
    for (int i = 0; i < row->n; i++)
        push[i] = 0;
    flow_add_pressure(job->flow, job->component, row, push);
    if (job->pass > 0)
        flow_add_push(job->flow, job->flow->squeeze, job->component, row, push);
    for (int i = 0; i < row->n; i++)
        defect[i] += push[i] * (w.now + w.earlier) / w.viscous_next;
    cross_stress_add(job->flow, job->component, row, defect);
}

/* Corrects every component from the same velocity. `*change` is the largest correction. */
static bool relax(Flow *flow, const StagePlan *plan, int stage, int pass, double *change,
                  Error *error)
{
    Setting *setting = flow->setting;
    const double rate = 1 / (weights_of(plan, stage).viscous_next * plan->step.length);
    double floor = 0;
    cross_stress_update(flow);
    for (int c = 0; c < flow->velocity.total; c++) {
        const Balance balance = {TERM_DIFFUSION, rate, flow->next[c], add_coupling,
                                 &(Prediction){flow, plan, stage, c, pass, NULL}};
        const DragLoan loan = drag_lend_inertia(flow, c);
        floor = greater(
            floor, implicit_residual(&flow->velocity.components[c], &balance, true, flow->defect[c])
                       .floor);
        drag_return_inertia(flow, c, loan);
    }
    *change = 0;
    for (int c = 0; c < flow->velocity.total; c++) {
        Equation *component = &flow->velocity.components[c];
        Implicit *implicit = &flow->momentum[c];
        const double started = omp_get_wtime();
        const DragLoan loan = drag_lend_inertia(flow, c);
        if (!create_matrix(flow, c, error))
            return false;
        /* Together these stiffen the viscous part of the matrix, and leave its inertia alone. */
        implicit_update(implicit, rate / (LAGGING_DAMPING * flow_thickening(flow)),
                        flow->rheology->changes || flow->drag || flow->traction ||
                            flow->boundary.open);
        drag_return_inertia(flow, c, loan);
        flow_temper(flow, c, LAGGING_DAMPING, flow->defect[c]);
        const LinearResult result =
            implicit_correct(implicit, component, flow->defect[c], setting->work.correction,
                             (LinearTarget){PASS_TOLERANCE, floor, FLOW_MOST_LINEAR_ITERATIONS});
        *change = greater(*change, range_magnitude(vector_range(&component->grid->block,
                                                                setting->work.correction)));
        add_to_report(&flow->reports[c], stage + pass, result,
                      rate * flow->density * plan->speed * grid_volume_norm(component->grid));
        flow->reports[c].seconds += omp_get_wtime() - started;
    }
    return true;
}

/* The viscosity, the cross stress and the pressure each lag by a pass. Two passes give second
 * order. Only the last projects the velocity, which would strain what is nearly rigid. Until then
 * a pass sees the viscous change of the pressure twice, which damps the divergence. */
static bool take_passes(Flow *flow, const StagePlan *plan, int stage, Error *error)
{
    const double time = flow_stage_time(plan->step, stage + 1);
    double first = 0, change;
    flow_settle(flow, time);
    if (flow->rheology->feels_scalars)
        scalars_anticipate(plan->scalars, plan->step, time);
    bool last = false;
    for (int pass = 0; !last; pass++) {
        if ((pass > 0 && !flow_update_viscosity(flow, time, error)) ||
            !relax(flow, plan, stage, pass, &change, error))
            return false;
        first = greater(first, change);
        last = pass + 1 == MOST_PASSES ||
               (pass % 2 &&
                !(change > greater(PASS_REDUCTION * first, PASS_NEGLIGIBLE * plan->speed)));
        if (!project(flow, plan, stage, pass, last, error))
            return false;
        flow_settle(flow, time);
    }
    return true;
}

bool flow_take_stage(Flow *flow, const StagePlan *plan, int stage, Error *error)
{
    const bool compressible = flow->projection.sound.speed > 0;
    if (compressible)
        open_sound(flow, plan, stage);
    if (!predict(flow, plan, stage, error) ||
        !(takes_passes(flow, plan) ? take_passes(flow, plan, stage, error)
                                   : project_once(flow, plan, stage, error)))
        return false;
    if (compressible)
        close_sound(flow, plan->step, stage);
    if (!takes_passes(flow, plan))
        flow_settle(flow, flow_stage_time(plan->step, stage + 1));
    return true;
}
