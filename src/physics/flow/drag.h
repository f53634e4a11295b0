/* Forces that pull their own component of the velocity back, taken implicitly. Such a force is
 * linearised about the present velocity, with the slope -D. Under it a node answers to any other
 * force, the pressure's included, with a share of its free response: its mobility.
 *
 * Functions that do not take a row are collective, and all but the first need `flow->drag`. */
#pragma once

#include "grid/vector.h"
#include "physics/flow/resistance.h"

typedef struct Drag {
    Resistance *resistance; /* or NULL */
    double least;           /* D, over all nodes and components */
    double most[AXES];
    double shift;         /* a change of the velocity that suits a difference quotient */
    double pressure_lead; /* of the last stage taken, as a share of it */

    double *swirl_mobility; /* the pressure's correction holds the others */
    double *earlier_slope[AXES], *earlier_velocity[AXES]; /* of the stage before */
    double *inertia;                                      /* a work field */
} Drag;

/* Local. Sets `flow->drag` if the forces or the materials call for it. Memory failure shows in the
 * arena. */
void drag_create(Flow *flow);

/* After the forces' update: adds the materials' drag, and puts D into the components' `decay_at`.
 */
void drag_update(Flow *flow, double time);

/* D along a row, over the heft of the fluid. */
void drag_slope_row(const Equation *component, const Row *row, double *slope);

static inline double *drag_mobility(const Flow *flow, int component)
{
    double *mobility = flow->projection.mobility[component];
    return mobility ? mobility : flow->drag->swirl_mobility;
}

/* Sets the mobilities of a backward Euler step, or of a pseudo time step, of length 1/rate. */
void drag_set_mobility(Flow *flow, double rate);

/* Sets them to 1, or less where the drag acts faster than `rate`. */
void drag_cap_mobility(Flow *flow, double rate);

/* Sets those for the start of a run, which are 1 wherever the drag is mild. */
void drag_set_first_mobility(Flow *flow);

/* The range of a component's updated force on fluid at rest, which is what can drive a flow. */
Range drag_driving_force(Flow *flow, int component);

/* The 2-norm of a component's residual, with each node's set against its own drag as well as
 * against `force`, the norm of the scale. */
double drag_weigh_residual(Flow *flow, int component, const double *residual, double force);
