/* What the system lets this rank use. */
#pragma once

#include "grid/team.h"

typedef struct {
    double cores;  /* its affinity mask, less the shares of other ranks, within any quota */
    double memory; /* its share of the node's bytes, within any limit on the job or the process */
    int node_ranks;
} Machine;

/* Collective. */
Machine machine_survey(const Team *team);
