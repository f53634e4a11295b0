#include "grid/relay.h"

enum { RELAY_TAG = 64 /* above those of halos */ };

static int neighbour_along(const Block *block, int axis, int step)
{
    int offset[AXES] = {0};
    offset[axis] = step;
    return block_neighbour(block, offset);
}

bool relay_receive(const Block *block, int axis, double *values, int count)
{
    if (block->place[axis] == 0)
        return false;
    MPI_Recv(values, count, MPI_DOUBLE, neighbour_along(block, axis, -1), RELAY_TAG,
             block->team->comm, MPI_STATUS_IGNORE);
    return true;
}

void relay_send(const Block *block, int axis, const double *values, int count)
{
    if (block->place[axis] + 1 < block->ranks[axis])
        MPI_Send(values, count, MPI_DOUBLE, neighbour_along(block, axis, 1), RELAY_TAG,
                 block->team->comm);
}
