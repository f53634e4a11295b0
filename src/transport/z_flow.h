/* The mass that a step of the Z-scheme moves. The field is carried as its ratio to a pseudo-density
 * that starts the step at 1 and follows continuity, so that each sweep keeps both mass and bounds.
 */
#pragma once

#include "transport/carrier.h"

typedef struct {
    const Carrier *carrier;
    double *flux[AXES]; /* through each lower face, over the step */
    double *density;    /* in the middle of the step; filled only if the flow `compresses` */
    Halo *halo;         /* of one layer */

    bool compresses;
    bool runs[AXES][2]; /* somewhere, down or up an axis */
    double strain;      /* the largest share of a cell that sweeps could drain, or the step add */
    double laps;        /* the most that the step moves round a periodic axis */
} ZFlow;

/* Memory failure shows in the arena. */
void z_flow_create(ZFlow *flow, const Carrier *carrier, Arena *arena);

/* Collective: for a step of this length at the carrier's present velocity. */
void z_flow_update(ZFlow *flow, double length);
