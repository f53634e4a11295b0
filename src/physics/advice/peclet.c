/* Cells too wide for a convection scheme: wiggles from an unbounded one, smearing from upwind. */
#include "physics/advice/advice.h"

#include "base/numbers.h"
#include "base/say.h"
#include "physics/common/fault.h"
#include "physics/common/hole_condition.h"

#include <math.h>

/* A number that rests on an estimated speed must pass its limit by this factor. */
static const double DOUBT = 2;

/* A field is smooth if no two neighbours differ by more than this share of its range. */
static const double SMOOTH_JUMP = 0.25;

/* Above it, central and QUICK give the downstream node a negative weight, and upwind adds more
 * diffusion than there is. Linear upwind is held to QUICK's. */
static double peclet_limit(Convection scheme)
{
    if (scheme == CONVECTION_CENTRAL || scheme == CONVECTION_UPWIND)
        return 2;
    return scheme == CONVECTION_QUICK || scheme == CONVECTION_LINEAR_UPWIND ? 8.0 / 3 : INFINITY;
}

typedef struct {
    const Equation *equation;
    int axis;
    double *field; /* or NULL; takes the numbers */
} Faces;

/* On the lower faces that lie between whole cells. With no diffusion a number is RUNAWAY. */
static void peclet_row(const void *context, const Row *row)
{
    const Faces *job = context;
    const Equation *equation = job->equation;
    const int a = job->axis;
    const ptrdiff_t stride = equation->grid->block.stride[a];
    const double *carried = equation_carried_capacity(equation), *open = equation->open;
    double peclet[ROW_MAX + 8];
    carrier_flux(equation->carrier, equation->grid,
                 &(FaceRow){a, {row->cell[0], row->cell[1], row->cell[2]}, row->n}, peclet);
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const int cell[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        const double opening = equation->grid->axis[a].opening[cell[a]];
        const double flux = fabs(peclet[i]) * (carried ? carried[at] : equation->capacity);
        const bool counts = flux > 0 && opening > 0 && !(open && open[at] * open[at - stride] < 1);
        peclet[i] = counts ? lesser(flux / rates_link(equation, a, cell), RUNAWAY) : 0;
        if (job->field)
            job->field[at] = peclet[i];
    }
    tally_peak(row->tallies, peclet, row->n);
}

static double largest_peclet(Faces faces)
{
    Tally tally;
    sweep_reduce(&faces.equation->grid->block, peclet_row, &faces, &tally, 1);
    return tally.peak;
}

typedef struct {
    double number;
    int axis;
    Place place; /* empty for an estimate */
} Peclet;

static Place locate(const Equation *equation, int axis)
{
    Arena scratch = {0};
    Place place = {"a cell"};
    double *field = block_field(&equation->grid->block, &scratch);
    if (team_allocated(equation->grid->block.team, &scratch, &(Error){0})) {
        largest_peclet((Faces){equation, axis, field});
        place = place_of_extreme(equation->grid, field);
    }
    arena_free(&scratch);
    return place;
}

/* The worst one above the limit, or one whose number is the limit. */
static Peclet measure(const Advice *advice, const Equation *equation, double limit)
{
    const Block *block = &equation->grid->block;
    const Velocity *velocity = advice->scalars->velocity;
    const int times = velocity && velocity->move_to && !advice->flow ? PROSPECT_TIMES : 1;
    Peclet worst = {.number = limit};
    for (int n = 0; n < times; n++) {
        prospect_visit(advice->scalars, n);
        for (int a = 0; a < block->dimensions; a++) {
            const double number =
                block->cells[a] > 1 ? largest_peclet((Faces){equation, a, NULL}) : 0;
            if (number > worst.number * (1 + 1e-9))
                worst = (Peclet){number, a, locate(equation, a)};
        }
    }
    prospect_visit(advice->scalars, PROSPECT_TIMES);
    return worst;
}

static Peclet estimate(const Advice *advice, const Scalar *scalar)
{
    const Grid *grid = &advice->setting->cells;
    const double diffusivity = scalar_fluid_diffusivity(scalar);
    Peclet worst = {0};
    for (int a = 0; a < grid->block.dimensions && advice->prospect.speed > 0; a++) {
        const double number = advice->prospect.speed * mean_width(grid, a) / diffusivity;
        if (grid->block.cells[a] > 1 && number > worst.number)
            worst = (Peclet){.number = lesser(number, RUNAWAY), .axis = a};
    }
    return worst;
}

