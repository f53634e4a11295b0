/* Which materials a flow moves, where there are several. It carries the heat of those alone, though
 * a cell on their border stores that of a still solid too. Collective unless marked. */
#pragma once

#include "physics/common/velocity.h"

typedef struct {
    Setting *setting;
    Equation *heat;
    const Velocity *velocity;
    bool *moves;       /* for each material */
    double *in_stream; /* with ghosts: 0 where the node lies in a still material, else 1 */
    double *share;     /* of the open volume, that moves; NULL unless a steady flow is solved */
    bool known;
    bool partial; /* some materials move, and some do not */
} Cargo;

/* NULL without a flow among several materials. Memory failure shows in the arena. */
Cargo *cargo_create(Setting *setting, Equation *heat, const Velocity *velocity);

/* A solved flow moves its fluid. A given one moves each material in which it does not vanish. */
void cargo_update(Cargo *cargo);

/* Local. The share of a cell's open volume that moves. */
double cargo_share(const Cargo *cargo, ptrdiff_t at);

/* The mean of a field over the nodes that lie in no still material. */
double cargo_mean(const Cargo *cargo, const double *field);
