/* What crosses, and what pushes on, the faces of a model. */
#include "physics/bodies/body_stress.h"
#include "physics/flow/drive.h"
#include "physics/flow/side_forces.h"
#include "physics/model_parts.h"
#include "physics/scalars/region_flux.h"
#include "physics/scalars/scalar_account.h"

#include <math.h>

typedef struct {
    Model *model;
    int subject, axis;
    Box box;
    double sign;
    int shift; /* from a cell of the box to the one whose lower face is meant */
    double *result;
} Surface;

double model_density(const Model *model)
{
    const Case *spec = model->setting.spec;
    return spec->material_count > 0 ? spec->materials[spec->flow.fluid].density->value : 1;
}

static double face_flux(const Surface *surface, const int cell[AXES])
{
    const Model *model = surface->model;
    if (surface->subject != FLUX_OF_MASS)
        return balance_face_flux(&model->scalars.fields[surface->subject].equation, surface->axis,
                                 cell);
    double volume = 0;
    if (model->velocity)
        carrier_flux(&model->velocity->carrier, &model->setting.cells,
                     &(FaceRow){surface->axis, {cell[0], cell[1], cell[2]}, 1}, &volume);
    return volume * model_density(model) *
           heft_at(&model->setting, row_of_node(&model->setting.cells.block, cell).at);
}

