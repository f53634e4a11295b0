/* Shapes that will not act as the user expects. */
#include "physics/advice/advice.h"

#include "base/say.h"
#include "geometry/shape.h"
#include "physics/common/hole_condition.h"

#include <math.h>

/* The last region with a material that holds a point, or NO_REGION. */
static int region_at(const RegionPlan *plan, const double point[AXES])
{
    int r = plan->region_count - 1;
    while (r >= 0 && (plan->regions[r].material == NAMES_ONLY ||
                      shape_contains(plan->regions[r].shape, point, 0) == plan->regions[r].outside))
        r--;
    return r < 0 ? NO_REGION : r;
}

typedef struct {
    const RegionPlan *plan;
    const Grid *grid;
    int side;
    double point[AXES];
} Seam;

/* At a distance beyond the side, along the line through the seam's point. */
static int region_beyond(Seam seam, double distance)
{
    const Axis *axis = &seam.grid->axis[side_axis(seam.side)];
    seam.point[side_axis(seam.side)] =
        side_is_upper(seam.side) ? axis->to + distance : axis->from - distance;
    return region_at(seam.plan, seam.point);
}

static int material_of(const RegionPlan *plan, int region)
{
    return region == NO_REGION ? plan->background : plan->regions[region].material;
}

/* The region that passes through the side here and has no image, or NO_REGION. One that goes on
 * far beyond the side is taken to be unbounded on purpose, as a layer is. */
static int region_cut_off(Seam seam)
{
    const int axis = side_axis(seam.side);
    const double near = 0.05 * mean_width(seam.grid, axis), period = axis_extent(seam.grid, axis);
    const int region = region_beyond(seam, -near);
    if (region == NO_REGION || region_beyond(seam, near) != region ||
        region_beyond(seam, period / 2) == region)
        return NO_REGION;
    const int image = region_beyond(seam, near - period);
    return material_of(seam.plan, image) == material_of(seam.plan, region) ? NO_REGION : region;
}

/* Returns the last such region on a side, or NO_REGION. */
static int survey_seam(const Advice *advice, int side)
{
    const Grid *grid = &advice->setting->cells;
    const int axis = side_axis(side);
    Seam seam = {&advice->setting->spec->regions, grid, side, {0}};
    Box layer = block_box(&grid->block);
    layer.high[axis] = grid->block.place[axis] == 0;
    int found = NO_REGION;
    for (size_t n = 0; n < box_size(layer); n++) {
        int cell[AXES];
        box_cell(layer, n, cell);
        for (int a = 0; a < AXES; a++)
            seam.point[a] = grid->axis[a].node[cell[a]];
        const int region = region_cut_off(seam);
        if (region > found && !seam.plan->regions[region].shape->moves &&
            !seam.plan->regions[region].shape->is_bed)
            found = region;
    }
    return (int)team_max(grid->block.team, found);
}

static void advise_on_seams(const Advice *advice)
{
    const Grid *grid = &advice->setting->cells;
    const RegionPlan *plan = &advice->setting->spec->regions;
    int told = NO_REGION;
    for (int side = 0; plan->region_count > 0 && side < 2 * grid->block.dimensions; side++) {
        const int axis = side_axis(side);
        const int region = grid->block.periodic[axis] ? survey_seam(advice, side) : NO_REGION;
        if (region == NO_REGION || region == told)
            continue;
        told = region;
        warn_at(advice->warnings, plan->regions[region].origin,
                "the region '%s' crosses the periodic side %c_%s, and is cut off there, as shapes "
                "do not wrap; add a copy moved by %g along %c, or end it at the side",
                plan->regions[region].name, "xyz"[axis], side_is_upper(side) ? "max" : "min",
                (side_is_upper(side) ? -1 : 1) * axis_extent(grid, axis), "xyz"[axis]);
    }
}

/* The share of the area of all the walls of bodies that is over 10 degrees off the grid's planes.
 */
static double oblique_share(const Advice *advice)
{
    const Geometry *passage = advice->setting->passage;
    enum { ALL, OBLIQUE, AREAS };
    Tally areas[AREAS] = {tally_empty(), tally_empty()};
    for (size_t f = 0; f < passage->facet_count; f++) {
        const Facet *facet = &passage->facets[f];
        const double *normal = facet->normal;
        const double cosine = fmax(fabs(normal[0]), fmax(fabs(normal[1]), fabs(normal[2])));
        tally_add(&areas[ALL], &facet->area, 1);
        if (cosine < cos(M_PI / 18) &&
            !hole_slides_at(advice->setting->spec, facet->region, facet->centre))
            tally_add(&areas[OBLIQUE], &facet->area, 1);
    }
    team_merge(advice->setting->team, areas, AREAS);
    return tally_sum(&areas[OBLIQUE]) / tally_sum(&areas[ALL]);
}

static void advise_on_oblique_walls(const Advice *advice)
{
    const FlowSpec *flow = &advice->setting->spec->flow;
    if (flow->turbulence.model != TURBULENCE_K_EPSILON || !advice->flow->bodies ||
        convection_is_bounded(flow->convection))
        return;
    const double share = oblique_share(advice);
    if (share > 0.1)
        warn_at(advice->warnings, flow->origin,
                "%.0f%% of the walls of bodies are oblique to the grid, where k_epsilon with '%s' "
                "convection can be 11 to 25%% off; use `convection: van_leer`",
                100 * share, convection_names[flow->convection]);
}

void advise_on_shapes(const Advice *advice)
{
    advise_on_seams(advice);
    advise_on_oblique_walls(advice);
}
