#include "transport/z_scheme.h"

#include "transport/gains.h"
#include "transport/z_cell.h"
#include "transport/z_flow.h"
#include "transport/z_march.h"

/* A step is halved until the pseudo-density stays well above zero between its sweeps. */
static const double MOST_STRAIN = 0.5;
static const double LEAST_SHARE = 0x1p-24;

typedef struct {
    const Advected *field;
    const Grid *grid;
    ZFlow flow;
    ZMarch *march;
    double *volume, *mass, *faces;
    double *ratio[2]; /* of the field to the pseudo-density, after each order of the axes */
} ZScheme;

static void volume_row(const void *context, const Row *row)
{
    const ZScheme *z = context;
    for (int i = 0; i < row->n; i++)
        z->volume[row->at + i] = grid_volume(z->grid, row->cell[0] + i, row->cell[1], row->cell[2]);
}

static void *create(const Advected *field, State *state, Arena *arena, Error *error)
{
    (void)state;
    const Grid *grid = field->equation->grid;
    const Block *block = &grid->block;
    ZScheme *z = arena_allocate(arena, 1, sizeof *z);
    if (z) {
        *z = (ZScheme){.field = field, .grid = grid};
        double **fields[] = {&z->volume, &z->mass, &z->faces, &z->ratio[0], &z->ratio[1]};
        for (size_t n = 0; n < sizeof fields / sizeof *fields; n++)
            *fields[n] = block_field(block, arena);
        z_flow_create(&z->flow, field->carrier, arena);
        z->march = z_march_create(block, field->equation->convection, arena);
    }
    if (!team_allocated(block->team, arena, error))
        return NULL;
    sweep(block, volume_row, z);
    return z;
}

/* One axis's share of the step. */
typedef struct {
    const ZScheme *z;
    int axis;
    double *values;
    const double *mass;
    double *result;
    Meter *meter;
    double share;     /* of its order of the axes in the result */
    const Edge *edge; /* whose ghosts are being filled */
} Stage;

/* A ghost holds the value that enters, or else continues the field to a whole cell beyond. */
static void ghost_row(const void *context, const Row *row)
{
    const Stage *stage = context;
    const Edge *edge = stage->edge;
    const ZFlow *flow = &stage->z->flow;
    const size_t face = edge_contact(edge, row).face;
    const double *flux = flow->flux[stage->axis] + row->at;
    double *node = stage->values + row->at;
    for (int i = 0; i < row->n; i++) {
        const double density = flow->compresses ? flow->density[row->at + i] : 1;
        const double value = edge->weight[face + i] * node[i] + edge->offset[face + i] / density;
        const bool enters = edge->outward > 0 ? flux[i + edge->outward] < 0 : flux[i] > 0;
        const double inward = edge->reach > 0 ? node[i] - node[i - edge->outward] : 0;
        const double leaving =
            convection_outflow_value(CONVECTION_VAN_LEER, 0, edge->reach * inward, value - node[i]);
        node[i + edge->outward] = enters ? value : node[i] + 2 * leaving;
    }
}

/* Each face's one value enters the balances of both its cells, which conserves to round-off. */
static void balance_cells_row(const void *context, const Row *row)
{
    const Stage *stage = context;
    const ZScheme *z = stage->z;
    const ptrdiff_t s = z->grid->block.stride[stage->axis];
    const double *flux = z->flow.flux[stage->axis] + row->at, *faces = z->faces + row->at;
    const double *values = stage->values + row->at, *mass = stage->mass + row->at;
    double *result = stage->result + row->at, *new_mass = z->mass + row->at;
#pragma omp simd
    for (int i = 0; i < row->n; i++) {
        const double own = values[i], held = mass[i] + (flux[i] - flux[i + s]);
        const double lower = flux[i] * (faces[i] - own), upper = flux[i + s] * (faces[i + s] - own);
        const double value = own + (lower - upper) / held;
        /* This also clears the sign that a closed face's stale value could give a zero. */
        result[i] = fabs(value) < Z_NEGLIGIBLE ? 0 : value;
        new_mass[i] = held;
    }
}

static bool take_stage(Stage stage)
{
    const ZScheme *z = stage.z;
    const Block *block = &z->grid->block;
    halo_exchange(z->flow.halo, stage.values);
    for (int upper = 0; upper < 2; upper++) {
        stage.edge = &z->field->equation->edges[side_of(stage.axis, upper)];
        if (stage.edge->count > 0)
            sweep_box(block, stage.edge->box, ghost_row, &stage);
    }
    bool settled = true;
    for (int up = 0; up < 2; up++)
        if (z->flow.runs[stage.axis][up])
            settled &= z_march(z->march, &(ZPass){stage.axis, up ? 1 : -1, stage.values, stage.mass,
                                                  z->flow.flux[stage.axis], z->faces});
    gains_of_swept(block, stage.axis, z->flow.flux[stage.axis], z->faces,
                   stage.share * z->field->equation->capacity, stage.meter);
    sweep(block, balance_cells_row, &stage);
    return settled;
}

typedef struct {
    const ZScheme *z;
    const double *first, *second;
} Mean;

static void mean_row(const void *context, const Row *row)
{
    const Mean *mean = context;
    const double *first = mean->first + row->at, *second = mean->second + row->at;
    const double *mass = mean->z->mass + row->at, *volume = mean->z->volume + row->at;
    double *values = mean->z->field->equation->values + row->at;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        values[i] = 0.5 * (first[i] + second[i]) * (mass[i] / volume[i]);
}

/* False, with the values unchanged, if a seam did not settle and the step can be shortened. */
static bool take_part(const ZScheme *z, bool can_shorten)
{
    const Block *block = &z->grid->block;
    Equation *equation = z->field->equation;
    int axes[AXES], count = 0;
    for (int a = 0; a < AXES; a++)
        if (block_varies_along(block, a) && (z->flow.runs[a][0] || z->flow.runs[a][1]))
            axes[count++] = a;
    if (count == 0)
        return true;
    equation->complete = false;
    const int orders = count > 1 ? 2 : 1;
    Meter meter;
    meter_clear(&meter);
    for (int order = 0; order < orders; order++)
        for (int n = 0; n < count; n++) {
            const Stage stage = {z,
                                 axes[order == 0 ? n : count - 1 - n],
                                 n == 0 ? equation->values : z->ratio[order],
                                 n == 0 ? z->volume : z->mass,
                                 .result = z->ratio[order],
                                 &meter,
                                 1.0 / orders};
            if (!take_stage(stage) && can_shorten)
                return false;
        }
    sweep(block, mean_row, &(Mean){z, z->ratio[0], z->ratio[orders - 1]});
    if (z->field->meter)
        meter_merge(z->field->meter, &meter);
    return true;
}

static void advance(void *scheme, double from, double length, double to)
{
    (void)to;
    ZScheme *z = scheme;
    double done = 0, share = 1;
    while (done < 1) {
        z->field->move_to(z->field->owner, from + (done + share / 2) * length);
        z_flow_update(&z->flow, share * length);
        const double excess = greater(z->flow.laps, z->flow.strain / MOST_STRAIN);
        /* No halving cures a velocity that is undefined or has blown up. */
        const bool can_shorten = share > LEAST_SHARE && excess * LEAST_SHARE < share;
        if (!(excess > 1 && can_shorten) && take_part(z, can_shorten))
            done += share;
        else
            share /= 2;
    }
}

const AdvectionScheme z_scheme = {.stable_courant = INFINITY,
                                  .preferred_courant = 0.8,
                                  .fields = {6, 8, 9},
                                  .create = create,
                                  .advance = advance};
