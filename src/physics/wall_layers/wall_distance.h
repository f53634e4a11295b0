/* How far each cell is from the nearest wall that grips the flow, and how rough that wall is. */
#pragma once

#include "physics/wall_layers/wall_layers.h"

typedef struct {
    double *distance; /* a site's depth in its own cell; infinite beyond the reach */
    double *roughness;
    double *layers; /* the distance over the depth of that wall's site */
} WallDistance;

/* Collective. Looks up to `reach` cells from the walls. Fills the own cells. */
bool wall_distance_find(WallDistance *result, const WallSites *sites, int reach, Setting *setting,
                        Error *error);
