/* The uniform force that holds a periodic flow at a given rate. It is the mean of the pressure's
 * gradient, and is found as the pressure is: before each projection the velocity gains as much of
 * its response to such a force as leaves the rate exact afterwards.
 *
 * Functions are collective unless marked, and do nothing in a flow that has no drive. */
#pragma once

#include "physics/flow/flow.h"

typedef struct Drive {
    int count, axes[AXES];
    double force[AXES];  /* a unit volume, along each axis of the grid */
    double staged[AXES]; /* as the last step left it, before it was extrapolated */
    double *response[AXES];

    /* What the projection takes back from a uniform push is the gradient of these; NULL where
     * nothing stands in its way. */
    double *obstruction[AXES];
    bool surveyed;
} Drive;

/* Local. Memory failure shows in the arena. */
void drive_create(Flow *flow);

/* Refuses a rate that bodies leave no way. */
bool drive_start(Flow *flow, Error *error);

typedef struct {
    double time;    /* of the rate to be met */
    double gain;    /* the force for which the response is that of a unit */
    bool implicit;  /* the response is from the momentum's present matrices, not the mobility */
    bool iterating; /* so that solves may be rough */
} DriveUpdate;

/* Comes just before the projection with `pressure`. `*shortfall`, which may be NULL, is the mean
 * velocity that was lacking. */
bool drive_meet(Flow *flow, DriveUpdate update, PressureUpdate pressure, double *shortfall,
                Error *error);

/* Takes the net force out of a component's residual, which is in `next`, and so makes the force a
 * function of the fields that an iteration mixes. False if the component is not driven. */
bool drive_balance(Flow *flow, int component);

/* The rest are local. These follow what a step does with the pressure. */
void drive_keep(Flow *flow);
void drive_restore(Flow *flow);
void drive_extrapolate(Flow *flow, double reach);
void drive_weigh(Flow *flow, double weight, const double before[AXES]);

static inline double drive_force(const Flow *flow, int component)
{
    return flow->drive ? flow->drive->force[component] : 0;
}

bool drive_check(const Flow *flow, double time, Error *error);