static void jump_row(const void *context, const Row *row)
{
    const Equation *equation = context;
    const Block *block = &equation->grid->block;
    const double *f = equation->values + row->at;
    double jump[ROW_MAX] = {0};
    for (int a = 0; a < block->dimensions; a++)
        for (int i = 0; i < row->n; i++)
            jump[i] = greater(jump[i], greater(fabs(f[i] - f[i - block->stride[a]]),
                                               fabs(f[i] - f[i + block->stride[a]])));
    tally_peak(row->tallies, jump, row->n);
}

/* The upwind-biased schemes damp the shortest waves, so only a front makes them overshoot. */
static bool carries_smooth_field(Scalar *scalar)
{
    Equation *equation = &scalar->equation;
    if (scalar->setting->spec->time.steady || scalar->spec->point_count > 0 ||
        (equation->convection != CONVECTION_QUICK &&
         equation->convection != CONVECTION_LINEAR_UPWIND))
        return false;
    Tally jump;
    equation_complete(equation);
    sweep_reduce(&equation->grid->block, jump_row, equation, &jump, 1);
    return jump.peak < SMOOTH_JUMP * (scalar->extremes[1] - scalar->extremes[0]);
}

static void warn_of_scalar(const Advice *advice, const Scalar *scalar, Peclet peclet, double limit)
{
    const Convection scheme = scalar->spec->convection;
    const char *name = scalar->spec->name, axis = "xyz"[peclet.axis];
    const char *harm = scheme == CONVECTION_UPWIND ? "smears it more than its diffusion does"
                                                   : "can make it wiggle and overshoot";
    const double cells = (double)advice->setting->cells.block.cells[peclet.axis];
    if (peclet.number >= RUNAWAY)
        warn_at(advice->warnings, scalar->spec->origin,
                "%s is carried where it has no diffusion, so its cell Peclet number is infinite, "
                "and '%s' convection %s; use `convection: van_leer`",
                name, convection_names[scheme], harm);
    else
        warn_at(advice->warnings, scalar->spec->origin,
                "the cell Peclet number of %s along %c %s %.3g%s%s, and above %.3g '%s' convection "
                "%s; use `convection: van_leer`, or %.0f cells along %c",
                name, axis, peclet.place.text[0] ? "is" : "will be about", peclet.number,
                peclet.place.text[0] ? " near " : "", peclet.place.text, limit,
                convection_names[scheme], harm, ceil(cells * peclet.number / limit - 1e-6), axis);
}

static void advise_on_scalar(const Advice *advice, Scalar *scalar)
{
    const double limit = peclet_limit(scalar->spec->convection);
    if (!scalar->equation.carrier || isinf(limit) || carries_smooth_field(scalar))
        return;
    const Peclet measured = measure(advice, &scalar->equation, limit);
    const Peclet expected = advice->flow ? estimate(advice, scalar) : (Peclet){0};
    if (expected.number > DOUBT * measured.number)
        warn_of_scalar(advice, scalar, expected, limit);
    else if (measured.number > limit)
        warn_of_scalar(advice, scalar, measured, limit);
}

/* A wall that holds the fluid, on which a layer grows along `length`. */
typedef struct {
    const char *name;
    int axis; /* across which its cells are `width` wide */
    double width, length;
} Wall;

/* No layer grows along a periodic axis, and no stream sweeps the wall round an inlet or outlet. */
static Wall wall_on_side(const Flow *flow, int side)
{
    const Grid *grid = &flow->setting->cells;
    Wall wall = {side_names[side], side_axis(side), 2 * grid_side_distance(grid, side), 0};
    bool holds = false, passes = false;
    for (size_t face = 0; face < flow->boundary.pressure[side].faces; face++) {
        const BoundarySpec *entry = motion_entry_of_face(flow, side, face);
        if (!(flow_boundary_open_area(&flow->boundary, side, face) > 0))
            continue;
        if (!entry || motion_is_wall(&entry->motion, side))
            holds = true;
        else
            passes |= entry->motion.kind != MOTION_STRESS;
    }
    holds = team_max(grid->block.team, passes ? 2 : holds) == 1;
    for (int a = 0; holds && a < grid->block.dimensions; a++)
        if (a != wall.axis && !grid->block.periodic[a])
            wall.length = greater(wall.length, axis_extent(grid, a));
    return wall;
}

/* Of the cells on a body, the finest across its surface count: they are where the user expects the
 * layer to be thinnest. */
