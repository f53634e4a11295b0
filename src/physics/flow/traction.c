#include "physics/flow/traction.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/bodies/body_traction.h"

#include <math.h>

enum { MOST_TURNS = 50 };

/* As shares of the greatest speed. */
static const double DIFFERENCE_STEP = 1e-7, SETTLED = 1e-12;

static bool reads_field(const Formula *formula, int first, int last)
{
    for (int v = 0; formula && v < formula->variable_count; v++)
        if (formula->variables[v].kind == VARIABLE_FIELD && formula->variables[v].index >= first &&
            formula->variables[v].index <= last)
            return true;
    return false;
}

static int field_count(const Case *spec)
{
    return FIELD_TRANSPORTED + spec->transported_count;
}

static Traction survey(const Case *spec)
{
    Traction found = {0};
    for (const BoundarySpec *entry = spec->boundaries;
         entry < spec->boundaries + spec->boundary_count; entry++)
        for (int c = 0; entry->motion.kind == MOTION_STRESS && c < AXES; c++) {
            const Formula *stress = entry->motion.vector[c];
            found.freezes |= stress && entry->side != NO_SIDE && case_has_freezing_flow(spec);
            found.slides |= entry->motion.drag || reads_field(stress, FIELD_U, FIELD_W);
            found.reads_scalars |=
                found.freezes || reads_field(stress, FIELD_W + 1, field_count(spec));
        }
    return found;
}

bool traction_create(Flow *flow, Error *error)
{
    const Case *spec = flow->setting->spec;
    Arena *arena = &flow->setting->arena;
    const Traction found = survey(spec);
    if (!found.slides && !found.reads_scalars)
        return true;
    flow->traction = arena_allocate(arena, 1, sizeof found);
    if (!team_allocated(flow->setting->team, arena, error) || !flow->traction)
        return false;
    *flow->traction = found;
    flow->traction->steeper = arena_allocate(arena, (size_t)field_count(spec), sizeof(double));
    for (int c = 0; c < flow->velocity.total; c++)
        for (int side = 0; side < SIDES; side++) {
            Patches *patches = &flow->boundary.components[c][side];
            for (int p = 0; p < patches->count; p++)
                flow->velocity.components[c].edges[side].varies |=
                    formula_uses_field(patches->patches[p].rule.formulas[0], FIELD_U + c);
            Lattice *layer = &flow->traction->layers[c][side];
            *layer = lattice_of_nodes(&flow->velocity.grids[c]);
            layer->box = patches->lattice.box;
            if (found.freezes)
                probe_create(&flow->traction->melted[c][side], layer, NO_DERIVATIVE, arena);
        }
    return team_allocated(flow->setting->team, arena, error);
}

typedef struct {
    const Flow *flow;
    int component, side;
    const Patch *patch;
    double speed;
} Job;

static const Patches *patches_of(const Job *job)
{
    return &job->flow->boundary.components[job->component][job->side];
}

static const Edge *edge_of(const Job *job)
{
    return &job->flow->velocity.components[job->component].edges[job->side];
}

/* The law is stress - friction*(velocity on the wall), tangent to the formula. */
static void law_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Patches *patches = patches_of(job);
    const Edge *edge = edge_of(job);
    const Equation *component = &job->flow->velocity.components[job->component];
    const double shift = DIFFERENCE_STEP * job->speed;
    double stress[ROW_MAX], shifted[ROW_MAX];
    sampler_row(job->patch->samplers[0], row, stress);
    if (job->flow->traction->slides)
        sampler_row_shifted(job->patch->samplers[0], row, FIELD_U + job->component, shift, shifted);
    for (size_t i = 0, face = edge_contact(edge, row).face; i < (size_t)row->n; i++, face++) {
        if (patches->owner[face] != job->patch->entry || edge->area[face] == 0)
            continue;
        const double wall =
            edge->weight[face] * component->values[row->at + i] + edge->offset[face];
        const double friction =
            job->flow->traction->slides ? fmax((stress[i] - shifted[i]) / shift, 0) : 0;
        patches->values[WALL_GIVEN][face] = friction > 0 ? stress[i] + friction * wall : stress[i];
        patches->values[WALL_FRICTION][face] = friction;
    }
}

static void frozen_row(const void *context, const Row *row)
{
    const Job *job = context;
    double buffer[ROW_MAX];
    const double *melted =
        probe_row(&job->flow->traction->melted[job->component][job->side], row, buffer);
    double *frozen = patches_of(job)->values[WALL_FROZEN] + edge_contact(edge_of(job), row).face;
    for (int i = 0; i < row->n; i++)
        frozen[i] = 1 - melted[i];
}

static void reclose(Flow *flow)
{
    flow->boundary.stale = true;
    flow_apply_boundaries(flow, flow->traction->time);
}

static void sweep_side(const Job *job, RowKernel *kernel, Tally *tally)
{
    const Lattice *lattice = &patches_of(job)->lattice;
    sweep_box_tallied(&lattice->grid->block, lattice->box, kernel, job, tally, tally != NULL);
}

