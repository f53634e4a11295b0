/* A flow's fields continued to the plain nodes near bodies and in them, so that they can be
 * interpolated and differenced up to the wall. */
#pragma once

#include "geometry/list.h"
#include "physics/bodies/body_motion.h"
#include "physics/common/body_sight.h"

/* The pressure of a smaller cell has too little effect on the flow to be found well. */
static const double PRESSURE_SLIVER = 0.3;

/* A plane's value at a node, as shares of its points: `count` of a field's `shares`, and its hits.
 */
typedef struct {
    size_t first;
    int count;
    float of_walls[SIDES];
} Blend;

/* A node that takes the plane through the open nodes round it, and through the wall. */
typedef struct {
    int node[AXES];
    Sight sight;
    const BoundarySpec *entries[SIDES]; /* of its hits */
    double curvature[AXES][AXES];       /* of the pressure, which the plane is bent by */
    Blend continued, closed;            /* where the field keeps its shares */
} Fitted;

typedef struct {
    CutGrid cut;
    const BodyMotion *motion;
    int component; /* or NO_COMPONENT for the pressure */
    List fitted;
    List shares; /* a turbulent flow fits its planes at every stage, and keeps these for that */
} BodyField;

enum { MOST_NEIGHBOURS = (2 * GHOSTS + 1) * (2 * GHOSTS + 1) * (2 * GHOSTS + 1) };

typedef struct {
    ptrdiff_t at;
    double offset[AXES]; /* in widths */
    double lever;        /* turns what a node keeps into the value at its centroid */
    int node[AXES];
} Neighbour;

/* Local. The open nodes within GHOSTS of these indices that no wall parts from their cell, as seen
 * from a point; returns how many. */
int body_field_neighbours(const CutGrid *cut, const int node[AXES], const double from[AXES],
                          const double width[AXES], Neighbour *neighbours);

/* All local. Memory failure shows in the lists. */
void body_field_find(BodyField *field);
void body_field_free(BodyField *field);

/* Writes the fitted nodes of `continued`, from values whose ghosts are complete. */
void body_field_continue(const BodyField *field, const double *values, double *continued);

/* Gives the closed nodes what a flow carries from them: the wall's velocity, or where it slips,
 * that of the fluid beside it. */
void body_field_fill_closed(const BodyField *field, double *values);

/* The value and the gradient at a point within half a cell of the node with these indices. */
double body_field_gradient(const BodyField *field, const double *values, const int node[AXES],
                           const double point[AXES], double gradient[AXES]);
