/* Convection schemes: the value that a flow carries through a face. */
#pragma once

#include <stdbool.h>

typedef enum {
    CONVECTION_CENTRAL,
    CONVECTION_UPWIND,
    CONVECTION_LINEAR_UPWIND,
    CONVECTION_QUICK,
    CONVECTION_SMART,
    CONVECTION_MINMOD,
    CONVECTION_SUPERBEE,
    CONVECTION_VAN_LEER,
} Convection;
