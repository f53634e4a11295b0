#include "physics/flow/resistance.h"

#include "base/numbers.h"
#include "physics/common/fault.h"
#include "physics/common/presence.h"
#include "physics/materials/heat_fields.h"
#include "physics/sampling/probe.h"

#include <math.h>

/* Carman and Kozeny's constant for a bed of grains, and a grain's size in cells. This puts the wall
 * that the flow feels within half a cell of a sharp front. */
static const double KOZENY = 180, GRAIN = 2;

/* Added to the cube of the liquid fraction; a solid resists by the constant over this. */
static const double SOLID_LEAK = 1e-7;

typedef struct {
    Sampler *permeability, *forchheimer;
} Pores;

struct Resistance {
    Flow *flow;
    Pores *pores; /* one a material */
    bool freezes;
    const double *melted;
    const double *viscosity;    /* without that of eddies, which pores are too small for; or NULL */
    double speed;               /* the greatest, in a transient run */
    double *linear, *quadratic; /* at the cells; the latter may be NULL */
    Lattice nodes[AXES];
    Probe velocity[AXES][AXES]; /* at a component's nodes, each component */
};

static bool freezes(const MaterialSpec *material)
{
    return material->viscosity && material->melting;
}

bool resistance_is_needed(const Case *spec)
{
    bool needed = case_has_freezing_flow(spec);
    for (int m = 0; m < spec->material_count; m++)
        needed |= spec->materials[m].permeability != NULL;
    return needed;
}

static void create_probes(Resistance *resistance, Arena *arena)
{
    const Velocity *velocity = &resistance->flow->velocity;
    for (int c = 0; c < velocity->total; c++) {
        resistance->nodes[c] = lattice_of_nodes(velocity->components[c].grid);
        for (int other = 0; other < velocity->total; other++)
            probe_create(&resistance->velocity[c][other], &resistance->nodes[c], NO_DERIVATIVE,
                         arena);
    }
}

Resistance *resistance_create(Flow *flow)
{
    Setting *setting = flow->setting;
    const Case *spec = setting->spec;
    Arena *arena = &setting->arena;
    Resistance *resistance = arena_allocate(arena, 1, sizeof *resistance);
    Pores *pores = arena_allocate(arena, (size_t)spec->material_count, sizeof *pores);
    if (!resistance || !pores)
        return NULL;
    *resistance = (Resistance){.flow = flow,
                               .pores = pores,
                               .freezes = case_has_freezing_flow(spec),
                               .linear = block_field(&setting->cells.block, arena)};
    const Lattice cells = lattice_of_nodes(&setting->cells);
    for (int m = 0; m < spec->material_count; m++) {
        const MaterialSpec *material = &spec->materials[m];
        if (!material->permeability)
            continue;
        pores[m] = (Pores){sampler_create(material->permeability, &cells, &setting->fields, arena),
                           sampler_create(material->forchheimer, &cells, &setting->fields, arena)};
        if (material->forchheimer && !resistance->quadratic)
            resistance->quadratic = block_field(&setting->cells.block, arena);
    }
    if (resistance->quadratic)
        create_probes(resistance, arena);
    return arena->exhausted ? NULL : resistance;
}

/* A material's share of the fluid in each cell of a row. */
static void share_of_fluid(const Setting *setting, int material, const Row *row, double *share)
{
    for (int i = 0; i < row->n; i++) {
        double fluid = 0;
        for (int m = 0; m < setting->spec->material_count; m++)
            if (setting->spec->materials[m].viscosity)
                fluid += presence(setting->geometry, m, row->at + i);
        share[i] = fluid > 0 ? presence(setting->geometry, material, row->at + i) / fluid : 0;
    }
}

static double viscosity_of(const Resistance *resistance, ptrdiff_t at)
{
    return resistance->viscosity ? resistance->viscosity[at] : resistance->flow->viscosity;
}

/* The drag must outweigh a cell's inertia as it does its viscosity, or a fast stream would wash
 * through the front. A steady iteration cannot bear so abrupt a front, and goes without. */
static double bed_constant(const Resistance *resistance, const Row *row, int i)
{
    const Flow *flow = resistance->flow;
    const Grid *cells = &flow->setting->cells;
    double width = cells->axis[0].width[row->cell[0] + i];
    for (int a = 1; a < cells->block.dimensions; a++)
        width = lesser(width, cells->axis[a].width[row->cell[a]]);
    const double inertia = flow->density * resistance->speed * width;
    return KOZENY * (viscosity_of(resistance, row->at + i) + inertia) /
           (GRAIN * width * GRAIN * width);
}

static void add_mush(const Resistance *resistance, const Melting *melting, const Row *row,
                     const double *share)
{
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const double liquid = resistance->melted[at], solid = 1 - liquid;
        if (!(share[i] > 0 && solid > 0))
            continue;
        const double constant = melting->mushy_constant > 0 ? melting->mushy_constant
                                                            : bed_constant(resistance, row, i);
        resistance->linear[at] +=
            share[i] * constant * solid * solid / (liquid * liquid * liquid + SOLID_LEAK);
    }
}

/* Unsound values leave a NaN, for the check to find. */
static void add_pores(const Resistance *resistance, Pores pores, const Row *row,
                      const double *share)
{
    const Flow *flow = resistance->flow;
    double permeability[ROW_MAX], form[ROW_MAX];
    sampler_row(pores.permeability, row, permeability);
    sampler_row(pores.forchheimer, row, form);
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        if (!(share[i] > 0))
            continue;
        const bool sound = permeability[i] > 0 && form[i] >= 0 && isfinite(form[i]);
        resistance->linear[at] +=
            sound ? share[i] * viscosity_of(resistance, at) / permeability[i] : NAN;
        if (resistance->quadratic)
            resistance->quadratic[at] += share[i] * flow->density * heft_at(flow->setting, at) *
                                         form[i] / sqrt(permeability[i]);
    }
}

