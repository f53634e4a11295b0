/* Convection schemes: the value that a flow carries through a face. */
#pragma once

#include "grid/grid.h"

typedef enum {
    CONVECTION_CENTRAL,
    CONVECTION_UPWIND,
    CONVECTION_LINEAR_UPWIND,
    CONVECTION_QUICK,
    CONVECTION_SMART,
    CONVECTION_MINMOD,
    CONVECTION_SUPERBEE,
    CONVECTION_VAN_LEER,
    CONVECTION_Z_MINMOD,
    CONVECTION_Z_SUPERBEE,
    CONVECTION_Z_VAN_LEER,
    CONVECTION_Z_ROOT,
    CONVECTION_CABARET,
    CONVECTION_BICOMPACT,
    CONVECTION_COUNT,
} Convection;

/* As a case spells them; ends with NULL. */
extern const char *const convection_names[];

/* Whether the scheme takes steps of its own (advection.h), and has no face values here. */
static inline bool convection_is_split(Convection scheme)
{
    return scheme >= CONVECTION_Z_MINMOD;
}

/* The lower faces along `axis` of `n` cells in a row. */
typedef struct {
    int axis, cell[AXES], n;
} FaceRow;

/* The values on faces between cells, for volume fluxes `flux`. */
void convection_face_values(Convection scheme, const Grid *grid, const double *field,
                            const FaceRow *faces, const double *flux, double *values);

/* The value that leaves through a boundary, given the changes from the last node to the boundary
 * that the interior suggests and that the boundary's own value implies. */
double convection_outflow_value(Convection scheme, double node, double from_interior,
                                double to_boundary);

bool convection_is_bounded(Convection scheme);

/* Courant numbers for third-order Runge-Kutta steps: the largest that is stable, and the largest
 * that also keeps a bounded scheme bounded. */
double convection_stable_courant(Convection scheme);
double convection_safe_courant(Convection scheme);
