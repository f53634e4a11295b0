/* A scalar's own velocity through the fluid, as of particles that settle or ions in a field. */
#pragma once

#include "physics/sampling/given_flow.h"
#include "physics/sampling/patches.h"

typedef struct {
    GivenFlow own;
    const Velocity *fluid; /* or NULL */
    Velocity total;        /* their sum, which carries the scalar, but zero on its walls */
    const Patches *sides;  /* the scalar's */
    int number;
    const Case *spec;
    bool changes, known;
} Drift;

/* Collective; NULL on failure. */
Drift *drift_create(Setting *setting, int number, const Velocity *fluid, const Patches sides[SIDES],
                    Error *error);

/* Collective. Follows the time and the fluid. A drift that depends on fields is zero unless
 * `with_fields`. */
void drift_update(Drift *drift, double time, bool with_fields);

/* The outward speed of the drift against a face that stops it, and 0 on any other. */
double drift_against_wall(const Drift *drift, int side, size_t face, const int cell[AXES]);

/* As edge_set_flux, for the sum of the diffusive flux and that of a drift against the wall. */
void drift_close_wall(Edge *edge, size_t face, double speed, double diffusivity, double flux,
                      double transfer);
