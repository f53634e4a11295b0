/* The boundary entries that govern a point on the surface of a hole. All functions are local. */
#pragma once

#include "case/case.h"

/* The condition on one field, with its formulas evaluated. */
typedef struct {
    const BoundarySpec *entry; /* NULL where none states one */
    bool held, has_inflow;
    double value, flux, transfer, ambient, emissivity, inflow;
} HoleCondition;

/* Of x y z t; 0 for a NULL formula. */
double formula_at_point(const Formula *formula, const double position[AXES], double time);

/* Values that are compared with a node are taken at its `foot`, the nearest point of the wall. */
HoleCondition hole_condition_at(const Case *spec, int field, int region,
                                const double position[AXES], const double foot[AXES], double time);

/* The entry that governs the motion of a point of a region's surface; NULL for a wall at rest. */
const BoundarySpec *hole_motion_at(const Case *spec, int region, const double position[AXES]);

/* Whether the fluid there may move along the surface. */
bool hole_slides_at(const Case *spec, int region, const double position[AXES]);

/* Whether an entry gives a region's surface a velocity or a flow rate. */
bool hole_may_blow(const Case *spec, int region);

/* Whether that lets fluid in at a point, whose normal points into the region. */
bool hole_blows_at(const Case *spec, int region, const double position[AXES],
                   const double normal[AXES], double time);

/* Whether a point of a region's surface lies on a locus. A named part leaves out what later
 * entries have taken. */
bool hole_locus_covers(const Case *spec, const Locus *locus, int region,
                       const double position[AXES]);

/* The same for a point that is known to be on the locus's side or body. */
bool locus_part_covers(const Case *spec, const Locus *locus, const double position[AXES]);

/* Fails if a number of the condition is undefined or out of range. */
bool hole_condition_check(const HoleCondition *condition, const char *place, double time,
                          Error *error);
