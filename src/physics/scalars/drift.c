#include "physics/scalars/drift.h"

#include "grid/vector.h"

#include <math.h>

/* A fluid this much slower than the drift does not cross a face, as sin(pi) is not quite zero. */
static const double ROUND_OFF_CROSSING = 1e-7;

Drift *drift_create(Setting *setting, int number, const Velocity *fluid, const Patches sides[SIDES],
                    Error *error)
{
    Drift *drift = arena_allocate(&setting->arena, 1, sizeof *drift);
    if (!team_allocated(setting->team, &setting->arena, error))
        return NULL;
    *drift = (Drift){.fluid = fluid, .sides = sides, .number = number, .spec = setting->spec};
    if (!given_flow_create(&drift->own, setting, &setting->spec->transported[number].drift,
                           error) ||
        !velocity_create(&drift->total, setting, false, error))
        return NULL;
    drift->changes = velocity_changes(&drift->own.velocity) || velocity_changes(fluid) ||
                     setting->spec->flow.kind == FLOW_SOLVED;
    return drift;
}

static ptrdiff_t face_index(const Drift *drift, int side, const int cell[AXES])
{
    const Block *block = &drift->total.carrier.cells->block;
    return block_index(block, cell[0], cell[1], cell[2]) +
           side_is_upper(side) * block->stride[side_axis(side)];
}

double drift_against_wall(const Drift *drift, int side, size_t face, const int cell[AXES])
{
    const int entry = drift->sides[side].owner[face], axis = side_axis(side);
    if (entry != NO_BOUNDARY && drift->spec->boundaries[entry].transported[drift->number].value)
        return 0;
    const ptrdiff_t at = face_index(drift, side, cell);
    const double own = drift->own.velocity.components[axis].values[at];
    if (drift->fluid &&
        fabs(drift->fluid->components[axis].values[at]) > ROUND_OFF_CROSSING * fabs(own))
        return 0;
    return side_is_upper(side) ? own : -own;
}

typedef struct {
    const Drift *drift;
    int side;
} Wall;

static void wall_row(const void *context, const Row *row)
{
    const Wall *wall = context;
    const Drift *drift = wall->drift;
    double *total = drift->total.components[side_axis(wall->side)].values;
    for (int i = 0; i < row->n; i++) {
        const int cell[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        size_t face = box_index(drift->sides[wall->side].lattice.box, cell[0], cell[1], cell[2]);
        if (drift_against_wall(drift, wall->side, face, cell) != 0)
            total[face_index(drift, wall->side, cell)] = 0;
    }
}

void drift_update(Drift *drift, double time, bool with_fields)
{
    if (drift->known && !drift->changes)
        return;
    drift->known = true;
    velocity_move_to(&drift->own.velocity, time);
    velocity_follow(&drift->own.velocity, time, with_fields);
    for (int c = 0; c < drift->total.count; c++) {
        Equation *total = &drift->total.components[c];
        const double *own = drift->own.velocity.components[c].values;
        if (drift->fluid)
            vector_combine(&total->grid->block, total->values, 1, own, 1,
                           drift->fluid->components[c].values);
        else
            vector_copy(&total->grid->block, total->values, own);
        total->complete = false;
    }
    for (int side = 0; side < SIDES; side++)
        sweep_box(&drift->total.carrier.cells->block, drift->sides[side].lattice.box, wall_row,
                  &(Wall){drift, side});
    velocity_complete(&drift->total);
}

/* The wall's cell is taken to hold the exponential layer in which drift and diffusion carry the
 * given flux. Then value on the wall = enrichment*mean of the cell + resistance*inflow, which stays
 * positive and finite however thin the layer is. */
void drift_close_wall(Edge *edge, size_t face, double speed, double diffusivity, double flux,
                      double transfer)
{
    if (speed == 0 || !(diffusivity > 0)) {
        edge_set_flux(edge, face, diffusivity, flux, transfer);
        return;
    }
    const double peclet = 2 * edge->distance * speed / diffusivity;
    const double excess =
        fabs(peclet) < 1e-4 ? 0.5 + peclet / 12 : -1 / expm1(-peclet) - 1 / peclet;
    const double enrichment = fmax(1 + excess * peclet, 0);
    const double resistance = excess * 2 * edge->distance / diffusivity;
    const double share = 1 / (1 + resistance * transfer);
    edge->held[face] = false;
    edge->weight[face] = share * enrichment;
    edge->offset[face] = share * resistance * flux;
    edge->conductance[face] = transfer * edge->weight[face];
    edge->supply[face] = share * flux;
}
