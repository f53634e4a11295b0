/* A formula at a single point, where fields meet the values that walls give them. */
#include "physics/common/hole_condition.h"
#include "physics/common/wall_foot.h"
#include "physics/model_parts.h"

static const Amendment UNCHANGED = {.kept = 1};

static Amendment towards(double wall, const WallFoot *foot, const Equation *field,
                         const Lattice *point)
{
    if (foot->touches)
        return (Amendment){.added = wall};
    const double plain =
        wall_interpolate(field->grid, field->values, point->box.low, foot->position);
    return (Amendment){1, foot->nearness * (wall - plain)};
}

static Amendment amend_velocity(const Model *model, int component, const Lattice *point)
{
    const Bodies *bodies = model->flow ? model->flow->bodies : NULL;
    if (!bodies || component >= bodies->count)
        return UNCHANGED;
    const WallFoot foot = wall_foot_find(model->setting.passage, point->box.low, point->at);
    if (foot.nearness == 0)
        return UNCHANGED;
    const BoundarySpec *entry = body_motion_entry(&bodies->motion, foot.hit.region, foot.position);
    if (entry_slips(entry))
        return UNCHANGED;
    const double wall =
        body_motion_value(&bodies->motion, entry, component, foot.position, foot.hit.normal);
    return towards(wall, &foot, &bodies->components[component].continued, point);
}

static Amendment amend_transported(const Model *model, int field, const Lattice *point)
{
    const Walls *walls = &model->scalars.fields[field].walls;
    if (!walls->equation)
        return UNCHANGED;
    const WallFoot foot = wall_foot_find(walls->geometry, point->box.low, point->at);
    if (foot.nearness > 0) {
        const HoleCondition condition = hole_condition_at(
            model->setting.spec, field, foot.hit.region, foot.position, foot.position, walls->time);
        if (condition.held)
            return towards(condition.value, &foot, walls->equation, point);
    }
    return (Amendment){1, walls_correction(walls, point->box.low, point->at)};
}

static Amendment amend(const Model *model, Variable variable, const Lattice *point)
{
    if (variable.kind != VARIABLE_FIELD || variable.derivative != NO_DERIVATIVE ||
        variable.index >= FIELD_STATISTIC)
        return UNCHANGED;
    if (variable.index >= FIELD_TRANSPORTED)
        return amend_transported(model, variable.index - FIELD_TRANSPORTED, point);
    return variable.index <= FIELD_W ? amend_velocity(model, variable.index - FIELD_U, point)
                                     : UNCHANGED;
}

double model_sample_near_wall(Model *model, const Formula *formula, const Sampler *sampler,
                              const Lattice *point)
{
    Amendment amendments[FORMULA_MAX_VARIABLES];
    for (int v = 0; v < formula->variable_count; v++)
        amendments[v] = amend(model, formula->variables[v], point);
    return sampler_point_amended(sampler, amendments);
}
