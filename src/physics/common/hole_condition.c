#include "physics/common/hole_condition.h"

#include <math.h>

double formula_at_point(const Formula *formula, const double position[AXES], double time)
{
    if (!formula || formula_is_constant(formula))
        return formula ? formula->value : 0;
    const double *inputs[FORMULA_MAX_VARIABLES];
    for (int v = 0; v < formula->variable_count; v++) {
        const Variable *variable = &formula->variables[v];
        inputs[v] = variable->kind == VARIABLE_COORDINATE ? &position[variable->index] : &time;
    }
    double value;
    formula_evaluate(formula, 1, inputs, &value);
    return value;
}

static bool entry_holds_at(const BoundarySpec *entry, const double position[AXES])
{
    return !entry->where || formula_at_point(entry->where, position, 0) != 0;
}

static bool hole_entry_covers(const BoundarySpec *entry, int region, const double position[AXES])
{
    return entry->side == NO_SIDE && entry->region == region && entry_holds_at(entry, position);
}

HoleCondition hole_condition_at(const Case *spec, int field, int region,
                                const double position[AXES], const double foot[AXES], double time)
{
    for (int e = spec->boundary_count - 1; e >= 0; e--) {
        const BoundarySpec *entry = &spec->boundaries[e];
        const ScalarCondition *own = &entry->transported[field];
        if (!own->stated || !hole_entry_covers(entry, region, position))
            continue;
        return (HoleCondition){.entry = entry,
                               .held = own->value != NULL,
                               .has_inflow = own->inflow != NULL,
                               .value = formula_at_point(own->value, foot, time),
                               .flux = formula_at_point(own->flux, position, time),
                               .transfer = formula_at_point(own->transfer, position, time),
                               .ambient = formula_at_point(own->ambient, foot, time),
                               .emissivity = formula_at_point(own->emissivity, position, time),
                               .inflow = formula_at_point(own->inflow, position, time)};
    }
    return (HoleCondition){0};
}

const BoundarySpec *hole_motion_at(const Case *spec, int region, const double position[AXES])
{
    for (int e = spec->boundary_count - 1; e >= 0 && region != NO_REGION; e--)
        if (spec->boundaries[e].motion.kind != MOTION_UNSTATED &&
            hole_entry_covers(&spec->boundaries[e], region, position))
            return &spec->boundaries[e];
    return NULL;
}

static bool has_velocity(const Case *spec, const MotionCondition *motion)
{
    bool any = false;
    for (int a = 0; motion->kind == MOTION_VELOCITY && a < spec->grid.dimensions; a++)
        any |= motion->vector[a] &&
               !(formula_is_constant(motion->vector[a]) && motion->vector[a]->value == 0);
    return any;
}

bool hole_may_blow(const Case *spec, int region)
{
    bool may = false;
    for (const BoundarySpec *entry = spec->boundaries;
         entry < spec->boundaries + spec->boundary_count; entry++)
        may |= entry->region == region &&
               (entry->motion.kind == MOTION_FLOW_RATE || has_velocity(spec, &entry->motion));
    return may;
}

bool hole_slides_at(const Case *spec, int region, const double position[AXES])
{
    const BoundarySpec *entry = hole_motion_at(spec, region, position);
    return entry && (entry->motion.kind == MOTION_STRESS || has_velocity(spec, &entry->motion));
}

bool hole_blows_at(const Case *spec, int region, const double position[AXES],
                   const double normal[AXES], double time)
{
    /* A surface that slides has a normal velocity of this share, by the error of its normal. */
    const double grazing = 0.01;
    const BoundarySpec *entry = hole_motion_at(spec, region, position);
    if (!entry || entry->motion.kind != MOTION_VELOCITY)
        return entry && entry->motion.kind == MOTION_FLOW_RATE &&
               formula_at_point(entry->motion.amount, position, time) > 0;
    double inward = 0, speed = 0;
    for (int a = 0; a < spec->grid.dimensions && a < AXES; a++) {
        const double component = formula_at_point(entry->motion.vector[a], position, time);
        inward -= component * normal[a];
        speed = hypot(speed, component);
    }
    return inward > grazing * speed;
}

static bool states_the_same(const Case *spec, const BoundarySpec *one, const BoundarySpec *other)
{
    bool same = one->motion.kind != MOTION_UNSTATED && other->motion.kind != MOTION_UNSTATED;
    for (int f = 0; f < spec->transported_count; f++)
        same |= one->transported[f].stated && other->transported[f].stated;
    return same;
}

bool locus_part_covers(const Case *spec, const Locus *locus, const double position[AXES])
{
    if (locus->boundary == NO_BOUNDARY)
        return true;
    const BoundarySpec *named = &spec->boundaries[locus->boundary];
    for (const BoundarySpec *later = named + 1; later < spec->boundaries + spec->boundary_count;
         later++)
        if (later->side == named->side && later->region == named->region &&
            states_the_same(spec, named, later) && entry_holds_at(later, position))
            return false;
    return entry_holds_at(named, position);
}

bool hole_locus_covers(const Case *spec, const Locus *locus, int region,
                       const double position[AXES])
{
    return region == locus->region && locus_part_covers(spec, locus, position);
}

bool hole_condition_check(const HoleCondition *condition, const char *place, double time,
                          Error *error)
{
    const double sum = condition->value + condition->flux + condition->transfer +
                       condition->ambient + condition->emissivity + condition->inflow;
    if (!isfinite(sum))
        return fail_at(
            error, condition->entry->origin,
            "a formula is not a finite number at %s, t = %g; mend it, see that its tables "
            "reach that far, or limit the entry with `where`",
            place, time);
    if (condition->transfer < 0 || condition->emissivity < 0 || condition->emissivity > 1)
        return fail_at(error, condition->entry->origin,
                       "the transfer coefficient is negative, or the emissivity outside 0 to 1, at "
                       "%s, t = %g; mend the formula",
                       place, time);
    return true;
}
