#include "physics/materials/cargo.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/common/presence.h"
#include "physics/materials/heat_fields.h"

#include <math.h>

/* A speed below this share of the greatest is rest, as sin(pi) is not quite zero. */
static const double ROUND_OFF_SPEED = 1e-9;

Cargo *cargo_create(Setting *setting, Equation *heat, const Velocity *velocity)
{
    if (!velocity || !setting->geometry->fraction)
        return NULL;
    Arena *arena = &setting->arena;
    Cargo *cargo = arena_allocate(arena, 1, sizeof *cargo);
    if (cargo)
        *cargo = (Cargo){
            .setting = setting,
            .heat = heat,
            .velocity = velocity,
            .moves = arena_allocate(arena, (size_t)setting->spec->material_count, sizeof(bool)),
            .in_stream = block_field(&setting->cells.block, arena)};
    if (cargo && setting->spec->time.steady && setting->spec->flow.kind == FLOW_SOLVED)
        heat->moving = cargo->share = block_field(&setting->cells.block, arena);
    return cargo;
}

typedef struct {
    const Cargo *cargo;
    int material;
} Search;

enum { ANYWHERE, WITHIN, SPEEDS };

static void speed_row(const void *context, const Row *row)
{
    const Search *job = context;
    const Geometry *geometry = job->cargo->setting->geometry;
    const Velocity *velocity = job->cargo->velocity;
    double speeds[SPEEDS][ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        double speed = 0;
        for (int c = 0; c < geometry->grid->block.dimensions; c++) {
            const double *u = velocity->components[c].values + at;
            speed = greater(speed, greater(fabs(*u), fabs(u[geometry->grid->block.stride[c]])));
        }
        speeds[ANYWHERE][i] = speed;
        speeds[WITHIN][i] = presence(geometry, job->material, at) >= 1 ? speed : -1;
    }
    for (int s = 0; s < SPEEDS; s++)
        tally_peak(&row->tallies[s], speeds[s], row->n);
}

static bool has_fluid(const Case *spec)
{
    bool any = false;
    for (int m = 0; m < spec->material_count; m++)
        any |= spec->materials[m].viscosity != NULL;
    return any;
}

/* One that fills no cell shows no speed of its own, and is still if it is a solid among fluids. */
static bool is_moved(const Cargo *cargo, int material)
{
    const Case *spec = cargo->setting->spec;
    const bool fluid = spec->materials[material].viscosity != NULL;
    if (spec->flow.kind == FLOW_SOLVED)
        return fluid;
    Tally speeds[SPEEDS];
    sweep_reduce(&cargo->setting->cells.block, speed_row, &(Search){cargo, material}, speeds,
                 SPEEDS);
    return speeds[WITHIN].peak < 0 ? fluid || !has_fluid(spec)
                                   : speeds[WITHIN].peak > ROUND_OFF_SPEED * speeds[ANYWHERE].peak;
}

double cargo_share(const Cargo *cargo, ptrdiff_t at)
{
    double sum = 0;
    for (int m = 0; m < cargo->setting->spec->material_count; m++)
        sum += cargo->moves[m] * presence(cargo->setting->geometry, m, at);
    return sum;
}

static void mark_row(const void *context, const Row *row)
{
    const Cargo *cargo = context;
    const int16_t *filling = cargo->setting->geometry->filling;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        cargo->in_stream[at] = !cargo->partial || filling[at] == HOLE || cargo->moves[filling[at]];
    for (ptrdiff_t at = row->at; cargo->share && at < row->at + row->n; at++)
        cargo->share[at] = cargo_share(cargo, at);
}

void cargo_update(Cargo *cargo)
{
    const Case *spec = cargo->setting->spec;
    if (cargo->known && (spec->flow.kind == FLOW_SOLVED || !velocity_changes(cargo->velocity)))
        return;
    int moving = 0;
    for (int m = 0; m < spec->material_count; m++) {
        cargo->moves[m] = is_moved(cargo, m);
        moving += cargo->moves[m];
    }
    cargo->known = true;
    cargo->partial = moving > 0 && moving < spec->material_count;
    sweep(&cargo->setting->cells.block, mark_row, cargo);
    heat_field_extend(cargo->heat, cargo->in_stream);
    cargo->heat->in_stream = cargo->partial ? cargo->in_stream : NULL;
}

double cargo_mean(const Cargo *cargo, const double *field)
{
    const Block *block = &cargo->setting->cells.block;
    const double nodes = vector_dot(block, cargo->in_stream, cargo->in_stream);
    return nodes > 0 ? vector_dot(block, cargo->in_stream, field) / nodes
                     : vector_mean(&cargo->setting->cells, field);
}
