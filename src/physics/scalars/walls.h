/* The walls of holes, for one transported field.
 *
 * Unknowns stay at the centres of cells, and every link is scaled by its face's aperture. A wall
 * exchanges with the node of its cell across their signed distance, which is second order whether
 * the node lies in the open or in the hole. For a node in the hole that exchange turns negative
 * where the wall holds its value firmly. Such a cell has no equation: its neighbours exchange with
 * the wall where the line between the nodes meets it, and it takes their continuation. */
#pragma once

#include "physics/common/hole_condition.h"
#include "physics/materials/diffusivity.h"
#include "physics/materials/enthalpy.h"
#include "transport/meter.h"

/* A piece of wall that one cell exchanges with. The cell gains supply - conductance*f. */
typedef struct {
    int cell[AXES], region;
    int material, touched; /* that it touches, and the region of that, or NO_REGION if unknown */
    double position[AXES], normal[AXES];
    double conductance, supply;
    double share; /* of all the wall in a cell that has no equation; else 0 */
} WallPiece;

typedef struct {
    Setting *setting;
    const Geometry *geometry;
    Equation *equation;     /* NULL where there are no holes */
    const Equation *stored; /* of what the cells keep: the field, or its enthalpy */
    Diffusivity *diffusivity;
    const Carrier *flow; /* without any drift, which crosses only a wall that holds a value */
    Enthalpy *enthalpy;  /* NULL unless that is what a flow carries */
    int field;

    bool sealed; /* the flow is solved, and crosses no wall */
    bool leads;  /* a wall's value or ambient changes in time */
    bool varies, radiates, built;
    double time;
    double *wall_value; /* in cells that have no equation, or NaN */
    size_t count, room;
    WallPiece *pieces;
    Error fault; /* the first on this rank in the last update */
} Walls;

/* These three are collective, and do nothing without holes. */
bool walls_create(Walls *walls, Setting *setting, Diffusivity *diffusivity, const Carrier *flow,
                  Enthalpy *enthalpy, int field, Error *error);

/* After the diffusivity: cuts the links, closes the walls and continues the field into the holes.
 */
void walls_update(Walls *walls, double time);

bool walls_check(Walls *walls, Error *error);

/* Local. The volume that the flow brings in through a facet. */
double walls_crossing(const Walls *walls, const Facet *facet);

/* Local. What enters the domain through a piece. The ghosts and the source must be up to date, and
 * `trend` is the rate of change of what is stored, or NULL. */
double walls_inflow(const Walls *walls, const WallPiece *piece, const double *trend);

/* Local. Meters all pieces for a duration, as a scheme has just evaluated them. `kept` is NULL, or
 * from slivers_update. What cells without an equation store is left out. */
void walls_meter(const Walls *walls, double duration, const double *kept, Meter *meter);

/* Local. A flux through a plane is linear between two layers of faces, as if each cell's walls
 * were spread evenly across it. Adds what their true places change. Needs what walls_inflow does.
 */
void walls_add_to_plane(const Walls *walls, int axis, double plane, const double *trend,
                        Tally *sum);

/* Local. What to add to the field, as interpolated at a point of an own cell, for it to meet the
 * wall's own value. It fades to nothing half a cell from the wall. The ghosts must be complete. */
double walls_correction(const Walls *walls, const int cell[AXES], const double position[AXES]);
