/* Holes and solids in a solved flow. A velocity is the mean over the open part of its face, so the
 * fluxes of a cut cell are exact. The aperture scales a node's mass, its forces and its pressure
 * gradient alike, and viscosity has the stencil of body_stencil.h. A swirl is kept as the angular
 * velocity at the centroid times the radius of the plain node, so that all but its walls is as in a
 * whole cell, and rigid rotation is exact. Collective unless marked. */
#pragma once

#include "physics/bodies/body_curvature.h"
#include "physics/bodies/body_stencil.h"
#include "physics/bodies/wall_bend.h"
#include "physics/common/velocity.h"

/* A node gains viscosity*(1 + grip)*(pull - conductance*u) + stress from a wall link. */
typedef struct {
    const BoundarySpec *entry;
    double conductance, pull, stress;
    double grip;       /* what the law of the wall adds in a turbulent flow, as a share */
    double felt[AXES]; /* the components of a given stress that read the fields */
    double wall;       /* the wall's velocity, where it holds one */
    /* Where it slips or is loose: a conductance that only resists an iteration's change. */
    double restraint;
    WallBend bend;   /* where it slips */
    double friction; /* of a drag: the node loses friction*u as well, which `stress` allows for */
} WallLaw;

typedef struct {
    Equation *equation;
    BodyField field;
    List nodes, links; /* of CutNode and WallLink */
    WallLaw *laws;     /* one for each link */
    Equation continued;
    BodyCurvature curvature; /* of the pressure alone */
    unsigned long revision;  /* of the equation, when it was last continued */
} BodyPart;

typedef struct {
    Setting *setting;
    Velocity *velocity;
    int count;
    BodyMotion motion;
    BodyPart components[AXES], pressure;
    double diameter; /* of a circle or sphere with as much surface as they have in all */
    double viscosity;
    const double *viscosity_at;
    bool iterated;  /* momentum and pressure are iterated together, and not split by a step */
    bool timed;     /* the laws have been brought to motion.time */
    bool unmatched; /* and the pockets' flows have not been matched since */
} Bodies;

/* Gives the components their links and walls, and cuts their sides. */
Bodies *bodies_create(Setting *setting, Velocity *velocity, Equation *pressure, Error *error);

/* Cuts the components' links, and closes their walls. With a viscosity at the cells the links must
 * have just been set, as if there were no bodies. Without one they are set here. */
void bodies_close(Bodies *bodies, double viscosity, const double *viscosity_at);

/* Brings the walls' velocities and stresses to a time. */
void bodies_apply(Bodies *bodies, double time);

/* Takes up a change of motion.blown. */
void bodies_blow(Bodies *bodies);

/* Completes the velocity, with what follows from it at the walls. */
void bodies_settle(Bodies *bodies);

/* Fails where a condition on a wall was undefined. */
bool bodies_check(const Bodies *bodies, Error *error);

/* Local. Clears an initial velocity from the closed faces. */
void bodies_clear(const Bodies *bodies);

/* A component or the pressure at the plain nodes, continued into the bodies. */
FieldView bodies_view(BodyPart *part);

/* Local. The viscosity at a node of a component. */
double bodies_viscosity(const Bodies *bodies, int component, ptrdiff_t at);

/* Local. What a node of a component gains by the flow that walls blow into its volume. */
double bodies_blown_gain(const Bodies *bodies, int component, const CutNode *node);

/* Local. gradient[c][a] of the complete velocity, near the node or cell with these indices. */
void bodies_gradient(const Bodies *bodies, const int node[AXES], const double point[AXES],
                     double gradient[AXES][AXES]);

/* The terms of that gradient that a ring's curvature adds, from the radial velocity and the swirl.
 */
static inline void bodies_add_turning(double radius, double v, double w,
                                      double gradient[AXES][AXES])
{
    gradient[1][2] = radius > 0 ? -w / radius : 0;
    gradient[2][2] = radius > 0 ? v / radius : 0;
}

/* The transposed gradient times a wall's normal, from the derivatives along the wall alone. */
void bodies_turned_gradient(double gradient[AXES][AXES], const double normal[AXES],
                            double turned[AXES]);
