/* What the surfaces of bodies do to the flow: rest, slide, blow, slip or pull. */
#pragma once

#include "physics/common/setting.h"

/* What an entry of the case asks of a facet. */
typedef struct {
    int entry;
    double inflow, sliding; /* the second is what would cross it, if it faced its velocity */
} WallFlow;

typedef struct {
    Setting *setting;
    double time;
    double *areas;    /* of the surface that each entry of the case governs */
    double *crossing; /* the volume that enters each cell through walls; NULL if none moves */
    double *blown;    /* the same for each facet */
    WallFlow *given;  /* before the flows of sealed pockets were matched */
    bool moves, slips, unsteady;
    Error fault; /* the first undefined value on this rank */
} BodyMotion;

/* Both are collective. */
bool body_motion_create(BodyMotion *motion, Setting *setting, Error *error);
void body_motion_set_time(BodyMotion *motion, double time);

/* The rest are local. These set `blown` to what was given, and `crossing` from `blown`. */
void body_motion_restore(const BodyMotion *motion);
void body_motion_gather(const BodyMotion *motion);

/* Whether the flow through a surface is only the error of its facets. */
bool surface_only_slides(double net, double gross, double sliding);

/* The entry that governs a point of a region's surface; NULL for a wall at
 * rest.
 */
const BoundarySpec *body_motion_entry(const BodyMotion *motion, int region,
                                      const double point[AXES]);

/* Whether convection must see all walls as slipping. A turbulent flow is fast right up to a wall,
 * and an upwind scheme that read the wall's velocity would add far more drag than the wall has. */
static inline bool body_motion_skims(const BodyMotion *motion)
{
    const FlowSpec *flow = &motion->setting->spec->flow;
    return flow->turbulence.model && flow->convection != CONVECTION_CENTRAL;
}

static inline bool entry_slips(const BoundarySpec *entry)
{
    return entry && entry->motion.kind == MOTION_STRESS;
}

/* A component of the wall's velocity, or of its stress where it slips; 0 if that reads fields. */
double body_motion_value(const BodyMotion *motion, const BoundarySpec *entry, int component,
                         const double point[AXES], const double normal[AXES]);

/* How a component of a given velocity changes along a vector; `width` is that of a cell. */
double body_motion_change(const BodyMotion *motion, const BoundarySpec *entry, int component,
                          const double point[AXES], const double along[AXES], double width);
