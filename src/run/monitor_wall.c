#include "run/monitor_wall.h"

#include "physics/common/hole_condition.h"
#include "run/monitor_contour.h"

#include <math.h>

static Lattice point_in_cell(const Grid *grid, const int cell[AXES], const double position[AXES])
{
    Lattice point = {.grid = grid};
    for (int a = 0; a < AXES; a++) {
        point.box.low[a] = cell[a];
        point.box.high[a] = cell[a] + 1;
        point.fixed[a] = a < grid->block.dimensions;
        point.at[a] = position[a];
    }
    return point;
}

Sampler *wall_sampler_create(const MonitorSpec *monitor, Fields *fields, Arena *arena)
{
    const Axis *axis = fields->cells->axis;
    const Lattice first =
        point_in_cell(fields->cells, (int[]){0, 0, 0},
                      (double[]){axis[0].node[0], axis[1].node[0], axis[2].node[0]});
    return monitor->formula ? sampler_create(monitor->formula, &first, fields, arena) : NULL;
}

static double wall_area(const Case *spec, const Locus *locus, const Geometry *geometry)
{
    Tally area = tally_empty();
    for (size_t f = 0; f < geometry->facet_count; f++)
        if (hole_locus_covers(spec, locus, geometry->facets[f].region, geometry->facets[f].centre))
            tally_add(&area, &(double){facet_true_area(&geometry->facets[f])}, 1);
    team_merge(geometry->grid->block.team, &area, 1);
    return tally_sum(&area);
}

/* A monitor's formula on the facets of a hole, or of a body in a flow. */
typedef struct {
    const MonitorSpec *monitor;
    Model *model;
    Sampler *sampler;
    const Geometry *geometry;
    const WallStress *stresses;
} Survey;

static double value_on(const Survey *survey, size_t f)
{
    const Facet *facet = &survey->geometry->facets[f];
    const Lattice point = point_in_cell(survey->geometry->grid, facet->cell, facet->centre);
    sampler_move(survey->sampler, &point);
    if (survey->stresses)
        sampler_give_wall_stress(survey->sampler, survey->stresses[f].values);
    return model_sample_near_wall(survey->model, survey->monitor->formula, survey->sampler, &point);
}

static bool covers(const Case *spec, const Survey *survey, size_t f)
{
    const Facet *facet = &survey->geometry->facets[f];
    return hole_locus_covers(spec, &survey->monitor->locus, facet->region, facet->centre);
}

static Tally find_crossing(const Case *spec, const Survey *survey)
{
    const Geometry *geometry = survey->geometry;
    Arena scratch = {0};
    Tally found = tally_empty();
    double *values = arena_allocate(&scratch, geometry->facet_count, sizeof *values);
    for (size_t f = 0; values && f < geometry->facet_count; f++)
        values[f] = covers(spec, survey, f) ? value_on(survey, f) : NAN;
    found.peak = team_allocated(geometry->grid->block.team, &scratch, &(Error){0})
                     ? contour_crossing(geometry, values, survey->monitor->nth)
                     : NAN;
    arena_free(&scratch);
    return found;
}

Tally wall_collect(const Case *spec, const MonitorSpec *monitor, Model *model, Sampler *sampler)
{
    const MonitorKind kind = monitor->kind;
    if (kind == MONITOR_FLUX)
        return model_wall_flux(model, monitor->subject, &monitor->locus);
    const Fields *fields = model_fields(model);
    const bool stressed = formula_uses(monitor->formula, VARIABLE_WALL);
    const Survey survey = {monitor, model, sampler,
                           locus_is_on_hole(spec, &monitor->locus) && !stressed
                               ? fields_geometry_of(fields, monitor->formula)
                               : fields->passage,
                           stressed ? model_wall_stresses(model) : NULL};
    if (kind == MONITOR_CROSSING)
        return find_crossing(spec, &survey);
    const double whole = kind == MONITOR_MEAN || kind == MONITOR_RMS
                             ? wall_area(spec, &monitor->locus, survey.geometry)
                             : 1;
    Tally part = tally_empty();
    for (size_t f = 0; f < survey.geometry->facet_count; f++) {
        if (!covers(spec, &survey, f))
            continue;
        const double value = value_on(&survey, f),
                     area = facet_true_area(&survey.geometry->facets[f]);
        tally_peak(&part, &(double){kind == MONITOR_MIN ? -value : value}, 1);
        tally_add(&part, &(double){(kind == MONITOR_RMS ? value * value : value) * area / whole},
                  1);
    }
    return part;
}
