#include "physics/sampling/patches.h"

#include "physics/common/fault.h"

#include <math.h>

static bool claim_faces(Patches *side, Setting *setting, int entry, Error *error)
{
    const Formula *where = setting->spec->boundaries[entry].where;
    Sampler *sampler = sampler_create(where, &side->lattice, &setting->fields, &setting->arena);
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    sampler_fill_packed(sampler, 0, side->buffer);
    for (size_t face = 0; face < side->faces; face++)
        if (!where || side->buffer[face] != 0)
            side->owner[face] = entry;
    return true;
}

static bool owns_a_face(const Patches *side, const Team *team, int entry)
{
    bool owns = false;
    for (size_t face = 0; face < side->faces && !owns; face++)
        owns = side->owner[face] == entry;
    return team_max(team, owns) > 0;
}

static void add_patch(Patches *side, Setting *setting, int entry, PatchRule rule)
{
    Patch *patch = &side->patches[side->count++];
    *patch = (Patch){.entry = entry, .rule = rule};
    for (int slot = 0; slot < PATCH_SLOTS; slot++) {
        if (!rule.formulas[slot])
            continue;
        patch->samplers[slot] =
            sampler_create(rule.formulas[slot], &side->lattice, &setting->fields, &setting->arena);
        side->unsteady |= formula_uses(rule.formulas[slot], VARIABLE_TIME);
    }
}

static bool allocate(Patches *side, Setting *setting, const Grid *grid, int which, Error *error)
{
    Arena *arena = &setting->arena;
    *side = (Patches){.lattice = lattice_of_side(grid, which)};
    const double *aperture = setting->geometry->aperture[side_axis(which)];
    if (aperture && !setting->geometry->moves)
        side->aperture = aperture + side_is_upper(which) * grid->block.stride[side_axis(which)];
    side->faces = box_size(side->lattice.box);
    side->patches = arena_allocate(arena, (size_t)setting->spec->boundary_count, sizeof(Patch));
    side->owner = arena_allocate(arena, side->faces, sizeof(int));
    side->buffer = arena_allocate(arena, side->faces, sizeof(double));
    for (int slot = 0; slot < PATCH_SLOTS; slot++)
        side->values[slot] = arena_allocate(arena, side->faces, sizeof(double));
    if (!team_allocated(setting->team, arena, error))
        return false;
    for (size_t face = 0; face < side->faces; face++)
        side->owner[face] = NO_BOUNDARY;
    return true;
}

bool patches_create(Patches *side, Setting *setting, const Grid *grid, int which,
                    PatchRuleOf *rule_of, int field, Error *error)
{
    const Case *spec = setting->spec;
    if (!allocate(side, setting, grid, which, error))
        return false;
    for (int e = 0; e < spec->boundary_count; e++)
        if (spec->boundaries[e].side == which && rule_of(&spec->boundaries[e], field).stated &&
            !claim_faces(side, setting, e, error))
            return false;
    for (int e = 0; e < spec->boundary_count; e++)
        if (spec->boundaries[e].side == which && owns_a_face(side, setting->team, e))
            add_patch(side, setting, e, rule_of(&spec->boundaries[e], field));
    side->covered = !owns_a_face(side, setting->team, NO_BOUNDARY);
    return team_allocated(setting->team, &setting->arena, error);
}

/* A formula need not be defined where a hole covers the side. */
static bool is_closed(const Patches *side, size_t face)
{
    if (!side->aperture)
        return false;
    int cell[AXES];
    box_cell(side->lattice.box, face, cell);
    return side->aperture[block_index(&side->lattice.grid->block, cell[0], cell[1], cell[2])] == 0;
}

bool patches_sample(Patches *side, double time)
{
    if (side->sampled && (!side->unsteady || side->time == time))
        return false;
    for (const Patch *patch = side->patches; patch < side->patches + side->count; patch++) {
        for (int slot = 0; slot < PATCH_SLOTS; slot++) {
            const Formula *formula = patch->rule.formulas[slot];
            if (!formula || formula_uses(formula, VARIABLE_FIELD) ||
                (side->sampled && !formula_uses(formula, VARIABLE_TIME)))
                continue;
            sampler_fill_packed(patch->samplers[slot], time, side->buffer);
            for (size_t face = 0; face < side->faces; face++)
                if (side->owner[face] == patch->entry)
                    side->values[slot][face] =
                        is_closed(side, face) && !isfinite(side->buffer[face]) ? 0
                                                                               : side->buffer[face];
        }
    }
    side->sampled = true;
    side->time = time;
    return true;
}

static void fail_on_face(const Patches *side, const Formula *formula, size_t face, double value,
                         Error *error)
{
    int cell[AXES];
    double position[AXES], inputs[FORMULA_MAX_VARIABLES];
    box_cell(side->lattice.box, face, cell);
    for (int a = 0; a < AXES; a++)
        position[a] = lattice_position(&side->lattice, a, cell[a]);
    for (int v = 0; v < formula->variable_count; v++)
        inputs[v] = formula->variables[v].kind == VARIABLE_COORDINATE
                        ? position[formula->variables[v].index]
                        : side->time;
    char text[512];
    const char *cause = isfinite(value) ? NULL : formula_fault(formula, inputs, text, sizeof text);
    fail_at(error, formula->origin, "`%s` is %s at %s, t = %g; %s", formula->text,
            !isfinite(value) ? "not a finite number"
            : value < 0      ? "negative"
                             : "above 1",
            place_of(side->lattice.grid, position).text, side->time,
            cause ? cause : "mend the formula, or limit the entry with `where`");
}

bool patches_check(const Patches *side, int unsigned_slot, Error *error)
{
    for (const Patch *patch = side->patches; patch < side->patches + side->count; patch++)
        for (int slot = 0; slot < PATCH_SLOTS; slot++)
            for (size_t face = 0; patch->samplers[slot] && face < side->faces && !failed(error);
                 face++) {
                double value = side->values[slot][face];
                if (side->owner[face] == patch->entry &&
                    (!isfinite(value) || (slot == unsigned_slot && value < 0)))
                    fail_on_face(side, patch->rule.formulas[slot], face, value, error);
            }
    return team_agree(side->lattice.grid->block.team, error);
}

bool patches_check_share(const Patches *side, int slot, Error *error)
{
    for (const Patch *patch = side->patches; patch < side->patches + side->count; patch++)
        for (size_t face = 0; patch->samplers[slot] && face < side->faces && !failed(error);
             face++) {
            double value = side->values[slot][face];
            if (side->owner[face] == patch->entry && (value < 0 || value > 1))
                fail_on_face(side, patch->rule.formulas[slot], face, value, error);
        }
    return team_agree(side->lattice.grid->block.team, error);
}

bool patches_check_extents(Setting *setting, Error *error)
{
    for (int e = 0; e < setting->spec->boundary_count; e++) {
        const BoundarySpec *entry = &setting->spec->boundaries[e];
        Patches side;
        if (!entry->where || entry->side == NO_SIDE)
            continue;
        if (!allocate(&side, setting, &setting->cells, entry->side, error) ||
            !claim_faces(&side, setting, e, error))
            return false;
        if (!owns_a_face(&side, setting->team, e))
            return fail_at(error, entry->where->origin,
                           "`%s` holds at the centre of no face on this side; widen the "
                           "condition, or refine the grid",
                           entry->where->text);
    }
    return true;
}
