#include "physics/materials/enthalpy.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/common/fault.h"
#include "physics/common/presence.h"

#include <math.h>

/* A stored enthalpy that is further than this from its curve belongs to other properties. */
static const double AGREEMENT = 1e-11;

/* Whether the flow may carry a material with another capacity than its first one's. */
static bool is_carried_apart(const Case *spec, int material)
{
    const MaterialSpec *own = &spec->materials[material];
    if (spec->flow.kind == FLOW_NONE || (spec->flow.kind == FLOW_SOLVED && !own->viscosity))
        return false;
    return material != spec->flow.fluid || !formula_is_constant(own->density) ||
           !formula_is_constant(own->heat_capacity);
}

bool enthalpy_is_needed(const Case *spec)
{
    bool needed = false;
    for (int m = 0; m < spec->material_count; m++) {
        needed |= spec->materials[m].melting || is_carried_apart(spec, m);
        for (int f = 0; f < FACTORS; f++)
            needed |= formula_uses(capacity_factor(&spec->materials[m], f), VARIABLE_FIELD);
    }
    return needed;
}

static void create_state(Enthalpy *enthalpy)
{
    Setting *setting = enthalpy->setting;
    const Grid *grid = &setting->cells;
    equation_create(&enthalpy->stored, &setting->arena);
    enthalpy->heat->carried = &enthalpy->stored;
    /* As history, so that a run may resume from one that had T alone. */
    state_add_field(&setting->state, "T.enthalpy", STATE_HISTORY, grid, &enthalpy->stored.values);
    enthalpy->slope = block_field(&grid->block, &setting->arena);
    if (setting->spec->time.steady) {
        state_add_numbers(&setting->state, "enthalpy.width", &enthalpy->search.width, 1);
        state_add_numbers(&setting->state, "enthalpy.best", &enthalpy->search.best, 1);
        state_add_numbers(&setting->state, "enthalpy.stalls", &enthalpy->search.stalls, 1);
        state_add_numbers(&setting->state, "enthalpy.restraint", &enthalpy->search.restraint, 1);
    } else if (setting->spec->time.scheme != SCHEME_EXPLICIT ||
               setting->spec->flow.kind == FLOW_SOLVED) {
        enthalpy->start = block_field(&grid->block, &setting->arena);
        enthalpy->trend = block_field(&grid->block, &setting->arena);
        state_add_field(&setting->state, "trend_of_temperature", STATE_HISTORY, grid,
                        &enthalpy->trend);
    }
}

static void create_flowing(Enthalpy *enthalpy)
{
    Arena *arena = &enthalpy->setting->arena;
    enthalpy->flowing = enthalpy->stored;
    equation_create(&enthalpy->flowing, arena);
    enthalpy->flowing_capacity = block_field(&enthalpy->heat->grid->block, arena);
    enthalpy->flowing_slope = block_field(&enthalpy->heat->grid->block, arena);
    if (enthalpy->moving.molten)
        enthalpy->heat->carried = &enthalpy->flowing;
}

Enthalpy *enthalpy_create(Setting *setting, Equation *heat, const Cargo *cargo)
{
    const Case *spec = setting->spec;
    Enthalpy *enthalpy = arena_allocate(&setting->arena, 1, sizeof *enthalpy);
    HeatCurve *curves =
        arena_allocate(&setting->arena, (size_t)spec->material_count, sizeof *curves);
    if (!enthalpy || !curves)
        return NULL;
    *enthalpy =
        (Enthalpy){.setting = setting,
                   .heat = heat,
                   .stored = {.grid = heat->grid,
                              .capacity = 1,
                              .carrier = heat->carrier,
                              .convection = heat->convection,
                              .advective = heat->advective},
                   .mixture = {setting->geometry, spec->material_count, curves, NULL, false}};
    enthalpy->moving = enthalpy->mixture;
    enthalpy->moving.molten = case_has_freezing_flow(spec);
    /* Latent heat that is neither stored nor carried off has no part in the balance. */
    enthalpy->mixture.molten = enthalpy->moving.molten && spec->time.steady;
    for (int m = 0; m < spec->material_count; m++) {
        heat_curve_create(&curves[m], setting, &spec->materials[m]);
        enthalpy->melts |= curves[m].melting != NULL;
        enthalpy->uses_fields |= curves[m].uses_fields;
    }
    if (!heat->capacity_at)
        heat->capacity_at = block_field(&heat->grid->block, &setting->arena);
    if (enthalpy_leads(spec))
        create_state(enthalpy);
    if (cargo || enthalpy->moving.molten)
        create_flowing(enthalpy);
    return setting->arena.exhausted ? NULL : enthalpy;
}

static void flowing_capacity_row(const void *context, const Row *row)
{
    const Enthalpy *enthalpy = context;
    const Equation *heat = enthalpy->heat;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        enthalpy->flowing_capacity[at] =
            mixture_at(&enthalpy->moving, at, heat->values[at]).capacity;
}

void enthalpy_take_cargo(Enthalpy *enthalpy, const Cargo *cargo)
{
    Equation *heat = enthalpy->heat;
    enthalpy->moving.only = cargo->partial ? cargo->moves : NULL;
    enthalpy->flowing.in_stream = heat->in_stream;
    heat->carried = enthalpy_flows_apart(enthalpy) ? &enthalpy->flowing : &enthalpy->stored;
    heat->carried_slope = cargo->partial ? enthalpy->flowing_capacity : NULL;
    if (cargo->partial)
        sweep(&heat->grid->block, flowing_capacity_row, enthalpy);
}

