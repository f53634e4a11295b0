/* Density times heat capacity, as the mean over the materials in the open part of each cell. */
#pragma once

#include "physics/common/setting.h"
#include "physics/sampling/sampler.h"

enum { FACTOR_DENSITY, FACTOR_HEAT_CAPACITY, FACTORS };

typedef struct {
    Setting *setting;
    Equation *equation;
    Sampler *(*samplers)[FACTORS]; /* for each material; NULL if the capacity is one constant */
} Capacity;

static inline const Formula *capacity_factor(const MaterialSpec *material, int factor)
{
    return factor == FACTOR_DENSITY ? material->density : material->heat_capacity;
}

/* Memory failure shows in the arena. The rest are collective. */
void capacity_create(Capacity *capacity, Setting *setting, Equation *equation);

/* Evaluates it for the present geometry and fields. A closed cell gets the mean of the others. */
void capacity_update(Capacity *capacity, double time);

/* Fails where a factor of a material that is present is undefined or not positive. */
bool capacity_check(Capacity *capacity, double time, Error *error);

/* Local, where there are samplers. What one adds to the capacity of a row of one cell. */
double capacity_of_material(const Capacity *capacity, int material, const Row *cell);
