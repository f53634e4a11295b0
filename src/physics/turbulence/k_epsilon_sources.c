#include "physics/turbulence/k_epsilon_sources.h"

#include "physics/flow/drag.h"

static const double C_1 = 1.44, C_2 = 1.92;

/* The heights in wall units between which the model takes over from the law of the wall. */
static const double INNER_HEIGHT = 15, OUTER_HEIGHT = 35;

/* How much faster than its own decay epsilon returns to the law's value there, and on a wall. */
static const double INNER_PULL = 30, WALL_PULL = 1e8;

/* Smoothly from 1 to 0 between two places. */
static double fading(double place, double from, double to)
{
    const double left = (to - place) / (to - from);
    return left <= 0 ? 0 : left >= 1 ? 1 : left * left * (3 - 2 * left);
}

/* The share of a cell's production and dissipation that the law of the wall sets. It covers the
 * cells on a wall, those that a sliver alone parts from it, and any others in its buffer layer,
 * where the model's equations do not hold. */
static double inner_share(const KEpsilon *model, ptrdiff_t at, WallLayer layer)
{
    if (isinf(layer.depth))
        return 0;
    return greater(fading(model->nearest.layers[at], 1, 3),
                   fading(wall_law_height(layer), INNER_HEIGHT, OUTER_HEIGHT));
}

static double mixing_length(WallLayer layer)
{
    return KARMAN * (layer.depth + layer.roughness);
}

static double inner_dissipation(WallLayer layer)
{
    return layer.friction * layer.friction * layer.friction / mixing_length(layer);
}

/* It meets the dissipation where k has the stress's friction velocity. The bound is for a flow that
 * starts with hardly any k. */
static double inner_production(WallLayer layer, double stress)
{
    return stress * stress / (mixing_length(layer) * greater(layer.friction, sqrt(stress) / 4));
}

typedef struct {
    const KEpsilon *model;
    const double *eddy_viscosity;
} Making;

static void shear_row(const void *context, const Row *row)
{
    const Making *job = context;
    const KEpsilon *model = job->model;
    double *production = model->production + row->at;
    mean_strain_row(&model->strain, row, production);
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const WallLayer layer = turbulence_at(model, at).layer;
        const double rate = sqrt(production[i]),
                     eddy = job->eddy_viscosity[at] / model->walls->density;
        const double share = inner_share(model, at, layer);
        production[i] = (1 - share) * eddy * rate * rate;
        if (share > 0 && model->walls->area[at] == 0)
            production[i] += share * inner_production(layer, (layer.viscosity + eddy) * rate);
    }
}

static void add_walls(const Making *job)
{
    const KEpsilon *model = job->model;
    const WallSites *sites = &model->walls->sites;
    for (const WallSite *site = sites->items; site < sites->items + sites->count; site++) {
        double along[AXES];
        const double stress =
            wall_friction_stress(model->walls, site, job->eddy_viscosity[site->at], along);
        model->production[site->at] +=
            site->area / model->walls->area[site->at] *
            inner_production(turbulence_at(model, site->at).layer, stress);
    }
}

/* The mean flux density through a cell's two faces along an axis. Unlike a gradient at the centre,
 * it is right beside a wall. */
static double conducted(const Equation *heat, int axis, const Row *cell)
{
    const double *aperture = heat->grid->aperture[axis];
    double flux = 0, area = 0;
    for (int upper = 0; upper < 2; upper++) {
        int face[AXES] = {cell->cell[0], cell->cell[1], cell->cell[2]};
        face[axis] += upper;
        flux += balance_face_diffusion(heat, axis, face);
        area += grid_face_area(heat->grid, axis, face) *
                (aperture ? aperture[cell->at + upper * heat->grid->block.stride[axis]] : 1);
    }
    return area > 0 ? flux / area : 0;
}

static void buoyancy_row(const void *context, const Row *row)
{
    const Making *job = context;
    const KEpsilon *model = job->model;
    const Scalar *heat = model->scalars->fields;
    const FlowSpec *flow = &model->setting->spec->flow;
    double *buoyancy = model->buoyancy + row->at;
    sampler_row(model->expansion, row, buoyancy);
    for (int i = 0; i < row->n; i++) {
        const Row cell = row_part(row, i, 1);
        double lift = 0; /* gravity times the gradient of T */
        for (int a = 0; a < model->setting->cells.block.dimensions && a < AXES; a++) {
            const double conductivity =
                diffusivity_in_cell(&heat->diffusivity, flow->fluid, a, cell.at);
            if (flow->gravity[a] != 0 && conductivity > 0)
                lift -= flow->gravity[a] * conducted(&heat->equation, a, &cell) / conductivity;
        }
        const double diffusivity =
            job->eddy_viscosity[cell.at] / model->walls->density / heat->spec->turbulent_number;
        buoyancy[i] = lift == 0 ? 0 : buoyancy[i] * diffusivity * lift;
    }
}