double enthalpy_flowing(const Enthalpy *enthalpy, ptrdiff_t at)
{
    const double stored = enthalpy->stored.values[at], temperature = enthalpy->heat->values[at];
    if (enthalpy->moving.molten)
        return mixture_at(&enthalpy->moving, at, temperature).enthalpy;
    if (mixture_share(&enthalpy->moving, at) == 1)
        return stored;
    const MixturePoint moving = mixture_at(&enthalpy->moving, at, temperature);
    return moving.enthalpy +
           moving.jump * mixture_progress(mixture_at(&enthalpy->mixture, at, temperature), stored);
}

void enthalpy_refresh(Enthalpy *enthalpy)
{
    for (int m = 0; m < enthalpy->mixture.count; m++)
        heat_curve_refresh(&enthalpy->mixture.curves[m]);
}

typedef struct {
    const Enthalpy *enthalpy;
    bool resuming;
} Start;

static void start_row(const void *context, const Row *row)
{
    const Start *job = context;
    const Equation *heat = job->enthalpy->heat;
    double *stored = job->enthalpy->stored.values;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const MixturePoint point = mixture_at(&job->enthalpy->mixture, at, heat->values[at]);
        heat->capacity_at[at] = point.capacity;
        if (!stored)
            continue;
        const double progress = job->resuming ? mixture_progress(point, stored[at]) : 0;
        const double fitting = point.enthalpy + progress * point.jump;
        const double size =
            fabs(fitting) + (point.capacity + point.latent_slope) * fabs(heat->values[at]);
        if (!job->resuming || !(fabs(fitting - stored[at]) <= AGREEMENT * size))
            stored[at] = fitting;
    }
}

void enthalpy_start(Enthalpy *enthalpy, bool resuming)
{
    Equation *heat = enthalpy->heat;
    enthalpy->stored.open = heat->open;
    enthalpy->stored.live = heat->live;
    enthalpy_refresh(enthalpy);
    sweep(&heat->grid->block, start_row, &(Start){enthalpy, resuming});
    if (resuming)
        return;
    const double mean = vector_mean(heat->grid, heat->capacity_at);
    heat->capacity = mean > 0 ? mean : 1;
}

static void recover_row(const void *context, const Row *row)
{
    const Enthalpy *enthalpy = context;
    const Equation *heat = enthalpy->heat;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        heat->values[at] = mixture_temperature(&enthalpy->mixture, at, enthalpy->stored.values[at],
                                               heat->values[at]);
        heat->capacity_at[at] = mixture_at(&enthalpy->mixture, at, heat->values[at]).capacity;
    }
}

void enthalpy_recover(Enthalpy *enthalpy)
{
    if (enthalpy->uses_fields)
        enthalpy_refresh(enthalpy);
    sweep(&enthalpy->heat->grid->block, recover_row, enthalpy);
    enthalpy->heat->complete = false;
}

typedef struct {
    const Enthalpy *enthalpy;
    int material;
} Check;

static void check_row(const void *context, const Row *row)
{
    const Check *job = context;
    const Enthalpy *enthalpy = job->enthalpy;
    const HeatCurve *curve = &enthalpy->mixture.curves[job->material];
    double *values = enthalpy->setting->work.residual;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const CurvePoint point = heat_curve_at(curve, at, enthalpy->heat->values[at]);
        const bool present = presence(enthalpy->mixture.geometry, job->material, at) > 0;
        values[at] = present && !isfinite(point.sensible + point.latent);
    }
    tally_peak(row->tallies, values + row->at, row->n);
}

bool enthalpy_check(Enthalpy *enthalpy, Error *error)
{
    const Setting *setting = enthalpy->setting;
    for (int m = 0; m < enthalpy->mixture.count; m++) {
        if (enthalpy->mixture.curves[m].panels)
            continue;
        Tally undefined;
        sweep_reduce(&setting->cells.block, check_row, &(Check){enthalpy, m}, &undefined, 1);
        if (undefined.peak > 0)
            return fail_at(error, setting->spec->materials[m].origin,
                           "the enthalpy is undefined at %s: a density or heat capacity that mixes "
                           "T with position or other fields must be positive from T = 0 on, and "
                           "through melting; give its tables 'outside: hold'",
                           place_of_extreme(&setting->cells, setting->work.residual).text);
    }
    return true;
}

static void drop_row(const void *context, const Row *row)
{
    const Enthalpy *enthalpy = context;
    const Block *block = &enthalpy->heat->grid->block;
    const double *temperature = enthalpy->heat->values;
    double drop[ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const double own = temperature[at];
        drop[i] = 0;
        for (int m = 0; m < enthalpy->mixture.count; m++) {
            const Melting *melting = enthalpy->mixture.curves[m].melting;
            if (!melting || !(presence(enthalpy->mixture.geometry, m, at) > 0))
                continue;
            for (int side = 0; side < 2 * block->dimensions; side++) {
                const ptrdiff_t stride = block->stride[side_axis(side)];
                const double other = temperature[side_is_upper(side) ? at + stride : at - stride];
                drop[i] = greater(drop[i], (other - own) * (melting_fraction(melting, other, 0.5) -
                                                            melting_fraction(melting, own, 0.5)));
            }
        }
    }
    tally_peak(row->tallies, drop, row->n);
}

double enthalpy_front_drop(Enthalpy *enthalpy)
{
    if (!enthalpy->melts)
        return 0;
    Tally drop;
    equation_complete(enthalpy->heat);
    sweep_reduce(&enthalpy->heat->grid->block, drop_row, enthalpy, &drop, 1);
    return drop.peak;
}
