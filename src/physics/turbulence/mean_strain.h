/* The square of the shear rate that makes turbulence at a cell. Near a wall the stress is nearly
 * uniform while the gradient is not, so the shear is the mean stress on the cell's seams over its
 * own viscosity (Richards and Norris 2011). The centred gradient would make a false peak of k. */
#pragma once

#include "physics/flow/flow.h"
#include "physics/sampling/shear_rate.h"

typedef struct {
    const Flow *flow;
    Lattice lattice;
    ShearRate *shear;
    const double *velocity[AXES];
} MeanStrain;

/* Memory failure shows in the arena. */
void mean_strain_create(MeanStrain *strain, const Flow *flow);

/* Collective. Takes the present velocity. */
void mean_strain_attach(MeanStrain *strain);

/* Local. */
void mean_strain_row(const MeanStrain *strain, const Row *row, double *squares);
