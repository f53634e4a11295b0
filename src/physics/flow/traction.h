/* Surface stresses that depend on the fields: Marangoni's, or a friction. A side takes one that
 * resists its own component implicitly, and its frozen part takes none.
 *
 * Every function is collective, and all but the first need `flow->traction`. */
#pragma once

#include "physics/flow/flow.h"

typedef struct Traction {
    bool freezes;
    bool slides;                 /* a stress reads the velocity */
    bool reads_scalars;          /* or the frozen share */
    double time;                 /* of the last update */
    double *steeper;             /* by field */
    Lattice layers[AXES][SIDES]; /* of each component's nodes against a side */
    Probe melted[AXES][SIDES];
} Traction;

/* Sets `flow->traction` if the case calls for it. */
bool traction_create(Flow *flow, Error *error);

/* Takes the stresses off the sides, so that the next update owes nothing to earlier ones. */
void traction_clear(Flow *flow, double time);

/* Closes the surfaces for the present fields. The velocity's ghosts are left to be filled. */
void traction_update(Flow *flow, double time);

/* The stress that the fields can set, by their present derivatives or by those that their ranges
 * allow. It gives the time in which the flow and the fields act on each other. */
double traction_strength(Flow *flow);