/* Sweeps the patches whose stress reads the fields. */
static void sweep_patches(const Flow *flow, double speed, RowKernel *kernel, Tally *tally)
{
    for (int c = 0; c < flow->velocity.total; c++)
        for (int side = 0; side < SIDES; side++) {
            const Patches *patches = &flow->boundary.components[c][side];
            for (const Patch *patch = patches->patches; patch < patches->patches + patches->count;
                 patch++) {
                if (!formula_uses(patch->rule.formulas[0], VARIABLE_FIELD))
                    continue;
                sampler_refresh(patch->samplers[0], flow->traction->time);
                sweep_side(&(Job){flow, c, side, patch, speed}, kernel, tally);
            }
        }
}

static void find_frozen(Flow *flow)
{
    Fields *fields = &flow->setting->fields;
    const FieldView melted = fields->view(fields->owner, FIELD_MELTED_SHARE);
    for (int c = 0; c < flow->velocity.total; c++)
        for (int side = 0; side < SIDES; side++) {
            if (c == side_axis(side) || flow->boundary.components[c][side].count == 0)
                continue;
            probe_attach(&flow->traction->melted[c][side], melted);
            sweep_side(&(Job){flow, c, side, NULL, 0}, frozen_row, NULL);
        }
}

/* Keeps the velocity on the sides in their buffers, and returns its largest change there. */
static double note_wall_velocity(Flow *flow)
{
    double change = 0;
    for (int c = 0; c < flow->velocity.total; c++)
        for (int side = 0; side < SIDES; side++) {
            const Equation *component = &flow->velocity.components[c];
            const Edge *edge = &component->edges[side];
            double *noted = flow->boundary.components[c][side].buffer;
            for (size_t face = 0; face < edge->count; face++) {
                const ptrdiff_t at = edge_row_of_face(edge, &component->grid->block, face).at;
                const double wall = edge->weight[face] * component->values[at] + edge->offset[face];
                change = fmax(change, fabs(wall - noted[face]));
                noted[face] = wall;
            }
        }
    return team_max(flow->setting->team, change);
}

/* Newton's method for the velocity on the wall, on which a friction depends. */
static void settle_friction(Flow *flow)
{
    velocity_complete(&flow->velocity);
    const double speed = velocity_peak(&flow->velocity);
    note_wall_velocity(flow);
    for (int turn = 0; turn < MOST_TURNS; turn++) {
        sweep_patches(flow, speed > 1e-200 ? speed : 1, law_row, NULL);
        reclose(flow);
        if (note_wall_velocity(flow) <= SETTLED * speed)
            return;
    }
}

static void clear_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Patches *patches = patches_of(job);
    for (size_t i = 0, face = edge_contact(edge_of(job), row).face; i < (size_t)row->n; i++, face++)
        if (patches->owner[face] == job->patch->entry)
            patches->values[WALL_GIVEN][face] = patches->values[WALL_FRICTION][face] = 0;
}

void traction_clear(Flow *flow, double time)
{
    flow->traction->time = time;
    sweep_patches(flow, 0, clear_row, NULL);
    reclose(flow);
}

void traction_update(Flow *flow, double time)
{
    flow->traction->time = time;
    if (flow->traction->freezes)
        find_frozen(flow);
    if (flow->traction->slides) {
        settle_friction(flow);
    } else {
        sweep_patches(flow, 0, law_row, NULL);
        reclose(flow);
    }
    if (flow->bodies)
        body_traction_update(flow->bodies, time);
}

/* The stress of a friction drives nothing, and is left out. */
static void strength_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Patches *patches = patches_of(job);
    double stress[ROW_MAX], steepened[ROW_MAX];
    sampler_row_at_rest(job->patch->samplers[0], row, NULL, stress);
    sampler_row_at_rest(job->patch->samplers[0], row, job->flow->traction->steeper, steepened);
    for (size_t i = 0, face = edge_contact(edge_of(job), row).face; i < (size_t)row->n;
         i++, face++) {
        const bool acts = patches->owner[face] == job->patch->entry && edge_of(job)->area[face] > 0;
        const double size = fmax(fabs(stress[i]), fabs(steepened[i] - stress[i]));
        stress[i] = acts && isfinite(size) ? (1 - patches->values[WALL_FROZEN][face]) * size : 0;
    }
    tally_peak(row->tallies, stress, row->n);
}

double traction_strength(Flow *flow)
{
    Setting *setting = flow->setting;
    const Traction *traction = flow->traction;
    if (!traction->reads_scalars)
        return 0;
    for (int field = FIELD_TRANSPORTED; field < field_count(setting->spec); field++) {
        const FieldView view = setting->fields.view(setting->fields.owner, field);
        const Range range = vector_range_with_boundaries(&view.grid->block, view.values);
        traction->steeper[field] = (range.most - range.least) / grid_shortest_extent(view.grid);
    }
    Tally sides = tally_empty();
    sweep_patches(flow, 0, strength_row, &sides);
    const double bodies =
        flow->bodies ? body_traction_strength(flow->bodies, traction->time, traction->steeper) : 0;
    return team_max(setting->team, greater(bodies, sides.peak));
}
