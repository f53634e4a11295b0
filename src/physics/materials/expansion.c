#include "physics/materials/expansion.h"

#include "grid/vector.h"
#include "physics/materials/fluids.h"

#include <math.h>

struct Expansion {
    Setting *setting;
    Lattice lattice; /* the cells, and their ghosts on the boundaries */
    FluidLaw law;
    Halo *halo;
    const double *temperature;
    double *values;
};

Expansion *expansion_create(Setting *setting)
{
    Arena *arena = &setting->arena;
    const Block *block = &setting->cells.block;
    Expansion *expansion = arena_allocate(arena, 1, sizeof *expansion);
    if (!expansion)
        return NULL;
    *expansion =
        (Expansion){.setting = setting,
                    .lattice = lattice_of_nodes(&setting->cells),
                    .halo = halo_create(block, (HaloShape){1, true, sizeof(double)}, arena),
                    .values = block_field(block, arena)};
    for (int a = 0; a < AXES; a++)
        lattice_reach_boundaries(&expansion->lattice, a);
    expansion->law = fluid_law_create(setting, TRAIT_EXPANSION, &expansion->lattice);
    return arena->exhausted ? NULL : expansion;
}

/* The formula need not hold in a body. */
static void swelling_row(const void *context, const Row *row)
{
    const Expansion *expansion = context;
    const double reference = expansion->setting->spec->flow.reference_temperature;
    const double *open = expansion->setting->passage->open;
    double *values = expansion->values + row->at;
    fluid_law_row(&expansion->law, row, NO_FIELD, NULL, values);
    for (int i = 0; i < row->n; i++)
        values[i] = open && open[row->at + i] == 0 && !isfinite(values[i])
                        ? 0
                        : values[i] * (expansion->temperature[row->at + i] - reference);
}

const double *expansion_evaluate(Expansion *expansion, double time)
{
    Fields *fields = &expansion->setting->fields;
    fluid_law_refresh(&expansion->law, time);
    expansion->temperature = fields->fluid_temperature(fields->owner);
    sweep_box(&fields->cells->block, expansion->lattice.box, swelling_row, expansion);
    halo_exchange(expansion->halo, expansion->values);
    return expansion->values;
}

bool expansion_check(Expansion *expansion, double time, Error *error)
{
    const Range range = vector_range_with_boundaries(&expansion->setting->cells.block,
                                                     expansion_evaluate(expansion, time));
    return isfinite(range_magnitude(range)) || fluid_law_check_finite(&expansion->law, time, error);
}
