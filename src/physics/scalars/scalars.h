/* All transported fields of a case, which advance together since any may depend on any other.
 * Every function is collective. */
#pragma once

#include "physics/common/velocity.h"
#include "physics/scalars/scalar_state.h"
#include "transport/anderson.h"
#include "transport/rates.h"

typedef struct Split Split;
typedef struct Backlog Backlog;

typedef struct {
    Setting *setting;
    Velocity *velocity; /* or NULL */
    int count;          /* of the fields that take steps, or in a steady run of all */
    int total;          /* with the potentials, which follow them */
    Scalar *fields;     /* all of the case; those of the turbulence come after the total */
    Split *split;       /* NULL unless a field has a split scheme */
    Backlog *backlog;   /* NULL unless explicit stages can be put off */

    /* Both NULL, unless the turbulence model adds to the links each time that they are renewed. */
    struct AlgebraicFlux *algebraic_flux;
    void (*apply_flux)(struct AlgebraicFlux *flux, double time);

    Anderson *anderson; /* for the iteration within an implicit step, made when first needed */
    double *scales;     /* one a field, for it */

    int failed_parts; /* of the present step, since it failed as a whole */

    Anderson *potential_anderson;
    Error fault; /* of the first solve for the potentials that failed */

    bool follows_fields; /* the velocity or a drift does */
    bool velocity_held;  /* then for now they are left as they are */
    bool rates_change, rates_known;
    ExplicitRates rates;
    double last_step; /* 0 before the first */
    double unstable_steps;
    bool widened; /* the extremes of a field, as last noted, lie over twice as far apart */
} Scalars;

bool scalars_create(Scalars *set, Setting *setting, Velocity *velocity, EquationReport *reports,
                    Error *error);
bool scalars_start(Scalars *set, Error *error);

/* Brings the potentials, the velocities, the boundaries and the diffusivities to a time and the
 * present fields. A failure shows in scalars_check_potentials. */
void scalars_settle(Scalars *set, double time);
bool scalars_check_potentials(const Scalars *set, Error *error);

/* The boundaries and the diffusivities alone. */
void scalars_settle_coefficients(Scalars *set, double time);

/* Whether any field is carried or drifts, and the largest sum over axes of |u|/dx if so. */
bool scalars_are_carried(const Scalars *set);
double scalars_courant_rate(const Scalars *set);

/* The largest of the fields' rates, when settled. */
ExplicitRates scalars_transport_rates(Scalars *set);

/* How fast the sources can change the fields: their own, or a pair's that drive each other. */
double scalars_source_rate(Scalars *set, double time);

/* Widens each field's record of its extremes to take in its present values. */
void scalars_note_extremes(Scalars *set);

bool scalars_check_data(Scalars *set, double time, bool with_fields, Error *error);
bool scalars_check_bounded(Scalars *set, Error *error);
