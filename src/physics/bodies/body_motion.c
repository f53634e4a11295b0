#include "physics/bodies/body_motion.h"

#include "geometry/shape.h"
#include "physics/common/hole_condition.h"

#include <math.h>

/* A surface is closed, but for the error of its facets, if the net flow through it is less than
 * these shares of all that crosses it, or of what would if it faced the wall's velocity. */
static const double NET_OF_CROSSING = 0.05, CROSSING_OF_SLIDING = 2e-3;

enum { NET, GROSS, SLIDING, FLOWS };

const BoundarySpec *body_motion_entry(const BodyMotion *motion, int region,
                                      const double point[AXES])
{
    return hole_motion_at(motion->setting->spec, region, point);
}

double body_motion_value(const BodyMotion *motion, const BoundarySpec *entry, int component,
                         const double point[AXES], const double normal[AXES])
{
    if (!entry || formula_uses(entry->motion.vector[component], VARIABLE_FIELD))
        return 0;
    if (entry->motion.kind != MOTION_FLOW_RATE)
        return formula_at_point(entry->motion.vector[component], point, motion->time);
    const double area = motion->areas[entry - motion->setting->spec->boundaries];
    const double rate = formula_at_point(entry->motion.amount, point, motion->time);
    return area > 0 ? -normal[component] * rate / area : 0;
}

double body_motion_change(const BodyMotion *motion, const BoundarySpec *entry, int component,
                          const double point[AXES], const double along[AXES], double width)
{
    const Formula *formula = entry ? entry->motion.vector[component] : NULL;
    const double length = sqrt(inner_product(along, along));
    if (length == 0 || !formula_uses(formula, VARIABLE_COORDINATE))
        return 0;
    const double share = width / 4 / length;
    double ahead[AXES], behind[AXES];
    for (int a = 0; a < AXES; a++) {
        ahead[a] = point[a] + share * along[a];
        behind[a] = point[a] - share * along[a];
    }
    const double change = formula_at_point(formula, ahead, motion->time) -
                          formula_at_point(formula, behind, motion->time);
    return isfinite(change) ? change / (2 * share) : 0;
}

static bool governs(const BodyMotion *motion, const BoundarySpec *entry, const Facet *facet)
{
    return facet->region == entry->region &&
           body_motion_entry(motion, facet->region, facet->centre) == entry;
}

static void note_entry(BodyMotion *motion, const BoundarySpec *entry)
{
    const Geometry *passage = motion->setting->passage;
    const MotionCondition *own = &entry->motion;
    const Formula *formulas[] = {own->vector[0], own->vector[1], own->vector[2], own->amount};
    motion->slips |= entry_slips(entry);
    for (size_t f = 0; f < sizeof formulas / sizeof(const Formula *); f++) {
        motion->unsteady |= formula_uses(formulas[f], VARIABLE_TIME);
        motion->moves |= formulas[f] && !entry_slips(entry) &&
                         !(formula_is_constant(formulas[f]) && formulas[f]->value == 0);
    }
    Tally area = tally_empty();
    for (size_t f = 0; f < passage->facet_count; f++)
        if (governs(motion, entry, &passage->facets[f]))
            tally_add(&area, &passage->facets[f].area, 1);
    team_merge(motion->setting->team, &area, 1);
    motion->areas[entry - motion->setting->spec->boundaries] = tally_sum(&area);
}

static bool is_on_body(const BoundarySpec *entry)
{
    return entry->side == NO_SIDE && entry->motion.kind != MOTION_UNSTATED;
}

bool body_motion_create(BodyMotion *motion, Setting *setting, Error *error)
{
    const Case *spec = setting->spec;
    *motion = (BodyMotion){.setting = setting};
    motion->areas = arena_allocate(&setting->arena, (size_t)spec->boundary_count, sizeof(double));
    motion->blown = arena_allocate(&setting->arena, setting->passage->facet_count, sizeof(double));
    motion->given =
        arena_allocate(&setting->arena, setting->passage->facet_count, sizeof(WallFlow));
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    for (int e = 0; e < spec->boundary_count; e++) {
        const BoundarySpec *entry = &spec->boundaries[e];
        if (!is_on_body(entry))
            continue;
        note_entry(motion, entry);
        if (entry->motion.kind == MOTION_FLOW_RATE && motion->areas[e] == 0)
            return fail_at(error, entry->origin,
                           "the flow rate has no surface to pass through; widen `where`, or see "
                           "that the fluid touches the body");
    }
    if (motion->moves)
        motion->crossing = block_field(&setting->cells.block, &setting->arena);
    return team_allocated(setting->team, &setting->arena, error);
}

