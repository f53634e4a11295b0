/* Schemes that advance pure convection, df/dt + div(u f) = 0, by whole steps and with a state of
 * their own. The other terms are split from them. Every function is collective. */
#pragma once

#include "grid/state.h"
#include "transport/equation.h"
#include "transport/meter.h"

/* What a scheme advances. It outlives the scheme. */
typedef struct {
    Equation *equation; /* the cell values, which may be swapped between steps, and the edges */
    const Carrier *carrier;
    const char *prefix; /* starts the name of all that the scheme registers */
    Origin origin;      /* of the field, for a refusal */

    /* Brings the carrier and the edges to a time within the step. Ghosts are left to
     * equation_complete; whoever changes the values clears `equation->complete`. */
    void (*move_to)(void *owner, double time);
    void *owner;

    Meter *meter; /* or NULL; gets what is carried through the sides */
} Advected;

typedef struct {
    /* Of the sum over axes of |u| step/dx. A longer step than `stable` is cut into equal parts;
     * an automatic step keeps to `preferred`. */
    double stable_courant, preferred_courant;
    int fields[AXES]; /* how many it allocates in 1D, 2D and 3D */

    /* Allocates, and registers its state as history. NULL, with an error, if it cannot work. */
    void *(*create)(const Advected *field, State *state, Arena *arena, Error *error);

    /* Derives its state from the cell values; the carrier and the edges are those of `time`. Also
     * called on resuming without that state. May be NULL. */
    void (*start)(void *scheme, double time);

    /* Other terms have added `change` to the cell values, and the edges are those of `time`. The
     * scheme may overwrite `change`, whose ghosts are not filled. May be NULL. */
    void (*absorb)(void *scheme, double *change, double time);

    /* `to` is `from + length` but for rounding. */
    void (*advance)(void *scheme, double from, double length, double to);
} AdvectionScheme;

/* NULL for a scheme that is not of this kind, or that this version lacks. */
const AdvectionScheme *advection_scheme(Convection convection);