void k_epsilon_find_production(KEpsilon *model, double time)
{
    Fields *fields = &model->setting->fields;
    const Block *block = &model->setting->cells.block;
    const Making job = {model, fields->view(fields->owner, FIELD_EDDY_VISCOSITY).values};
    mean_strain_attach(&model->strain);
    sweep(block, shear_row, &job);
    add_walls(&job);
    if (!model->buoyancy)
        return;
    scalars_settle_coefficients(model->scalars, time);
    fields->view(fields->owner, FIELD_TRANSPORTED);
    sampler_refresh(model->expansion, time);
    sweep(block, buoyancy_row, &job);
}

typedef struct {
    const KEpsilon *model;
    double caution;
} Sourcing;

/* At a given stress the production falls as the eddy viscosity rises, which the decay foresees. */
static void kinetic_row(const void *context, const Row *row)
{
    const Sourcing *job = context;
    const KEpsilon *model = job->model;
    const Equation *equation = &model->fields[KINETIC].equation;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const Turbulence cell = turbulence_at(model, at);
        const double buoyancy = model->buoyancy ? model->buoyancy[at] : 0;
        const double share = inner_share(model, at, cell.layer);
        const double loss =
            (1 - share) * cell.epsilon + (share > 0 ? share * inner_dissipation(cell.layer) : 0);
        equation->source_at[at] = model->production[at] + buoyancy - loss;
        equation->decay_at[at] =
            job->caution * (1.5 * loss + model->production[at] + 2 * fabs(buoyancy)) / cell.k;
    }
}

/* Buoyancy feeds epsilon as shear does where it makes turbulence, and not where it takes it away
 * (Viollet 1987). */
static void dissipation_row(const void *context, const Row *row)
{
    const Sourcing *job = context;
    const KEpsilon *model = job->model;
    const Equation *equation = &model->fields[DISSIPATION].equation;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const Turbulence cell = turbulence_at(model, at);
        const double share = inner_share(model, at, cell.layer), rate = cell.epsilon / cell.k;
        const double gain =
            model->production[at] + (model->buoyancy ? greater(model->buoyancy[at], 0) : 0);
        equation->source_at[at] = (1 - share) * rate * (C_1 * gain - C_2 * cell.epsilon);
        equation->decay_at[at] = job->caution * rate * 1.5 * C_2;
        if (share == 0)
            continue;
        const double law = greater(inner_dissipation(cell.layer), model->floors[DISSIPATION]);
        const double pull = share * share * INNER_PULL * greater(rate, law / cell.k);
        if (model->walls->area[at] > 0) {
            equation->values[at] = law;
            equation->decay_at[at] =
                WALL_PULL * (pull + cell.layer.viscosity / (cell.layer.depth * cell.layer.depth));
        } else {
            equation->source_at[at] += pull * (law - cell.epsilon);
            equation->decay_at[at] += pull;
        }
    }
}

typedef struct {
    const Equation *equation;
    const double *drag;
    double density, floor;
} Braking;

/* Pores and crystals slow each eddy as they do the mean flow, and both fields are its square. */
static void brake_row(const void *context, const Row *row)
{
    const Braking *job = context;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const double rate = 2 * job->drag[at] / job->density;
        job->equation->source_at[at] -= rate * greater(job->equation->values[at], job->floor);
        job->equation->decay_at[at] += rate;
    }
}

void k_epsilon_set_source(KEpsilon *model, int field, double caution)
{
    sweep(&model->setting->cells.block, field == KINETIC ? kinetic_row : dissipation_row,
          &(Sourcing){model, caution});
    const Drag *drag = model->walls->flow->drag;
    if (drag && drag->resistance)
        sweep(&model->setting->cells.block, brake_row,
              &(Braking){&model->fields[field].equation, resistance_linear(drag->resistance),
                         model->walls->density, model->floors[field]});
    model->fields[field].equation.complete = false;
}
