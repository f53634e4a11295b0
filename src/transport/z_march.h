/* Marches the Z-scheme downwind along all the lines of an axis, in bundles of lines that fill the
 * vectors, are shared among threads, and pass from rank to rank as in a pipeline. */
#pragma once

#include "transport/convection.h"

typedef struct ZMarch ZMarch;

typedef struct {
    int axis;
    int direction;        /* 1 or -1; only faces whose flow runs this way get a value */
    const double *values; /* with a layer of ghosts, which hold the value that a boundary lets in */
    const double *mass;
    const double *flux; /* the mass that crosses each lower face in the step */
    double *faces;
} ZPass;

/* Memory failure shows in the arena. */
ZMarch *z_march_create(const Block *block, Convection scheme, Arena *arena);

/* Collective. False if the values on a periodic axis's seam did not settle. */
bool z_march(ZMarch *march, const ZPass *pass);
