#include "physics/flow/projection.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/bodies/body_slivers.h"
#include "physics/common/fft_demand.h"
#include "physics/flow/carried_pressure.h"

#include <float.h>
#include <math.h>

static void cut_by_bodies(Projection *projection)
{
    for (int side = 0; side < SIDES; side++) {
        Edge *edge = &projection->potential.edges[side];
        const Edge *normal =
            &projection->boundary->velocity->components[side_axis(side)].edges[side];
        for (size_t face = 0; face < edge->count; face++)
            edge->area[face] = normal->area[face];
    }
    projection->pressure.open = projection->bodies->setting->passage->open;
    body_slivers_stiffness(projection->bodies, projection->stiffness,
                           projection->boundary->setting->work.residual);
}

static void create_halos(Projection *projection)
{
    Arena *arena = &projection->boundary->setting->arena;
    const Velocity *velocity = projection->boundary->velocity;
    unsigned lower = 0;
    for (int c = 0; c < velocity->count; c++) {
        lower |= 1U << side_of(c, false);
        projection->last_faces[c] =
            halo_create_for_sides(&velocity->grids[c].block, 1U << side_of(c, true), arena);
    }
    projection->cells_before =
        halo_create_for_sides(&projection->potential.grid->block, lower, arena);
}

bool projection_create(Projection *projection, FlowBoundary *boundary, const Bodies *bodies,
                       bool with_mobility, Error *error)
{
    Setting *setting = boundary->setting;
    const Block *block = &setting->cells.block;
    *projection =
        (Projection){.boundary = boundary,
                     .bodies = bodies,
                     .pressure = {.grid = &setting->cells},
                     .potential = {.grid = &setting->cells, .capacity = 1, .diffusivity = 1}};
    sound_create(&projection->sound, setting, &boundary->velocity->carrier,
                 bodies ? bodies->motion.crossing : NULL);
    if (projection->sound.speed > 0)
        projection->potential.capacity_at = (double *)setting->passage->open;
    equation_create(&projection->pressure, &setting->arena);
    equation_create(&projection->potential, &setting->arena);
    create_halos(projection);
    projection->stiffness = bodies ? block_field(block, &setting->arena) : NULL;
    for (int a = 0; (with_mobility || bodies) && a < block->dimensions; a++) {
        projection->mobility[a] = with_mobility ? block_field(block, &setting->arena) : NULL;
        projection->potential.link[a] = block_field(block, &setting->arena);
    }
    for (int side = 0; side < 2 * block->dimensions; side++) {
        const Edge *normal = &boundary->velocity->components[side_axis(side)].edges[side];
        projection->potential.edges[side].varies = (with_mobility || bodies) && normal->varies;
    }
    state_add_field(&setting->state, "p", STATE_SOLUTION, &setting->cells,
                    &projection->pressure.values);
    if (boundary->open) {
        state_add_numbers(&setting->state, "pressure.datum", &projection->datum, 1);
        projection->absolute = block_field(block, &setting->arena);
    }
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    if (bodies)
        cut_by_bodies(projection);
    return true;
}

void projection_settle(Projection *projection, double time)
{
    FlowBoundary *boundary = projection->boundary;
    Equation *pressure = &projection->pressure;
    for (int side = 0; side < SIDES; side++) {
        Edge *edge = &pressure->edges[side];
        patches_sample(&boundary->pressure[side], time);
        edge_extrapolate(edge, &pressure->grid->block, pressure->values);
        for (size_t face = 0; boundary->open && face < edge->count; face++)
            if (flow_boundary_is_open(boundary, side, face)) {
                edge->held[face] = true;
                edge->offset[face] = boundary->pressure[side].values[0][face] - projection->datum;
            }
    }
    pressure->complete = false;
    equation_complete(pressure);
}

/* The given pressure that is nearest to zero, if all have one sign. */
static double least_given(const FlowBoundary *boundary)
{
    Tally ends[2] = {tally_empty(), tally_empty()};
    for (int side = 0; side < SIDES; side++)
        for (size_t face = 0; face < boundary->pressure[side].faces; face++) {
            if (!flow_boundary_is_open(boundary, side, face) ||
                flow_boundary_open_area(boundary, side, face) == 0)
                continue;
            const double given = boundary->pressure[side].values[0][face];
            tally_peak(&ends[0], &(double){-given}, 1);
            tally_peak(&ends[1], &given, 1);
        }
    team_merge(boundary->setting->team, ends, 2);
    return lesser(greater(-ends[0].peak, 0), ends[1].peak);
}