static void sample_facet(BodyMotion *motion, const BoundarySpec *entry, size_t f, Tally *flows)
{
    const Facet *facet = &motion->setting->passage->facets[f];
    double value[AXES];
    for (int c = 0; c < AXES; c++)
        value[c] = body_motion_value(motion, entry, c, facet->centre, facet->normal);
    const double size = sqrt(inner_product(value, value));
    if (!isfinite(size) && !failed(&motion->fault))
        fail_at(&motion->fault, entry->origin,
                "a formula is not a finite number at x = %g, y = %g, z = %g, t = %g; mend it, or "
                "limit the entry with `where`",
                facet->centre[0], facet->centre[1], facet->centre[2], motion->time);
    WallFlow *given = &motion->given[f];
    given->entry = (int)(entry - motion->setting->spec->boundaries);
    given->inflow = entry_slips(entry) ? 0 : -inner_product(value, facet->normal) * facet->area;
    given->sliding = size * facet->area;
    tally_add(&flows[NET], &given->inflow, 1);
    tally_add(&flows[GROSS], &(double){fabs(given->inflow)}, 1);
    tally_add(&flows[SLIDING], &given->sliding, 1);
}

bool surface_only_slides(double net, double gross, double sliding)
{
    return gross < CROSSING_OF_SLIDING * sliding && fabs(net) < 0.99 * gross;
}

static void blow(BodyMotion *motion, const BoundarySpec *entry)
{
    const Geometry *passage = motion->setting->passage;
    Tally flows[FLOWS] = {tally_empty(), tally_empty(), tally_empty()};
    for (size_t f = 0; f < passage->facet_count; f++)
        if (governs(motion, entry, &passage->facets[f]))
            sample_facet(motion, entry, f, flows);
    team_merge(motion->setting->team, flows, FLOWS);
    const double net = tally_sum(&flows[NET]), gross = tally_sum(&flows[GROSS]);
    if (!(gross > 0))
        return;
    const bool slides = surface_only_slides(net, gross, tally_sum(&flows[SLIDING]));
    const bool glances = gross < NET_OF_CROSSING * tally_sum(&flows[SLIDING]);
    const double excess = fabs(net) < (glances ? 0.5 : NET_OF_CROSSING) * gross ? net / gross : 0;
    for (size_t f = 0; f < passage->facet_count; f++) {
        double *inflow = &motion->given[f].inflow;
        if (governs(motion, entry, &passage->facets[f]))
            *inflow = slides ? 0 : *inflow - excess * fabs(*inflow);
    }
}

void body_motion_set_time(BodyMotion *motion, double time)
{
    const Case *spec = motion->setting->spec;
    motion->time = time;
    motion->fault = (Error){0};
    for (int e = 0; e < spec->boundary_count; e++)
        if (is_on_body(&spec->boundaries[e]))
            blow(motion, &spec->boundaries[e]);
    body_motion_restore(motion);
}

void body_motion_restore(const BodyMotion *motion)
{
    for (size_t f = 0; f < motion->setting->passage->facet_count; f++)
        motion->blown[f] = motion->given[f].inflow;
}

void body_motion_gather(const BodyMotion *motion)
{
    const Geometry *passage = motion->setting->passage;
    for (int pass = 0; motion->crossing && pass < 2; pass++)
        for (size_t f = 0; f < passage->facet_count; f++) {
            const int *cell = passage->facets[f].cell;
            double *sum =
                motion->crossing + block_index(&passage->grid->block, cell[0], cell[1], cell[2]);
            *sum = pass == 0 ? 0 : *sum + motion->blown[f];
        }
}
