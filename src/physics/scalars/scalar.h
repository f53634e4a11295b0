/* One transported field, heat or a scalar: its equation, with coefficients from the case. */
#pragma once

#include "physics/common/account.h"
#include "physics/common/report.h"
#include "physics/materials/capacity.h"
#include "physics/materials/diffusivity.h"
#include "physics/materials/enthalpy.h"
#include "physics/sampling/patches.h"
#include "physics/scalars/drift.h"
#include "physics/scalars/source.h"
#include "physics/scalars/walls.h"

/* Sources that change only by their uniform part need no sweep to be added up. */
typedef struct {
    bool apply;
    double volume, fixed; /* on which that part acts, and the total of the rest */
} PlainSources;

typedef struct {
    const TransportedSpec *spec;
    Setting *setting;
    int number;               /* in the case */
    const Geometry *geometry; /* the passage, for a field that keeps to the fluid */
    Grid grid;                /* the cells, with that geometry's apertures */
    Equation equation;
    Cargo *cargo;       /* of heat in a flow among several materials, else NULL */
    Capacity capacity;  /* of heat */
    Enthalpy *enthalpy; /* NULL where a capacity says all */
    Diffusivity diffusivity;
    Source source;
    Drift *drift; /* or NULL */
    Patches sides[SIDES];
    bool feedback[SIDES];                /* a side's formulas read the fields */
    bool nonlinear_walls, coupled_walls; /* they do, or one radiates; they read another scalar */
    Error wall_fault; /* the first such formula that was undefined on this rank */
    Walls walls;
    Implicit implicit; /* its solver is made when first needed */
    EquationReport *report;
    bool blown_by_solid; /* it is heat, and a solid blows into the flow or sucks from it */
    Account account;     /* of a field that takes steps */
    PlainSources plain_sources;

    /* Work fields of a transient run, whose memory is touched only by a scheme that needs them. */
    double *next, *base, *start;
    double *trend;      /* the change in the last step, over its length; or NULL */
    double extremes[2]; /* the least and the greatest value so far */
    double largest_load;
    bool guarded;            /* shortcuts of the iteration must not take it below zero */
    int corrections;         /* in this solve, before it showed stiffness */
    double stiffness;        /* in this step, how much faster than it the source pulls back */
    double source_round_off; /* and what that alone leaves in the residual */
} Scalar;

/* Every function is collective. */
bool scalar_create(Scalar *scalar, Setting *setting, int number, const Velocity *fluid,
                   Error *error);

/* A change of time or of any field is followed by these three, each for all scalars in turn, since
 * a diffusivity may read any field's boundary values, which depend on its own. Together they depend
 * on the fields and the time alone, as a resumed run requires. */
void scalar_sample_boundaries(Scalar *scalar, double time);
void scalar_update_diffusivity(Scalar *scalar, double time);
void scalar_close_boundaries(Scalar *scalar);

/* Follows those three, before the walls of holes are updated. */
void scalar_update_cargo(Scalar *scalar);

/* Closes again the sides that read fields. Returns the largest relative change on this rank. */
double scalar_reclose_boundaries(Scalar *scalar);

/* Its mean over the domain, over the mean capacity. */
double scalar_mean_diffusivity(const Scalar *scalar);

/* The same without the solids, where heat is carried among them. */
double scalar_fluid_diffusivity(const Scalar *scalar);

/* Whether the matrix of an implicit solve can change other than by the step. */
bool scalar_coefficients_change(const Scalar *scalar);

/* Whether one linear solve meets the balance, whatever other fields do. */
bool scalar_is_linear(const Scalar *scalar);

/* Builds the matrix for the present fields and a rate, after the source has been updated. */
bool scalar_linearise(Scalar *scalar, double rate, Error *error);

/* Fails as bad input where a formula is undefined or out of range. Formulas of the fields are
 * checked only `with_fields`. */
bool scalar_check_data(Scalar *scalar, double time, bool with_fields, Error *error);