/* A sealed pocket has a level of its own, and so has a compressible fluid. */
void projection_level(Projection *projection)
{
    FlowBoundary *boundary = projection->boundary;
    enclosures_level(&boundary->enclosures, projection->pressure.values);
    if (!boundary->enclosures.any_sealed && boundary->open && projection->sound.speed == 0) {
        projection->datum = least_given(boundary);
        vector_shift(&boundary->setting->cells.block, projection->pressure.values,
                     -projection->datum);
    }
    projection_settle(projection, 0);
}

FieldView projection_true_view(Projection *projection, FieldView stored)
{
    const Block *block = &stored.grid->block;
    if (projection->datum == 0)
        return stored;
    const double *from = stored.values - block->origin, datum = projection->datum;
    double *to = projection->absolute - block->origin;
#pragma omp parallel for simd schedule(static) if (block->size > 100000)
    for (size_t n = 0; n < block->size; n++)
        to[n] = from[n] + datum;
    stored.values = projection->absolute;
    stored.passing = NULL;
    return stored;
}

static double mobility_at_side(const Projection *projection, int side, size_t face)
{
    const int axis = side_axis(side);
    if (!projection->mobility[axis])
        return 1;
    const Equation *component = &projection->boundary->velocity->components[axis];
    int node[AXES];
    box_cell(component->edges[side].box, face, node);
    return projection
        ->mobility[axis][block_index(&component->grid->block, node[0], node[1], node[2])];
}

/* On an open boundary phi carries the change of the given pressure into the domain. */
static void close_potential(Projection *projection, PressureUpdate update)
{
    FlowBoundary *boundary = projection->boundary;
    projection->potential.values = boundary->setting->work.correction;
    for (int side = 0; boundary->open && side < SIDES; side++) {
        Edge *edge = &projection->potential.edges[side];
        patches_sample(&boundary->pressure[side], update.time);
        for (size_t face = 0; face < edge->count; face++) {
            if (!flow_boundary_is_open(boundary, side, face))
                continue;
            double change = boundary->pressure[side].values[0][face] - projection->datum -
                            projection->pressure.edges[side].offset[face];
            change /= heft_at(boundary->setting,
                              edge_row_of_face(edge, &boundary->setting->cells.block, face).at);
            edge_set_value(edge, face, mobility_at_side(projection, side, face),
                           change == 0 ? 0 : change / update.inertia);
        }
    }
}

typedef struct {
    const Projection *projection;
    PressureUpdate update;
    int component;
} Job;

static void link_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Equation *potential = &job->projection->potential;
    const int a = job->component;
    const double *mobility = job->projection->mobility[a];
    const double *aperture = job->projection->boundary->velocity->carrier.aperture[a];
    for (int i = 0; i < row->n; i++) {
        const int cell[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        potential->link[a][row->at + i] =
            (mobility ? mobility[row->at + i] : 1) * (aperture ? aperture[row->at + i] : 1) *
            potential->grid->axis[a].opening[cell[a]] * grid_section(potential->grid, a, cell);
    }
}

static const char *obstacle_of(const Projection *projection)
{
    if (projection->bodies)
        return "bodies cut the grid";
    return projection->mobility[0] ? "drag, or the coupling simple, weights each face" : NULL;
}

bool projection_check_solver(Projection *projection, Error *error)
{
    const Case *spec = projection->boundary->setting->spec;
    if (spec->solver.linear == LINEAR_FFT)
        close_potential(projection, (PressureUpdate){.inertia = 1});
    return fft_demand_foresee(spec, &projection->potential, "p", obstacle_of(projection), error);
}

static bool update_matrix(Projection *projection, double rate, Error *error)
{
    Setting *setting = projection->boundary->setting;
    Velocity *velocity = projection->boundary->velocity;
    const bool moved = projection->mobility[0] && !projection->mobility_stands;
    const bool relinks = moved || (projection->bodies && !projection->poisson.solver);
    for (int a = 0; relinks && a < velocity->count; a++) {
        Box faces = block_box(&setting->cells.block);
        faces.high[a]++;
        if (projection->mobility[a])
            halo_exchange(velocity->components[a].stencil_halo, projection->mobility[a]);
        sweep_box(&setting->cells.block, faces, link_row, &(Job){projection, .component = a});
    }
    if (!projection->poisson.solver &&
        !implicit_create(&projection->poisson, &projection->potential, false, 0,
                         setting->spec->solver.linear, &setting->arena, error))
        return false;
    projection->poisson.matrix.walled = projection->bodies != NULL;
    implicit_update(&projection->poisson, rate, moved);
    return fft_demand_check(setting->spec, &projection->poisson, "p", obstacle_of(projection),
                            error);
}

