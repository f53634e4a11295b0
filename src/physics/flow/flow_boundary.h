/* Walls, inlets and open boundaries of a solved flow. Every function is collective. */
#pragma once

#include "physics/flow/enclosures.h"
#include "physics/materials/viscosity.h"

/* The values of a component's patches. A stress is given - friction*(velocity on the wall), and the
 * frozen share of a face takes none of it. */
enum { WALL_GIVEN, WALL_FRICTION, WALL_FROZEN };

typedef struct {
    Setting *setting;
    Velocity *velocity;
    const Viscosity *viscosity; /* NULL if it is constant */
    bool stale;                 /* it has changed since the sides were closed */
    Patches components[AXES][SIDES];
    Patches pressure[SIDES];
    double *areas; /* of each entry of the case, without what bodies cover */
    double side_areas[SIDES];
    double time; /* to which they were last brought */
    bool open;   /* some face has a given pressure */
    Enclosures enclosures;
} FlowBoundary;

bool flow_boundary_create(FlowBoundary *boundary, Setting *setting, Velocity *velocity,
                          Bodies *bodies, Error *error);

/* Brings the sides and the walls of bodies to a time, and gives the nodes on a side their values.
 */
void flow_boundary_apply(FlowBoundary *boundary, double time);

/* Gives the sides a new viscosity and keeps the velocity complete, so that nothing which follows
 * from it is evaluated again. False, having done nothing, unless that is all there is to do. */
bool flow_boundary_renew_stresses(FlowBoundary *boundary, double time);

/* Local. The area that bodies leave of a face of the cells on a side. */
double flow_boundary_open_area(const FlowBoundary *boundary, int side, size_t face);

/* Refuses undefined values, and an inflow with no way out. */
bool flow_boundary_check(FlowBoundary *boundary, double time, Error *error);

/* Local. The viscosity between a side and a node of a component that points along it. */
static inline double flow_boundary_viscosity(const FlowBoundary *boundary, int component, int side,
                                             ptrdiff_t at)
{
    return boundary->viscosity ? viscosity_at_side(boundary->viscosity, component, side, at)
                               : boundary->velocity->components[component].diffusivity;
}

static inline bool flow_boundary_is_open(const FlowBoundary *boundary, int side, size_t face)
{
    int owner = boundary->pressure[side].owner[face];
    return owner != NO_BOUNDARY &&
           boundary->setting->spec->boundaries[owner].motion.kind == MOTION_PRESSURE;
}
