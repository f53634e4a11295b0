/* A laminar flow that slides along a body with a quadratic drag. */
#pragma once

#include "physics/bodies/bodies.h"

/* The fluid between a point of such a wall and a place above it. */
typedef struct {
    const BoundarySpec *entry;
    const double *position, *normal;
    double density, viscosity, depth;
} SlidingLayer;

typedef struct {
    double stress[AXES]; /* of the fluid on the wall */
    double slope;        /* at least that of each component against its own velocity */
} BodyDrag;

static inline bool entry_drags(const BoundarySpec *entry)
{
    return entry_slips(entry) && entry->motion.drag;
}

/* Local. From the velocity at the top of the layer, across which viscosity and the drag act in
 * series. So the result stays sound however large the coefficient. */
BodyDrag body_drag_across(const SlidingLayer *layer, const double velocity[AXES]);