static void coefficient_row(const void *context, const Row *row)
{
    const Resistance *resistance = context;
    const Setting *setting = resistance->flow->setting;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        resistance->linear[at] = 0;
        if (resistance->quadratic)
            resistance->quadratic[at] = 0;
    }
    for (int m = 0; m < setting->spec->material_count; m++) {
        const MaterialSpec *material = &setting->spec->materials[m];
        double share[ROW_MAX];
        share_of_fluid(setting, m, row, share);
        if (resistance->freezes && freezes(material))
            add_mush(resistance, material->melting, row, share);
        if (material->permeability)
            add_pores(resistance, resistance->pores[m], row, share);
    }
}

static void find_coefficients(Resistance *resistance, double time)
{
    Setting *setting = resistance->flow->setting;
    Equation *on_cells = &resistance->flow->projection.pressure;
    resistance->viscosity =
        setting->spec->flow.turbulence.model
            ? setting->fields.view(setting->fields.owner, FIELD_VISCOSITY).values
            : resistance->flow->viscosity_at;
    if (resistance->freezes) {
        resistance->melted = setting->fields.view(setting->fields.owner, FIELD_MELTED_SHARE).values;
        resistance->speed =
            setting->spec->time.steady ? 0 : velocity_peak(&resistance->flow->velocity);
    }
    for (Pores *pores = resistance->pores;
         pores < resistance->pores + setting->spec->material_count; pores++) {
        if (!pores->permeability)
            continue;
        sampler_refresh(pores->permeability, time);
        sampler_refresh(pores->forchheimer, time);
    }
    sweep(&setting->cells.block, coefficient_row, resistance);
    heat_field_extend(on_cells, resistance->linear);
    if (resistance->quadratic)
        heat_field_extend(on_cells, resistance->quadratic);
}

/* The halves of a node's two cells resist in series, so no face of a solid cell lets flow in. */
static void mean_at_nodes(const Grid *cells, const Grid *nodes, const double *field, const Row *row,
                          double *mean)
{
    const int a = nodes->stagger;
    for (int i = 0; i < row->n; i++) {
        const double *upper = field + row->at + i;
        mean[i] = *upper;
        if (a == CELL_CENTRED)
            continue;
        const double *width = cells->axis[a].width + row->cell[a] + (a == 0 ? i : 0);
        mean[i] = (width[-1] * upper[-cells->block.stride[a]] + width[0] * *upper) /
                  (width[-1] + width[0]);
    }
}

static void speed_at_nodes(const Resistance *resistance, int c, const Row *row, double *speed)
{
    double buffer[ROW_MAX];
    for (int i = 0; i < row->n; i++)
        speed[i] = 0;
    for (int other = 0; other < resistance->flow->velocity.total; other++) {
        const double *values = other == c
                                   ? resistance->flow->velocity.components[c].values + row->at
                                   : probe_row(&resistance->velocity[c][other], row, buffer);
        for (int i = 0; i < row->n; i++)
            speed[i] += values[i] * values[i];
    }
    for (int i = 0; i < row->n; i++)
        speed[i] = sqrt(speed[i]);
}

typedef struct {
    const Resistance *resistance;
    int component;
} Job;

static void force_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Resistance *resistance = job->resistance;
    const Grid *cells = &resistance->flow->setting->cells;
    const Equation *component = &resistance->flow->velocity.components[job->component];
    const double *u = component->values + row->at;
    double *force = component->source_at + row->at, *slope = component->decay_at + row->at;
    double coefficient[ROW_MAX], speed[ROW_MAX];
    mean_at_nodes(cells, component->grid, resistance->linear, row, coefficient);
    for (int i = 0; i < row->n; i++) {
        force[i] -= coefficient[i] * u[i];
        slope[i] += coefficient[i];
    }
    if (!resistance->quadratic)
        return;
    mean_at_nodes(cells, component->grid, resistance->quadratic, row, coefficient);
    speed_at_nodes(resistance, job->component, row, speed);
    for (int i = 0; i < row->n; i++) {
        force[i] -= coefficient[i] * speed[i] * u[i];
        slope[i] += speed[i] > 0 ? coefficient[i] * (speed[i] + u[i] * u[i] / speed[i]) : 0;
    }
}

void resistance_add(Resistance *resistance, double time)
{
    const Velocity *velocity = &resistance->flow->velocity;
    Fields *fields = &resistance->flow->setting->fields;
    find_coefficients(resistance, time);
    for (int c = 0; c < velocity->total; c++) {
        for (int other = 0; resistance->quadratic && other < velocity->total; other++)
            probe_attach(&resistance->velocity[c][other],
                         fields->view(fields->owner, FIELD_U + other));
        sweep(&velocity->components[c].grid->block, force_row, &(Job){resistance, c});
    }
}

const double *resistance_linear(const Resistance *resistance)
{
    return resistance->linear;
}

bool resistance_check(Resistance *resistance, double time, Error *error)
{
    const Setting *setting = resistance->flow->setting;
    const MaterialSpec *porous = NULL;
    for (int m = setting->spec->material_count - 1; m >= 0; m--)
        if (setting->spec->materials[m].permeability)
            porous = &setting->spec->materials[m];
    if (!porous)
        return true;
    find_coefficients(resistance, time);
    return isfinite(range_magnitude(vector_range(&setting->cells.block, resistance->linear))) ||
           fail_at(error, porous->permeability->origin,
                   "the material at %s, t = %g needs a 'permeability' above zero, and a "
                   "'forchheimer' that is finite and not negative; mend its formulas",
                   place_of_extreme(&setting->cells, resistance->linear).text, time);
}
