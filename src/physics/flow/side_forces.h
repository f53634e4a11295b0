/* The forces of a flow on the sides of the domain. As on bodies, they are the momentum that the
 * discrete equations lose there, less what the flow carries through. */
#pragma once

#include "physics/flow/body_forces.h"

/* Collective. Visits one component of this rank's forces on a side, or a named part of it. With
 * `carried` it visits instead the momentum that the flow brings in. */
void side_forces_visit(Flow *flow, const Locus *locus, int component, bool carried,
                       ForceVisitor *visit, void *context);
