/* cmocka, and a group fixture whose state is the team of all ranks. */
#pragma once

#include "grid/team.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

/* Its `fail` macro would hide the function of base/error.h, which therefore comes first. */
#include <cmocka.h>

static inline int world_open(void **state)
{
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    *state = malloc(sizeof(Team));
    if (!*state)
        return 1;
    team_create(*state, MPI_COMM_WORLD);
    return 0;
}

static inline int world_close(void **state)
{
    team_destroy(*state);
    free(*state);
    return MPI_Finalize();
}

/* Collective: a team of the first `size` ranks. False on the others, which get none. */
static inline bool world_subset(const Team *world, int size, Team *team)
{
    MPI_Comm comm;
    MPI_Comm_split(world->comm, world->rank < size ? 0 : MPI_UNDEFINED, 0, &comm);
    if (comm == MPI_COMM_NULL)
        return false;
    team_create(team, comm);
    MPI_Comm_free(&comm);
    return true;
}

/* Moves to the next process grid of `size` ranks; start from zeros. False after the last. */
static inline bool next_process_grid(int size, int ranks[3])
{
    for (int n = ranks[0] ? ranks[0] + (ranks[1] - 1) * size : 0; n < size * size; n++) {
        ranks[0] = n % size + 1;
        ranks[1] = n / size + 1;
        ranks[2] = size / (ranks[0] * ranks[1]);
        if (ranks[0] * ranks[1] * ranks[2] == size)
            return true;
    }
    return false;
}

/* `c` is the name to declare. NOLINTBEGIN(bugprone-macro-parentheses) */
#define FOR_CELLS(c, box)                                                                          \
    for (int c[AXES] = {0, 0, (box).low[2]}; c[2] < (box).high[2]; c[2]++)                         \
        for (c[1] = (box).low[1]; c[1] < (box).high[1]; c[1]++)                                    \
            for (c[0] = (box).low[0]; c[0] < (box).high[0]; c[0]++)
/* NOLINTEND(bugprone-macro-parentheses) */
