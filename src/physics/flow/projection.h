/* The pressure, and the correction by which it frees the velocity of divergence:
 *
 *     div(mobility grad phi) = div u,    u -= mobility grad phi
 *
 * Every function is collective. */
#pragma once

#include "physics/bodies/bodies.h"
#include "physics/flow/flow_boundary.h"
#include "physics/flow/sound.h"

typedef struct {
    FlowBoundary *boundary;
    Equation pressure, potential;
    Halo *last_faces[AXES], *cells_before; /* all that a divergence and a gradient read */
    Implicit poisson;
    Sound sound;
    double *mobility[AXES]; /* at the velocity's nodes; NULL where it is 1 */
    bool mobility_stands;   /* it is that of the last correction */
    const Bodies *bodies;   /* or NULL */
    double *stiffness;      /* then the factor of the viscous term in each cell */

    /* The stored pressure is counted from this, so that an atmosphere costs it no digits. */
    double datum;
    double *absolute; /* a field for views, where there may be a datum */
} Projection;

/* The pressure gains inertia*phi - viscosity*div u. */
typedef struct {
    double inertia, viscosity;
    double time; /* of the pressure on open boundaries */
    LinearTarget target;
    const double *viscosity_at; /* or NULL; a factor of `viscosity` in each cell */
    double *squeeze;            /* or NULL; is given the viscous part of the gain */
    bool keeps_velocity;        /* only the pressure changes */
    bool of_acceleration;       /* the components hold one, to which blowing walls add nothing */
    double convection;          /* the pressure also gains this times u . grad phi */
} PressureUpdate;

bool projection_create(Projection *projection, FlowBoundary *boundary, const Bodies *bodies,
                       bool with_mobility, Error *error);

/* Refuses a pressure that the case's linear solver cannot take. */
bool projection_check_solver(Projection *projection, Error *error);

/* Before a run's first solve: chooses the datum, and starts from the open boundaries' level. */
void projection_level(Projection *projection);

/* Local. Turns a view of the stored pressure into one of the true pressure. */
FieldView projection_true_view(Projection *projection, FieldView stored);

/* Sets the pressure's boundary values for a time, and fills its ghosts. */
void projection_settle(Projection *projection, double time);

/* Corrects the velocity, leaving its ghosts to be filled, and updates and settles the pressure. */
bool projection_apply(Projection *projection, PressureUpdate update, LinearResult *result,
                      Error *error);

/* Finds the phi that would free a uniform push along a periodic axis of divergence. The ghosts of
 * `phi` beyond the sides are left alone. */
bool projection_obstruct(Projection *projection, PressureUpdate update, int axis, double *phi,
                         Error *error);

/* Local. The derivative of a field at the cells, along a row of a component's nodes. */
void projection_gradient(const Grid *cells, const double *field, int component, const Row *row,
                         double *gradient);
