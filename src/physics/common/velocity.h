/* A velocity on the faces of the cells, whether it is given or solved for. */
#pragma once

#include "physics/common/setting.h"

/* On an axisymmetric grid. The swirl lies at the cells, and carries nothing. */
enum { RADIAL = 1, SWIRL = 2 };

typedef struct {
    int count; /* of the staggered components, one an axis */
    int total; /* with the swirl, where that is solved for */
    Grid grids[AXES];
    Equation components[AXES];
    Carrier carrier;
    Pace pace;
    unsigned long paced_revision; /* the components' sum, when that was measured; or 0 */

    /* Collective; NULL for a velocity that never changes. Makes the components, ghosts included,
     * those of a time within the step being taken. */
    void (*move_to)(void *owner, double time);

    /* Collective; takes its place for a velocity that is a formula of the fields. Makes it that of
     * the present fields, or zero without them. */
    void (*follow)(void *owner, double time, bool with_fields);
    void *owner;
} Velocity;

/* Every function is collective. */
bool velocity_create(Velocity *velocity, Setting *setting, bool swirls, Error *error);

/* Fills the ghosts of all components, whose messages travel together. */
void velocity_complete(Velocity *velocity);

/* The largest component anywhere, on the boundaries too. */
double velocity_peak(Velocity *velocity);

/* That speed and the Courant rate, for filled ghosts. Asking again is free while the components
 * stay complete. */
Pace velocity_pace(Velocity *velocity);

static inline void velocity_move_to(Velocity *velocity, double time)
{
    if (velocity && velocity->move_to)
        velocity->move_to(velocity->owner, time);
}

static inline void velocity_follow(Velocity *velocity, double time, bool with_fields)
{
    if (velocity && velocity->follow)
        velocity->follow(velocity->owner, time, with_fields);
}

/* Of a given velocity, which may be NULL. */
static inline bool velocity_changes(const Velocity *velocity)
{
    return velocity && (velocity->move_to || velocity->follow);
}

static inline bool velocity_is_axisymmetric(const Velocity *velocity)
{
    return velocity->carrier.cells->axis[RADIAL].radial;
}

static inline bool velocity_swirls(const Velocity *velocity)
{
    return velocity->total > velocity->count;
}

/* Local. The nodes of all components, for a sweep that treats them together. */
static inline Box velocity_box(const Velocity *velocity)
{
    Box box = block_box(&velocity->carrier.cells->block);
    for (int c = 0; c < velocity->count; c++)
        box.high[c] = velocity->grids[c].block.n[c];
    return box;
}

static inline const char *velocity_name(int component)
{
    return component == 0 ? "u" : component == 1 ? "v" : "w";
}
