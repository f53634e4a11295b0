/* Several fluids in one solved flow. Each stays where the regions put it, and those of one pocket
 * have one density, so that no equation sees the density change. */
#pragma once

#include "physics/common/pocket_map.h"
#include "physics/common/setting.h"
#include "physics/sampling/sampler.h"

/* Collective. Sets setting->heft if the densities differ, and refuses such fluids where they touch.
 */
bool fluids_weigh(Setting *setting, const PocketMap *pockets, Error *error);

typedef enum { TRAIT_VISCOSITY, TRAIT_EXPANSION } FluidTrait;

/* NULL for a solid, and for a fluid that lies nowhere. */
const Formula *fluid_trait(const Case *spec, int material, FluidTrait trait);

/* Whether it is one constant in all fluids. */
bool fluid_trait_is_uniform(const Case *spec, FluidTrait trait);

/* Whether the momentum feels other than one constant viscosity. */
static inline bool fluid_viscosity_varies(const Case *spec)
{
    return spec->flow.turbulence.model || !fluid_trait_is_uniform(spec, TRAIT_VISCOSITY);
}

/* A trait on a lattice of the cells, by the formula of each cell's own fluid. */
typedef struct {
    Setting *setting;
    Sampler **samplers; /* one a material; NULL for a solid */
} FluidLaw;

/* Memory failure shows in the arena. */
FluidLaw fluid_law_create(Setting *setting, FluidTrait trait, const Lattice *lattice);

/* As the functions of a sampler. `given` may be NULL. */
void fluid_law_refresh(const FluidLaw *law, double time);
void fluid_law_row(const FluidLaw *law, const Row *row, int field, const double *given,
                   double *values);
bool fluid_law_check_finite(const FluidLaw *law, double time, Error *error);