static Wall wall_on_body(const Flow *flow, int region, int axis)
{
    const Geometry *passage = flow->setting->passage;
    const Grid *grid = passage->grid;
    enum { FINENESS = 2 * AXES, PEAKS };
    Tally peaks[PEAKS];
    for (int n = 0; n < PEAKS; n++)
        peaks[n] = tally_empty();
    for (size_t f = 0; f < passage->facet_count; f++) {
        const Facet *facet = &passage->facets[f];
        if (facet->region != region || hole_slides_at(flow->setting->spec, region, facet->centre))
            continue;
        for (int side = 0; side < SIDES; side++)
            tally_peak(&peaks[side],
                       &(double){(side_is_upper(side) ? 1 : -1) * facet->centre[side_axis(side)]},
                       1);
        if (fabs(facet->normal[axis]) > 0.5)
            tally_peak(&peaks[FINENESS], &(double){1 / grid->axis[axis].width[facet->cell[axis]]},
                       1);
    }
    team_merge(grid->block.team, peaks, PEAKS);
    Wall wall = {passage->plan->regions[region].name, axis, 1 / peaks[FINENESS].peak, 0};
    for (int a = 0; peaks[FINENESS].peak > 0 && a < grid->block.dimensions; a++) {
        const double span = peaks[side_of(a, true)].peak + peaks[side_of(a, false)].peak;
        if (a != axis && !(grid->block.periodic[a] && span > 0.7 * axis_extent(grid, a)))
            wall.length = greater(wall.length, span);
    }
    return wall.length > wall.width ? wall : (Wall){0};
}

/* A smooth flow bears cell Reynolds numbers far above 2. It fails where the steep part of a wall's
 * layer, about 1.5 length/sqrt(Re) thick, lies within one cell. */
static double reynolds_limit(Convection scheme, const Wall *wall, double reynolds_per_length)
{
    const double always_smooth = 10;
    if (!(wall->length > 0))
        return INFINITY;
    if (scheme == CONVECTION_UPWIND)
        return DOUBT * peclet_limit(scheme);
    return greater(always_smooth, 1.5 * sqrt(reynolds_per_length * wall->length));
}

typedef struct {
    Convection scheme;
    double reynolds_per_length;
    Wall wall;
    double excess;
} Worst;

static void consider(Worst *worst, Wall wall)
{
    const double excess = worst->reynolds_per_length * wall.width /
                          reynolds_limit(worst->scheme, &wall, worst->reynolds_per_length);
    if (excess > worst->excess * (1 + 1e-9)) {
        worst->wall = wall;
        worst->excess = excess;
    }
}

static void advise_on_momentum(const Advice *advice)
{
    const Flow *flow = advice->flow;
    const Case *spec = advice->setting->spec;
    const Block *block = &advice->setting->cells.block;
    if (spec->flow.turbulence.model || !(flow->viscosity > 0) || flow->drag ||
        (flow->rheology && flow->rheology->shear) || isinf(peclet_limit(spec->flow.convection)))
        return;
    Worst worst = {spec->flow.convection, advice->prospect.speed * flow->density / flow->viscosity,
                   .excess = 1};
    for (int side = 0; side < SIDES; side++)
        if (block_has_side(block, side))
            consider(&worst, wall_on_side(flow, side));
    for (int r = 0; flow->bodies && r < spec->regions.region_count; r++)
        for (int a = 0; region_is_body(spec, r) && a < block->dimensions; a++)
            consider(&worst, wall_on_body(flow, r, a));
    if (!worst.wall.name)
        return;
    const double number = worst.reynolds_per_length * worst.wall.width;
    const bool smears = worst.scheme == CONVECTION_UPWIND;
    warn_at(advice->warnings, spec->flow.origin,
            "the cell Reynolds (Peclet) number at the wall '%s' is about %.3g, and above %.3g %s "
            "'%s' convection %s; use %.0f cells along %c, or cells under %.2g at the wall%s",
            worst.wall.name, number, number / worst.excess,
            smears ? "the" : "its layer is thinner than a cell, so that",
            convection_names[worst.scheme],
            smears ? "smears the flow more than viscosity does" : "can make the flow wiggle",
            ceil((double)block->cells[worst.wall.axis] * worst.excess - 1e-6),
            "xyz"[worst.wall.axis], worst.wall.width / worst.excess,
            smears ? ", or `convection: van_leer`"
                   : "; `convection: van_leer` stops the wiggles, but does not resolve the layer");
}

void advise_on_peclet(const Advice *advice)
{
    if (advice->flow)
        advise_on_momentum(advice);
    for (int n = 0; n < advice->scalars->count; n++)
        advise_on_scalar(advice, &advice->scalars->fields[n]);
}
