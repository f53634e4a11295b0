#include "physics/bodies/body_drag.h"

#include "physics/common/hole_condition.h"

#include <math.h>

BodyDrag body_drag_across(const SlidingLayer *layer, const double velocity[AXES])
{
    BodyDrag drag = {0};
    const double across = inner_product(velocity, layer->normal);
    double along[AXES];
    for (int c = 0; c < AXES; c++)
        along[c] = velocity[c] - across * layer->normal[c];
    const double unslowed = layer->density * sqrt(inner_product(along, along)) *
                            formula_at_point(layer->entry->motion.drag, layer->position, 0);
    if (!(unslowed > 0 && layer->viscosity > 0))
        return drag;
    /* The share of the speed that is left on the wall is the root of a quadratic. */
    const double root = sqrt(1 + 4 * unslowed * layer->depth / layer->viscosity);
    const double share = 2 / (1 + root);
    for (int c = 0; c < AXES; c++)
        drag.stress[c] = unslowed * share * share * along[c];
    drag.slope = 2 * unslowed * share / root;
    return drag;
}
