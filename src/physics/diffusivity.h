/* A conductivity or diffusivity given by a formula, as the links of an equation. */
#pragma once

#include "physics/sampler.h"
#include "physics/setting.h"

typedef struct {
    const Formula *formula;
    Equation *equation;
    bool uses_fields, changes;

    /* All NULL for a constant. */
    Sampler *sampler, *side_samplers[SIDES];
    double *at_cells;
    double *at_sides[SIDES];
    double *scratch;
    Halo *halo;
} Diffusivity;

/* Memory failure shows in the arena. */
void diffusivity_create(Diffusivity *diffusivity, Setting *setting, Equation *equation,
                        const Formula *formula);

/* Collective. Evaluates it for a time and the present fields. */
void diffusivity_update(Diffusivity *diffusivity, double time);

/* Collective. Its mean over the domain, as last evaluated. */
double diffusivity_mean(const Diffusivity *diffusivity);

/* Collective. Fails where it is negative or undefined. */
bool diffusivity_check(Diffusivity *diffusivity, double time, Error *error);

/* Between a boundary face and its cell. */
static inline double diffusivity_at_side(const Diffusivity *diffusivity, int side, size_t face)
{
    return diffusivity->sampler ? diffusivity->at_sides[side][face]
                                : diffusivity->equation->diffusivity;
}
