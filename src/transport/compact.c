#include "transport/compact.h"

#include <math.h>

/* Only a cell that a divergent flow fills from all sides comes down to this share of its volume. */
static const double LEAST_DENSITY = 0.25;

static void create_fields(Compact *scheme, Arena *arena)
{
    const Block *block = scheme->block;
    double **const work[] = {&scheme->mass,    &scheme->carried,  &scheme->next,
                             &scheme->weight,  &scheme->given[0], &scheme->given[1],
                             &scheme->given[2]};
    for (size_t n = 0; n < sizeof work / sizeof *work; n++)
        *work[n] = block_field(block, arena);
    for (int kind = 0; kind < 1 << block->dimensions; kind++)
        scheme->points[kind] = block_field(block, arena);
    for (int a = 0; a < block->dimensions; a++)
        scheme->swept[a] = block_field(block, arena);
    if (block->dimensions == 1)
        return;
    scheme->line_mass = block_field(block, arena);
    scheme->line_swept = block_field(block, arena);
    scheme->shift = block_field(block, arena);
}

static Compact *create(const Advected *field, bool cabaret, State *state, Arena *arena,
                       Error *error)
{
    static const char *const names[POINT_KINDS] = {"", "x", "y", "xy", "z", "xz", "yz", "xyz"};
    const Grid *cells = field->equation->grid;
    Compact *scheme = arena_allocate(arena, 1, sizeof *scheme);
    if (!team_allocated(cells->block.team, arena, error))
        return NULL;
    *scheme =
        (Compact){.field = *field, .block = &cells->block, .cabaret = cabaret, .grids = {*cells}};
    for (int kind = 1; kind < 1 << cells->block.dimensions; kind++) {
        const int axis = kind_last_axis(kind);
        Grid *grid = &scheme->grids[kind];
        if (!grid_stagger(grid, &scheme->grids[kind - (1 << axis)], axis, arena, error))
            return NULL;
        state_add_field(state, arena_format(arena, "%s%s", field->prefix, names[kind]),
                        STATE_HISTORY, grid, &scheme->points[kind]);
    }
    state_add_numbers(state, arena_format(arena, "%ssteps", field->prefix), &scheme->steps_taken,
                      1);
    create_fields(scheme, arena);
    compact_create_stencils(scheme, arena);
    return team_allocated(cells->block.team, arena, error) ? scheme : NULL;
}

static void *create_cabaret(const Advected *field, State *state, Arena *arena, Error *error)
{
    return create(field, true, state, arena, error);
}

static void *create_bicompact(const Advected *field, State *state, Arena *arena, Error *error)
{
    return create(field, false, state, arena, error);
}

typedef struct {
    const Compact *scheme;
    int axis;
    double length;
} Sweeping;

static void swept_row(const void *context, const Row *row)
{
    const Sweeping *job = context;
    const FaceRow faces = {job->axis, {row->cell[0], row->cell[1], row->cell[2]}, row->n};
    double *swept = job->scheme->swept[job->axis] + row->at;
    carrier_flux(job->scheme->field.carrier, job->scheme->grids, &faces, swept);
    double size[ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        swept[i] *= job->length;
        size[i] = fabs(swept[i]);
    }
    tally_peak(row->tallies, size, row->n);
}

/* The axes along which anything moves. */
typedef struct {
    int count, axes[AXES];
} Moving;

static Moving find_swept_volumes(Compact *scheme, double length)
{
    Moving moving = {0};
    for (int a = 0; a < scheme->block->dimensions; a++) {
        Tally size;
        sweep_reduce(&scheme->grids[1 << a].block, swept_row, &(Sweeping){scheme, a, length}, &size,
                     1);
        compact_exchange(scheme, scheme->swept[a]);
        if (size.peak != 0)
            moving.axes[moving.count++] = a;
    }
    return moving;
}

static void sweep_symmetrically(Compact *scheme, Moving moving)
{
    const int last = moving.count - 1;
    for (int n = 0; n <= last; n++)
        compact_sweep(scheme, moving.axes[n], 0, n == last ? 2 : 1);
    for (int n = last - 1; n >= 0; n--)
        compact_sweep(scheme, moving.axes[n], 1, 2);
}

/* The mass starts with half of what a divergent flow will take, to be centred in time. */
static void to_ratio_row(const void *context, const Row *row)
{
    const Compact *scheme = context;
    const double *values = scheme->field.equation->values + row->at;
    double *mass = scheme->mass + row->at, *ratio = scheme->points[0] + row->at;
    for (int i = 0; i < row->n; i++) {
        double outflow = 0;
        for (int a = 0; a < scheme->block->dimensions; a++) {
            const double *swept = scheme->swept[a] + row->at + i;
            outflow += swept[scheme->block->stride[a]] - swept[0];
        }
        double volume = grid_volume(scheme->grids, row->cell[0] + i, row->cell[1], row->cell[2]);
        mass[i] = greater(volume + outflow / 2, LEAST_DENSITY * volume);
        ratio[i] = values[i] * (volume / mass[i]);
    }
}

static void from_ratio_row(const void *context, const Row *row)
{
    const Compact *scheme = context;
    const double *mass = scheme->mass + row->at, *ratio = scheme->points[0] + row->at;
    double *values = scheme->field.equation->values + row->at;
    for (int i = 0; i < row->n; i++) {
        double volume = grid_volume(scheme->grids, row->cell[0] + i, row->cell[1], row->cell[2]);
        values[i] = ratio[i] * (mass[i] / volume);
    }
}

static void advance(void *state, double from, double length, double to)
{
    Compact *scheme = state;
    const double times[MOMENTS] = {from, from + length / 2, to};
    Moving moving = {0};
    for (int moment = 0; moment < MOMENTS; moment++) {
        scheme->field.move_to(scheme->field.owner, times[moment]);
        compact_note_inflow(scheme, moment);
        if (moment == 1)
            moving = find_swept_volumes(scheme, length);
    }
    sweep(scheme->block, to_ratio_row, scheme);
    compact_unfold(scheme);
    sweep_symmetrically(scheme, moving);
    compact_fold(scheme);
    sweep(scheme->block, from_ratio_row, scheme);
    scheme->field.equation->complete = false;
    scheme->steps_taken++;
}

const AdvectionScheme cabaret_scheme = {.stable_courant = 1,
                                        .preferred_courant = 0.5,
                                        .fields = {10, 16, 21},
                                        .create = create_cabaret,
                                        .advance = advance};

const AdvectionScheme bicompact_scheme = {.stable_courant = 1,
                                          .preferred_courant = 0.8,
                                          .fields = {10, 16, 21},
                                          .create = create_bicompact,
                                          .advance = advance};