/* The viscous part of the pressure's gain, and what sound makes of the outflow. */
static void squeeze_row(const Job *job, const Row *row, double *outflow)
{
    const Projection *projection = job->projection;
    const Equation *potential = &projection->potential;
    const double viscosity = job->update.viscosity;
    double inverse_volume[ROW_MAX], *pressure = projection->pressure.values + row->at;
    balance_inverse_storage(potential, row, inverse_volume);
    for (int i = 0; projection->bodies && i < row->n; i++)
        inverse_volume[i] =
            projection->stiffness[row->at + i] /
            grid_volume(potential->grid, row->cell[0] + i, row->cell[1], row->cell[2]);
    for (int i = 0; job->update.viscosity_at && i < row->n; i++)
        inverse_volume[i] *= job->update.viscosity_at[row->at + i];
    if (projection->sound.compliance > 0)
        sound_compress(&projection->sound, projection->pressure.values, viscosity, row,
                       inverse_volume, outflow);
    for (int i = 0; job->update.squeeze && i < row->n; i++)
        job->update.squeeze[row->at + i] = -viscosity * outflow[i] * inverse_volume[i];
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        pressure[i] -= viscosity * outflow[i] * inverse_volume[i];
}

static void divergence_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Projection *projection = job->projection;
    const Equation *potential = &projection->potential;
    const double *crossing = projection->bodies ? projection->bodies->motion.crossing : NULL;
    double *load = projection->boundary->setting->work.residual + row->at;
    carrier_divergence(&projection->boundary->velocity->carrier, potential->grid, row, load);
    for (int i = 0; crossing && !job->update.of_acceleration && i < row->n; i++)
        load[i] -= crossing[row->at + i];
    if (job->update.viscosity != 0 || job->update.squeeze || projection->sound.compliance > 0)
        squeeze_row(job, row, load);
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        load[i] = -load[i];
    for (int side = 0; job->projection->boundary->open && side < SIDES; side++) {
        const Edge *edge = &potential->edges[side];
        const Contact contact = edge_contact(edge, row);
        for (int i = 0; i < contact.count; i++)
            load[contact.first + i] +=
                edge->area[contact.face + i] * edge->supply[contact.face + i];
    }
}

static void find_divergence(const Job *job)
{
    Velocity *velocity = job->projection->boundary->velocity;
    for (int c = 0; c < velocity->count; c++)
        halo_start(job->projection->last_faces[c], velocity->components[c].values);
    for (int c = 0; c < velocity->count; c++)
        halo_finish(job->projection->last_faces[c]);
    sweep(&job->projection->potential.grid->block, divergence_row, job);
}

void projection_gradient(const Grid *cells, const double *field, int component, const Row *row,
                         double *gradient)
{
    const double *upper = field + row->at, *lower = upper - cells->block.stride[component];
    const double *inverse_gap = cells->axis[component].inverse_gap + row->cell[component];
    for (int i = 0; i < row->n; i++)
        gradient[i] = (upper[i] - lower[i]) * (component == 0 ? inverse_gap[i] : inverse_gap[0]);
}

static void correct_component(const Projection *projection, int c, const Row *row)
{
    const Equation *component = &projection->boundary->velocity->components[c];
    const double *mobility = projection->mobility[c];
    double gradient[ROW_MAX], *values = component->values + row->at;
    projection_gradient(projection->potential.grid, projection->potential.values, c, row, gradient);
    balance_drop_held(component, row, gradient);
    for (int i = 0; i < row->n; i++)
        values[i] -= mobility ? mobility[row->at + i] * gradient[i] : gradient[i];
}

/* A pocket has one density, so phi is the same whatever that is. */
static void correct_pressure(const Job *job, const Row *row)
{
    const double *phi = job->projection->potential.values + row->at, inertia = job->update.inertia;
    const double *heft = job->projection->boundary->setting->heft;
    double *pressure = job->projection->pressure.values + row->at;
    for (int i = 0; i < row->n; i++)
        pressure[i] += (heft ? inertia * heft[row->at + i] : inertia) * phi[i];
}

/* All fields in one loop, so that their streams from memory overlap. A node that is held on a side
 * needs no care, as phi has no gradient there. */
