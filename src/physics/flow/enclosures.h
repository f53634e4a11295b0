/* What each pocket of a solved flow needs for its pressure. One with no open boundary is sealed: it
 * has a solution only if its inflow and outflow match exactly, and nothing fixes its level, unless
 * the fluid is compressible. Collective unless marked. */
#pragma once

#include "physics/bodies/bodies.h"
#include "physics/common/pocket_map.h"
#include "physics/sampling/patches.h"

typedef struct {
    bool sealed;
    double net, gross; /* the inflow as given, and all that crosses the pocket's bounds */
    double sampled;    /* the part of that which is not at a given flow rate */
    double sliding;    /* what would cross its moving walls, if they faced their velocity */
} Enclosure;

typedef struct {
    Setting *setting;
    Velocity *velocity;
    Bodies *bodies;          /* or NULL */
    const Patches *pressure; /* of each side */
    PocketMap map;
    Enclosure *pockets;
    bool any_sealed;
    int worst; /* of the pockets whose flows cannot be matched, that with the most; or NO_POCKET */
    const BoundarySpec *culprit; /* the entry that adds most to its mismatch */
    double *volumes, *levels;    /* of each pocket */
    Tally *tallies;
} Enclosures;

bool enclosures_create(Enclosures *set, Setting *setting, Velocity *velocity, Bodies *bodies,
                       const Patches pressure[SIDES], Error *error);

/* Spreads each sealed pocket's mismatch over the faces and walls that carry its flow. Those must
 * have just been given their values. */
void enclosures_match(Enclosures *set);

/* Refuses a mismatch that is more than the grid's error. */
bool enclosures_check(const Enclosures *set, double time, Error *error);

/* Local. The largest share of a pocket's given flow that had to be changed. */
double enclosures_mismatch(const Enclosures *set);

/* Fills each pocket with the highest pressure on its open boundaries, or with zero. */
void enclosures_level(Enclosures *set, double *pressure);

/* Gives the pressure a mean of zero in each sealed pocket. There must be bodies. */
void enclosures_centre(Enclosures *set, double *pressure);

/* With sound. Gives the pressure in each sealed pocket the mean of the field `from`, plus `gain`
 * times the pocket's net inflow over its volume. */
void enclosures_copy_levels(Enclosures *set, double *pressure, const double *from, double gain);
