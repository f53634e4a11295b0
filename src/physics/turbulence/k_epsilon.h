/* The standard k-epsilon model of Launder and Spalding (1974). Both fields stay positive at any
 * step, so they are solved apart from the other transported fields. Every function is collective.
 */
#pragma once

#include "physics/flow/wall_friction.h"
#include "physics/scalars/scalars_steady.h"
#include "physics/turbulence/mean_strain.h"
#include "physics/turbulence/variance.h"
#include "physics/wall_layers/wall_distance.h"

enum { KINETIC, DISSIPATION, TURBULENT_FIELDS };

typedef struct KEpsilon {
    Setting *setting;
    Scalars *scalars;
    Scalar *fields;   /* k and epsilon */
    Scalar *variance; /* of T, which follows them; NULL without algebraic fluxes of heat */
    const WallFriction *walls;
    WallDistance nearest;
    double floors[TURBULENT_FIELDS], largest_eddy;
    unsigned long revision; /* counts the changes of the fields */

    MeanStrain strain;
    Sampler *expansion;            /* NULL without buoyancy */
    double *production, *buoyancy; /* of k, a unit mass; the second is NULL without it */

    Equation logarithms[TURBULENT_FIELDS]; /* only their values, which a steady run mixes */
    struct {
        double last_step, accurate_step;
    } history;
} KEpsilon;

static inline int k_epsilon_field_count(const KEpsilon *model)
{
    return TURBULENT_FIELDS + (model->variance != NULL);
}

/* Takes the last of the transported fields. NULL on failure. */
KEpsilon *k_epsilon_create(Scalars *scalars, Error *error);

/* After the fields have their initial values. */
bool k_epsilon_start(KEpsilon *model, Error *error);

/* Follows any change to the fields: brings their boundaries and diffusivities to a time. */
void k_epsilon_settle(KEpsilon *model, double time);

/* Fills the own cells with the dynamic eddy viscosity. */
void k_epsilon_viscosity(const KEpsilon *model, double *values);

/* One correction of each field towards terms(f) = rate*volume*(f - base), or with no base towards a
 * steady state, damped by that rate. Clears `*converged` unless both met the tolerance. */
bool k_epsilon_correct(KEpsilon *model, Carriage carriage, bool *converged, Error *error);

/* Around the mixing of a steady iteration. */
void k_epsilon_take_logarithms(KEpsilon *model);
void k_epsilon_follow_logarithms(KEpsilon *model);
