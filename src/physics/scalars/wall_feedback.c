#include "physics/scalars/wall_feedback.h"

#include "physics/scalars/drift.h"

#include <float.h>

enum { MOST_TRIALS = 200 };

/* The share of the wall's value by which it is moved to find the law's slope. */
static const double NUDGE = 1e-6;

static bool reads_fields(const Patch *patch, int slot)
{
    return formula_uses(patch->rule.formulas[slot], VARIABLE_FIELD);
}

static bool reads_other_than(const Formula *formula, int own)
{
    for (int v = 0; formula && v < formula->variable_count; v++) {
        const Variable variable = formula->variables[v];
        if (variable.kind == VARIABLE_FIELD &&
            (own < 0 || (variable.index >= FIELD_TRANSPORTED && variable.index != own)))
            return true;
    }
    return false;
}

bool wall_feedback_reads(const Patches *side, int own)
{
    for (int p = 0; p < side->count; p++)
        for (int slot = 0; slot < PATCH_SLOTS; slot++)
            if (reads_other_than(side->patches[p].rule.formulas[slot], own))
                return true;
    return false;
}

void wall_feedback_refresh(Patches *side)
{
    for (Patch *patch = side->patches; patch < side->patches + side->count; patch++)
        for (int slot = 0; slot < PATCH_SLOTS; slot++)
            if (reads_fields(patch, slot))
                sampler_refresh(patch->samplers[slot], side->time);
}

/* NULL if the face has none, or one that reads no field. */
static const Patch *patch_with_feedback(const Patches *side, size_t face)
{
    for (const Patch *patch = side->patches; patch < side->patches + side->count; patch++)
        for (int slot = 0; patch->entry == side->owner[face] && slot < PATCH_SLOTS; slot++)
            if (reads_fields(patch, slot))
                return patch;
    return NULL;
}

static ExchangeLaw stored_law(const WallFace *wall)
{
    double *const *values = wall->patches->values;
    return (ExchangeLaw){values[GIVEN][wall->face], values[TRANSFER][wall->face],
                         values[AMBIENT][wall->face], values[EMISSIVITY][wall->face],
                         wall->absolute_zero};
}

/* With the formulas frozen at a value of the wall. Finite ones are stored, to be checked. */
static LinearLaw frozen_law(const WallFace *wall, const Patch *patch, double value)
{
    wall->node[wall->edge->outward] = value;
    for (int slot = 0; slot < PATCH_SLOTS; slot++) {
        if (!reads_fields(patch, slot))
            continue;
        double sample;
        sampler_row(patch->samplers[slot], &wall->row, &sample);
        if (!isfinite(sample))
            return (LinearLaw){NAN, NAN};
        wall->patches->values[slot][wall->face] = sample;
    }
    return wall_law_linearise(stored_law(wall), value, 0);
}

static double inflow_at(LinearLaw law, double value)
{
    return law.flux - law.transfer * value;
}

/* Newton's slope or the frozen one, whichever damps more. */
static LinearLaw tangent_law(const WallFace *wall, const Patch *patch, double value)
{
    const LinearLaw frozen = frozen_law(wall, patch, value);
    const double inflow = inflow_at(frozen, value);
    if (isnan(inflow))
        return frozen;
    const double drop =
        wall->diffusivity > 0 ? fabs(inflow) * wall->edge->distance / wall->diffusivity : 0;
    const double size = fabs(value) + drop, moved = value + NUDGE * (size > 0 ? size : NUDGE);
    const double slope =
        (inflow - inflow_at(frozen_law(wall, patch, moved), moved)) / (moved - value);
    frozen_law(wall, patch, value);
    const double transfer = greater(slope, greater(frozen.transfer, 0));
    return (LinearLaw){inflow + transfer * value, transfer};
}

/* Newton's method, kept within the bracket that its own steps reveal. */
static LinearLaw solve_wall(const WallFace *wall, const Patch *patch)
{
    Edge *edge = wall->edge;
    double low = -INFINITY, high = INFINITY, value = *wall->node, undefined_at = NAN;
    LinearLaw law = {0};
    for (int trial = 0; trial < MOST_TRIALS; trial++) {
        law = tangent_law(wall, patch, value);
        double next = *wall->node;
        if (isnan(law.flux)) {
            undefined_at = value;
            if (trial == 0)
                return law;
        } else {
            drift_close_wall(edge, wall->face, wall->drift, wall->diffusivity, law.flux,
                             law.transfer);
            next = edge->weight[wall->face] * *wall->node + edge->offset[wall->face];
            if (fabs(next - value) <= 16 * DBL_EPSILON * (fabs(value) + fabs(*wall->node)))
                return law;
        }
        *(next > value ? &low : &high) = value;
        value = next > low && next < high ? next : (low + high) / 2;
        if (!(value > low && value < high))
            break;
    }
    if (undefined_at != low && undefined_at != high)
        return law;
    /* The wall's value lies beyond the range of a formula. */
    const double further = undefined_at + 1e-3 * (undefined_at - *wall->node);
    law = frozen_law(wall, patch, further);
    return isnan(law.flux) ? law : frozen_law(wall, patch, undefined_at);
}

LinearLaw wall_feedback_law(const WallFace *wall)
{
    const Patch *patch = patch_with_feedback(wall->patches, wall->face);
    return patch ? solve_wall(wall, patch)
                 : wall_law_linearise(stored_law(wall), *wall->node,
                                      wall->edge->distance / wall->diffusivity);
}

void wall_feedback_note_fault(const Patches *side, const Edge *edge, Error *fault)
{
    for (size_t face = 0; face < edge->count && !failed(fault); face++) {
        const Patch *patch = isnan(edge->supply[face]) ? patch_with_feedback(side, face) : NULL;
        for (int slot = 0; patch && slot < PATCH_SLOTS && !failed(fault); slot++) {
            if (!reads_fields(patch, slot))
                continue;
            const Row row = edge_row_of_face(edge, &side->lattice.grid->block, face);
            double sample;
            sampler_row(patch->samplers[slot], &row, &sample);
            if (!isfinite(sample) && sampler_inputs_are_sound(patch->samplers[slot], row.cell))
                sampler_report_undefined(patch->samplers[slot], row.cell, side->time, fault);
        }
    }
}
