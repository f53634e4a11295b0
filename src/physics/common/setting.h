/* What the parts of a model share. */
#pragma once

#include "case/case.h"
#include "geometry/geometry.h"
#include "grid/state.h"
#include "physics/common/fields.h"
#include "transport/implicit.h"

typedef struct {
    const Case *spec;
    const Team *team;
    Arena arena;
    Grid cells;
    Geometry *geometry;
    Geometry *passage; /* of a solved flow, to which solids are holes too; else the geometry */
    double *heft;      /* its density over that of flow.fluid, with a layer of ghosts; NULL for 1 */
    const struct WallFriction *wall_friction; /* of a turbulent flow; else NULL */
    State state;
    Fields fields;
    Workspace work;
    FieldReader *read_field; /* NULL while a checkpoint may yet give the fields */
} Setting;

static inline double heft_at(const Setting *setting, ptrdiff_t at)
{
    return setting->heft ? setting->heft[at] : 1;
}

static inline double constant_or(const Formula *formula, double absent)
{
    return formula ? formula->value : absent;
}

static inline bool varies_in_space(const Formula *formula)
{
    return formula_uses(formula, VARIABLE_COORDINATE) || formula_uses(formula, VARIABLE_NOISE) ||
           formula_uses(formula, VARIABLE_FIELD);
}

static inline bool given_flow_uses(const FlowSpec *spec, VariableKind kind)
{
    bool uses = formula_uses(spec->stream_function, kind);
    for (int c = 0; c < AXES; c++)
        uses |= formula_uses(spec->prescribed[c], kind);
    return uses;
}