static void flux_row(const void *context, const Row *row)
{
    const Surface *surface = context;
    double *flux =
        surface->result + box_index(surface->box, row->cell[0], row->cell[1], row->cell[2]);
    for (int i = 0; i < row->n; i++) {
        int cell[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        cell[surface->axis] += surface->shift;
        flux[i] = surface->sign * face_flux(surface, cell);
    }
}

static void sweep_fluxes(const Surface *surface)
{
    Model *model = surface->model;
    if (surface->subject != FLUX_OF_MASS)
        scalar_complete_carried(&model->scalars.fields[surface->subject]);
    sweep_box(&model->setting.cells.block, surface->box, flux_row, surface);
}

void model_side_flux(Model *model, int subject, int side, double *inflow)
{
    const bool upper = side_is_upper(side);
    sweep_fluxes(&(Surface){model, subject, side_axis(side),
                            block_side_box(&model->setting.cells.block, side), upper ? -1 : 1,
                            upper, inflow});
}

void model_plane_flux(Model *model, int subject, int axis, int64_t face, double *flux)
{
    const Block *block = &model->setting.cells.block;
    const int shift = face == block->cells[axis];
    const int64_t layer = face - shift - block->first[axis];
    Box box = {{0}, {0}};
    if (layer >= 0 && layer < block->n[axis]) {
        box = block_box(block);
        box.low[axis] = (int)layer;
        box.high[axis] = (int)layer + 1;
    }
    sweep_fluxes(&(Surface){model, subject, axis, box, 1, shift, flux});
}

/* A surface that a uniform pressure loads by less than this share is closed, but for its facets. */
static const double UNCLOSED = 1e-3;

/* The load; that of a unit pressure, net and gross; and the pressure, weighted by the gross. */
enum { LOAD, NET, GROSS, LEVEL, SUMS };

typedef struct {
    const MonitorSpec *monitor;
    bool axisymmetric;
    Tally sums[SUMS];
} Load;

/* What a unit force along an axis adds to the monitor. */
static double leverage(const Load *load, const double position[AXES], int c)
{
    const MonitorSpec *monitor = load->monitor;
    if (monitor->kind != MONITOR_TORQUE)
        return c == monitor->subject;
    if (load->axisymmetric)
        return c == SWIRL ? position[RADIAL] : 0;
    const int next = (c + 1) % AXES, last = (c + 2) % AXES;
    return monitor->direction[next] * (position[last] - monitor->about[last]) -
           monitor->direction[last] * (position[next] - monitor->about[next]);
}

static void add_point_force(void *context, const PointForce *point)
{
    Load *load = context;
    double terms[SUMS] = {0};
    for (int c = 0; c < AXES; c++) {
        const double lever = leverage(load, point->position, c);
        terms[LOAD] += lever * point->force[c];
        terms[NET] += lever * point->area[c];
        terms[GROSS] += fabs(lever * point->area[c]);
    }
    terms[LEVEL] = terms[GROSS] * point->pressure;
    for (int n = 0; n < (terms[GROSS] > 0 ? SUMS : 1); n++)
        tally_add(&load->sums[n], &terms[n], 1);
}

/* The weight of the atmosphere must not press on the error of a closed surface. */
static double without_level(const Load *load)
{
    const double sum = tally_sum(&load->sums[LOAD]), net = tally_sum(&load->sums[NET]),
                 gross = tally_sum(&load->sums[GROSS]);
    return fabs(net) < UNCLOSED * gross ? sum - net * tally_sum(&load->sums[LEVEL]) / gross : sum;
}

double model_load(Model *model, const MonitorSpec *monitor)
{
    Flow *flow = model->flow;
    const bool turns = monitor->kind == MONITOR_TORQUE;
    Load load = {monitor,
                 velocity_is_axisymmetric(&flow->velocity),
                 {tally_empty(), tally_empty(), tally_empty(), tally_empty()}};
    if (monitor->locus.side == NO_SIDE)
        body_forces_visit(flow, &monitor->locus, turns ? NO_COMPONENT : monitor->subject,
                          add_point_force, &load);
    for (int c = 0; monitor->locus.side != NO_SIDE && c < flow->velocity.total; c++)
        if (turns || c == monitor->subject)
            side_forces_visit(flow, &monitor->locus, c, monitor->kind == MONITOR_MOMENTUM_FLUX,
                              add_point_force, &load);
    team_merge(model->setting.team, load.sums, SUMS);
    return without_level(&load);
}

double model_driving_force(const Model *model, int axis)
{
    return drive_force(model->flow, axis);
}

/* Marks the facets that no law of the wall has given a stress, which alone need the costly fit. */
enum { UNFOUND = -1 };

static void take_wall_law(Model *model)
{
    const WallFriction *walls = &model->eddies.walls;
    const double *eddy_viscosity = eddies_view(&model->eddies).values;
    for (const WallSite *site = walls->sites.items; site < walls->sites.items + walls->sites.count;
         site++) {
        if (site->side != NO_SIDE)
            continue;
        double *stress = model->wall_stresses[site->index].values;
        stress[WALL_MAGNITUDE] =
            wall_friction_stress(walls, site, eddy_viscosity[site->at], stress);
        for (int n = 0; n <= WALL_MAGNITUDE; n++)
            stress[n] *= walls->density;
    }
}

const WallStress *model_wall_stresses(Model *model)
{
    const Geometry *passage = model->setting.passage;
    const Bodies *bodies = model->flow->bodies;
    const Viscosity *rheology = model->flow->rheology;
    Equation *first = model->velocity->components;
    if (rheology)
        fluid_law_refresh(&rheology->law, model->setting.fields.time);
    for (int c = 0; c < bodies->count; c++)
        equation_complete(first + c);
    if (model->stress_revision != first->revision) {
        model->stress_revision = first->revision;
        for (size_t f = 0; f < passage->facet_count; f++)
            model->wall_stresses[f].values[WALL_MAGNITUDE] = UNFOUND;
        if (model->setting.wall_friction)
            take_wall_law(model);
#pragma omp parallel for schedule(static) if (passage->facet_count > 200)
        for (size_t f = 0; f < passage->facet_count; f++) {
            double *stress = model->wall_stresses[f].values;
            if (stress[WALL_MAGNITUDE] == UNFOUND)
                body_stress_at(bodies, rheology, &passage->facets[f], stress);
        }
    }
    return model->wall_stresses;
}

/* The volume that enters a solved flow through each facet of its passage, or NULL. */
static const double *blown_volumes(const Model *model)
{
    const Bodies *bodies = model->flow ? model->flow->bodies : NULL;
    return bodies && bodies->motion.moves ? bodies->motion.blown : NULL;
}

bool model_walls_pass_mass(const Model *model)
{
    return !model->flow || blown_volumes(model);
}

double model_facet_mass_flux(const Model *model, size_t facet)
{
    const Geometry *passage = model->setting.passage;
    const Facet *own = &passage->facets[facet];
    const double *blown = blown_volumes(model);
    const double volume = blown ? blown[facet] : walls_crossing(&model->scalars.fields->walls, own);
    return volume * model_density(model) *
           heft_at(&model->setting, row_of_node(&passage->grid->block, own->cell).at);
}

static Tally wall_mass_flux(const Model *model, const Locus *locus)
{
    const Geometry *passage = model->setting.passage;
    Tally flux = tally_empty();
    for (size_t f = 0; model_walls_pass_mass(model) && f < passage->facet_count; f++) {
        const Facet *facet = &passage->facets[f];
        if (hole_locus_covers(model->setting.spec, locus, facet->region, facet->centre))
            tally_add(&flux, &(double){model_facet_mass_flux(model, f)}, 1);
    }
    return flux;
}

/* A field whose every term can be evaluated. */
static const Scalar *balanced(Model *model, int subject)
{
    Scalar *scalar = &model->scalars.fields[subject];
    scalar_complete_terms(scalar, model->setting.fields.time);
    return scalar;
}

Tally model_wall_flux(Model *model, int subject, const Locus *locus)
{
    if (subject == FLUX_OF_MASS)
        return wall_mass_flux(model, locus);
    const Scalar *scalar = balanced(model, subject);
    const Walls *walls = &scalar->walls;
    Tally flux = tally_empty();
    for (const WallPiece *piece = walls->pieces; piece < walls->pieces + walls->count; piece++)
        if (hole_locus_covers(model->setting.spec, locus, piece->region, piece->position))
            tally_add(&flux, &(double){walls_inflow(walls, piece, scalar->trend)}, 1);
    return flux;
}

Tally model_plane_walls(Model *model, int subject, int axis, double position)
{
    Tally flux = tally_empty();
    if (subject == FLUX_OF_MASS || !model->scalars.fields[subject].walls.equation)
        return flux;
    const Scalar *scalar = balanced(model, subject);
    walls_add_to_plane(&scalar->walls, axis, position, scalar->trend, &flux);
    return flux;
}

RegionFlux *model_interfaces(Model *model, int subject, const Locus *locus, Arena *arena)
{
    const Case *spec = model->setting.spec;
    if (subject == FLUX_OF_MASS || field_keeps_to_fluid(spec, subject) ||
        locus_is_on_hole(spec, locus))
        return NULL;
    return region_flux_create(&model->scalars.fields[subject], locus, blown_volumes(model), arena);
}

Tally model_region_flux(Model *model, int subject, RegionFlux *interfaces)
{
    balanced(model, subject);
    return region_flux_collect(interfaces);
}
