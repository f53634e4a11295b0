/* The divergence of the stress of a variable viscosity is split as
 *
 *     div(mu grad u) + [div(mu grad u^T) - grad(mu div u)]
 *
 * The first part is each component's own diffusion. The second, the cross stress, reads only the
 * other components, and vanishes where mu is uniform. A swirl has none. With a constant viscosity
 * these functions do nothing. */
#pragma once

#include "physics/flow/flow.h"

/* Collective. Finds it for the present velocity, which must be settled. */
void cross_stress_update(Flow *flow);

/* Adds it to what a component's volumes gain along a row. */
static inline void cross_stress_add(const Flow *flow, int component, const Row *row, double *gain)
{
    const double *cross = flow->cross_stress[component];
    for (int i = 0; cross && i < row->n; i++)
        gain[i] += cross[row->at + i];
}

/* Local. Finds it for one row of a staggered component, with no update. Only without bodies. */
void cross_stress_row(const Flow *flow, int component, const Row *row, double *force);

/* Local, after an update. What a node loses by it to the walls of bodies. */
double cross_stress_to_wall(const Flow *flow, int component, const CutNode *node);
