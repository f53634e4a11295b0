#include "physics/materials/fluids.h"

static bool is_fluid(const Case *spec, int material)
{
    return material >= 0 && spec->materials[material].viscosity;
}

static double density_of(const Case *spec, int material)
{
    return spec->materials[material].density->value;
}

static void heft_row(const void *context, const Row *row)
{
    const Setting *setting = context;
    const Case *spec = setting->spec;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        if (is_fluid(spec, setting->passage->filling[at]))
            setting->heft[at] = density_of(spec, setting->passage->filling[at]) /
                                density_of(spec, spec->flow.fluid);
}

typedef struct {
    const Setting *setting;
    const PocketMap *pockets;
    Tally *found;       /* a pocket's peak is the highest material among its cells */
    const Tally *first; /* if given, only materials of another density than these count */
} Census;

static void census_row(const void *context, const Row *row)
{
    const Census *census = context;
    const Case *spec = census->setting->spec;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const int pocket = pocket_at(census->pockets, at);
        const int material = census->setting->passage->filling[at];
        if (pocket == NO_POCKET || !is_fluid(spec, material) ||
            (census->first &&
             density_of(spec, material) == density_of(spec, (int)census->first[pocket].peak)))
            continue;
        tally_peak(&census->found[pocket], &(double){material}, 1);
    }
}

static void take_census(const Census *census)
{
    const Block *block = &census->setting->cells.block;
    for (int p = 0; p < census->pockets->count; p++)
        census->found[p] = tally_empty();
    sweep_alone(block, block_box(block), census_row, census, NULL);
    team_merge(block->team, census->found, census->pockets->count);
}

static bool refuse_touching(const Case *spec, int one, int other, Error *error)
{
    return fail_at(error, spec->materials[other].origin,
                   "the fluids '%s' and '%s' touch, and their densities differ; a flow with a free "
                   "interface is not available in this version, so part them by a solid or a "
                   "hole, or give them one density",
                   spec->materials[one].name, spec->materials[other].name);
}

static bool check_apart(const Setting *setting, const PocketMap *pockets, Tally *found,
                        Error *error)
{
    Tally *rivals = found + pockets->count;
    take_census(&(Census){setting, pockets, found, NULL});
    take_census(&(Census){setting, pockets, rivals, found});
    for (int p = 0; p < pockets->count; p++)
        if (rivals[p].peak >= 0)
            return refuse_touching(setting->spec, (int)rivals[p].peak, (int)found[p].peak, error);
    return true;
}

bool fluids_weigh(Setting *setting, const PocketMap *pockets, Error *error)
{
    const Block *block = &setting->cells.block;
    if (!case_has_several_densities(setting->spec))
        return true;
    const Case *spec = setting->spec;
    for (int m = 0; !setting->passage->open && m < spec->material_count; m++)
        if (case_has_fluid(spec, m) && density_of(spec, m) != density_of(spec, spec->flow.fluid))
            return refuse_touching(spec, spec->flow.fluid, m, error);
    Tally *found = arena_allocate(&setting->arena, 2 * (size_t)pockets->count, sizeof *found);
    setting->heft = block_field(block, &setting->arena);
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    for (size_t n = 0; n < block->size; n++)
        (setting->heft - block->origin)[n] = 1;
    Box cells = block_box(block);
    for (int a = 0; a < block->dimensions; a++) {
        cells.low[a]--;
        cells.high[a]++;
    }
    sweep_box(block, cells, heft_row, setting);
    return check_apart(setting, pockets, found, error);
}

const Formula *fluid_trait(const Case *spec, int material, FluidTrait trait)
{
    const MaterialSpec *own = &spec->materials[material];
    return !case_has_fluid(spec, material) ? NULL
           : trait == TRAIT_VISCOSITY      ? own->viscosity
                                           : own->expansion;
}

bool fluid_trait_is_uniform(const Case *spec, FluidTrait trait)
{
    const Formula *first = fluid_trait(spec, spec->flow.fluid, trait);
    for (int m = 0; m < spec->material_count; m++) {
        const Formula *own = fluid_trait(spec, m, trait);
        if (own && (!formula_is_constant(own) || own->value != first->value))
            return false;
    }
    return true;
}

FluidLaw fluid_law_create(Setting *setting, FluidTrait trait, const Lattice *lattice)
{
    const Case *spec = setting->spec;
    Sampler **samplers = (Sampler **)arena_allocate(&setting->arena, (size_t)spec->material_count,
                                                    sizeof(Sampler *));
    for (int m = 0; samplers && m < spec->material_count; m++)
        if (case_has_fluid(spec, m))
            samplers[m] = sampler_create(fluid_trait(spec, m, trait), lattice, &setting->fields,
                                         &setting->arena);
    return (FluidLaw){setting, samplers};
}

void fluid_law_refresh(const FluidLaw *law, double time)
{
    for (int m = 0; m < law->setting->spec->material_count; m++)
        if (law->samplers[m])
            sampler_refresh(law->samplers[m], time);
}

static void sample(const Sampler *sampler, const Row *row, int field, const double *given,
                   double *values)
{
    if (given)
        sampler_row_given(sampler, row, field, given, values);
    else
        sampler_row(sampler, row, values);
}

void fluid_law_row(const FluidLaw *law, const Row *row, int field, const double *given,
                   double *values)
{
    const Case *spec = law->setting->spec;
    const int16_t *filling = law->setting->passage->filling;
    sample(law->samplers[spec->flow.fluid], row, field, given, values);
    for (int m = 0; filling && m < spec->material_count; m++) {
        if (m == spec->flow.fluid || !law->samplers[m])
            continue;
        _Alignas(64) double own[ROW_MAX];
        sample(law->samplers[m], row, field, given, own);
        for (int i = 0; i < row->n; i++)
            values[i] = filling[row->at + i] == m ? own[i] : values[i];
    }
}

bool fluid_law_check_finite(const FluidLaw *law, double time, Error *error)
{
    for (int m = 0; m < law->setting->spec->material_count; m++)
        if (law->samplers[m] && !sampler_check_finite(law->samplers[m], time, error))
            return false;
    return true;
}
