/* Several sweeps over one field in a single pass through memory. */
#pragma once

#include "grid/sweep.h"

typedef struct {
    RowKernel *kernel;
    const void *context;
} Stage;

/* Collective: the result is that of sweeping each stage in turn, with the ghosts of `field`
 * exchanged in between. The first stage reads no neighbours in `field`. The others may read the
 * nearest across each face, but only those that the same stage leaves unchanged. */
void sweep_chain(const Block *block, Halo *halo, void *field, const Stage *stages, int count);
