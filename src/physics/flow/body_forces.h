/* The forces of a flow on bodies: all the momentum that the discrete equations lose to them, so
 * that the balance of the domain closes. */
#pragma once

#include "physics/flow/flow.h"

typedef struct {
    int region;
    double position[AXES], force[AXES];
    double pressure, area[AXES]; /* their product is part of the force, on a facet */
} PointForce;

typedef void ForceVisitor(void *context, const PointForce *force);

/* Collective. Visits this rank's forces on the surface of a body, or a named part of it. On an
 * axisymmetric grid they are those of whole rings, and the third component is round the axis.
 * With a `component` other than NO_COMPONENT, the others may be left out, and so may forces that
 * cancel over a whole body. */
void body_forces_visit(Flow *flow, const Locus *locus, int component, ForceVisitor *visit,
                       void *context);
