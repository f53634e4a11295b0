#include "physics/materials/fluid_temperature.h"

#include "physics/materials/heat_fields.h"
#include "transport/extension.h"

#include <math.h>

void fluid_temperature_create(FluidTemperature *fluid, Setting *setting, Equation *heat)
{
    *fluid = (FluidTemperature){.setting = setting, .heat = heat};
    if (!setting->passage->open)
        return;
    fluid->values = block_field(&setting->cells.block, &setting->arena);
    fluid->weights = block_field(&setting->cells.block, &setting->arena);
}

enum { WEIGHT, WEIGHTED, SUMS };

static void weigh_row(const void *context, const Row *row)
{
    const FluidTemperature *fluid = context;
    const Setting *setting = fluid->setting;
    const double *live = fluid->heat->live;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        const int material = setting->geometry->filling[at];
        const bool own = material != HOLE && setting->spec->materials[material].viscosity &&
                         (!live || live[at] > 0);
        fluid->weights[at] = own ? setting->passage->open[at] : 0;
    }
    const double *weights = fluid->weights + row->at;
    tally_add(&row->tallies[WEIGHT], weights, row->n);
    tally_add_products(&row->tallies[WEIGHTED], weights, fluid->heat->values + row->at, row->n);
}

typedef struct {
    const FluidTemperature *fluid;
    double mean;
} Filling;

static void continue_row(const void *context, const Row *row)
{
    const Filling *job = context;
    const FluidTemperature *fluid = job->fluid;
    const Equation *heat = fluid->heat;
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        double value = heat->values[at];
        if (fluid->setting->passage->open[at] == 0)
            value = job->mean;
        else if (fluid->weights[at] == 0)
            value = extension_plane(heat->grid, fluid->weights, heat->values,
                                    (int[]){row->cell[0] + i, row->cell[1], row->cell[2]});
        fluid->values[at] = isnan(value) ? heat->values[at] : value;
    }
}

static void take_sides(const FluidTemperature *fluid)
{
    const Equation *heat = fluid->heat;
    for (const Edge *edge = heat->edges; edge < heat->edges + SIDES; edge++)
        for (size_t face = 0; face < edge->count; face++) {
            const ptrdiff_t at = edge_row_of_face(edge, &heat->grid->block, face).at;
            if (fluid->weights[at] > 0)
                fluid->values[at + edge->outward] = heat->values[at + edge->outward];
        }
}

const double *fluid_temperature(FluidTemperature *fluid)
{
    Equation *heat = fluid->heat;
    equation_complete(heat);
    if (!fluid->values)
        return heat->values;
    Tally sums[SUMS];
    sweep_reduce(&heat->grid->block, weigh_row, fluid, sums, SUMS);
    halo_exchange(heat->full_halo, fluid->weights);
    sweep(&heat->grid->block, continue_row,
          &(Filling){fluid, tally_sum(&sums[WEIGHTED]) / tally_sum(&sums[WEIGHT])});
    heat_field_extend(heat, fluid->values);
    take_sides(fluid);
    return fluid->values;
}