ALWAYS_INLINE void correct_together(const Job *job, bool solid, const Row *row)
{
    const Projection *projection = job->projection;
    const Grid *cells = projection->potential.grid;
    const Equation *components = projection->boundary->velocity->components;
    const ptrdiff_t sy = cells->block.stride[1], sz = cells->block.stride[2];
    const double *phi = projection->potential.values + row->at, inertia = job->update.inertia;
    const double *along = cells->axis[0].inverse_gap + row->cell[0];
    const double across = cells->axis[1].inverse_gap[row->cell[1]];
    const double upward = cells->axis[2].inverse_gap[row->cell[2]];
    double *u = components[0].values + row->at, *v = components[1].values + row->at;
    double *w = solid ? components[2].values + row->at : NULL;
    double *pressure = projection->pressure.values + row->at;
    const int n = row->n;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        u[i] -= (phi[i] - phi[i - 1]) * along[i];
        v[i] -= (phi[i] - phi[i - sy]) * across;
        if (solid)
            w[i] -= (phi[i] - phi[i - sz]) * upward;
        pressure[i] += inertia * phi[i];
    }
}

/* Returns how many cells it has corrected. */
static int correct_unhindered(const Job *job, const Row *row)
{
    const Projection *projection = job->projection;
    const int dimensions = projection->potential.grid->block.dimensions;
    if (projection->bodies || projection->mobility[0] || projection->boundary->setting->heft ||
        job->update.keeps_velocity || dimensions == 1 || row->n <= 0)
        return 0;
    if (dimensions == AXES)
        correct_together(job, true, row);
    else
        correct_together(job, false, row);
    return row->n;
}

static void correction_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Velocity *velocity = job->projection->boundary->velocity;
    const Row cells = row_within(&job->projection->potential.grid->block, row);
    const int done = correct_unhindered(job, &cells);
    if (done == 0)
        correct_pressure(job, &cells);
    else if (done == row->n || velocity->components[0].edges[side_of(0, true)].holds_all)
        return;
    const Row rest = row_part(row, done, row->n - done);
    for (int c = 0; !job->update.keeps_velocity && c < velocity->count; c++) {
        const Row nodes = row_within(&velocity->grids[c].block, &rest);
        if (nodes.n > 0)
            correct_component(job->projection, c, &nodes);
    }
}

static void push_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Equation *potential = &job->projection->potential;
    const int a = job->component;
    const double *link = potential->link[a] + row->at;
    double *load = job->projection->boundary->setting->work.residual + row->at;
    for (int i = 0; i < row->n; i++) {
        const double *inverse_gap =
            potential->grid->axis[a].inverse_gap + row->cell[a] + (a == 0 ? i : 0);
        const double in = link[i] / inverse_gap[0],
                     out = link[i + potential->grid->block.stride[a]] / inverse_gap[1];
        load[i] = fabs(in - out) > 8 * DBL_EPSILON * in ? in - out : 0;
    }
}

bool projection_obstruct(Projection *projection, PressureUpdate update, int axis, double *phi,
                         Error *error)
{
    const Equation *potential = &projection->potential;
    close_potential(projection, update);
    if (!update_matrix(projection, 0, error))
        return false;
    sweep(&potential->grid->block, push_row, &(Job){projection, update, axis});
    linear_solve(projection->poisson.solver, projection->boundary->setting->work.residual,
                 potential->values, update.target);
    vector_copy(&potential->grid->block, phi, potential->values);
    halo_exchange(potential->stencil_halo, phi);
    return true;
}

bool projection_apply(Projection *projection, PressureUpdate update, LinearResult *result,
                      Error *error)
{
    Velocity *velocity = projection->boundary->velocity;
    const Workspace *work = &projection->boundary->setting->work;
    const Sound *sound = &projection->sound;
    /* The viscous part of the update compresses the fluid too, and leaves less to phi. */
    if (!update.viscosity_at)
        update.inertia /= 1 + sound->compliance * update.viscosity;
    Job job = {projection, update, 0};
    close_potential(projection, update);
    if (!update_matrix(projection, sound->compliance * update.inertia, error))
        return false;
    find_divergence(&job);
    *result = linear_solve(projection->poisson.solver, work->residual, projection->potential.values,
                           update.target);
    const Block *block = &projection->potential.grid->block;
    double *phi = projection->potential.values, *pressure = projection->pressure.values;
    edges_fill_ghosts(projection->potential.edges, block, phi);
    halo_exchange(
        update.convection > 0 ? projection->potential.stencil_halo : projection->cells_before, phi);
    if (update.convection > 0)
        carried_pressure_add(projection, update.convection);
    sweep_box(block, velocity_box(velocity), correction_row, &job);
    for (int c = 0; !update.keeps_velocity && c < velocity->count; c++)
        velocity->components[c].complete = false;
    /* A solver's small residual would be a large error in the level of a compressed pocket. */
    if (sound->compliance > 0)
        enclosures_copy_levels(&projection->boundary->enclosures, pressure, sound->base,
                               1 / sound->compliance);
    else if (projection->bodies)
        enclosures_centre(&projection->boundary->enclosures, pressure);
    projection_settle(projection, update.time);
    return true;
}
