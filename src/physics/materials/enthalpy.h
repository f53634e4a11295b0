/* Heat as enthalpy H, which is what is stored and carried; the temperature follows from it:
 *
 *     dH/dt + div(u H) = div(conductivity grad T) + source
 *
 * Every function is collective unless it says otherwise. */
#pragma once

#include "physics/materials/cargo.h"
#include "physics/materials/mixture.h"

/* What Newton's method has learnt so far in a solve; all start at 0. */
typedef struct {
    double width;        /* the least melting range that the matrix assumes */
    double best, stalls; /* the least residual, and the phase changes since */
    double restraint;    /* 0, or from 1 up as the iteration cycles */
} EnthalpySearch;

typedef struct {
    Setting *setting;
    Equation *heat;  /* of T, with all terms but storage and convection */
    Equation stored; /* of H, with those two */
    Mixture mixture;
    bool melts, uses_fields;

    /* Beside a still solid a flow carries the H of what moves, in place of the stored one. Where
     * a solved flow freezes, only the liquid moves. */
    Mixture moving;
    Equation flowing;
    double *flowing_capacity, *flowing_slope;

    /* For Newton's method. */
    double *slope; /* dH/dT as the matrix takes it */
    EnthalpySearch search;
    bool switched; /* the last correction changed some cell's phase */

    /* For the automatic step: T at the step's start, and its trend. */
    double *start, *trend;
} Enthalpy;

/* Local. Whether heat needs more than one capacity a cell. */
bool enthalpy_is_needed(const Case *spec);

/* Local. Whether H is the unknown. A steady state at rest does not depend on it, so there it only
 * follows T. */
static inline bool enthalpy_leads(const Case *spec)
{
    return !spec->time.steady || spec->flow.kind != FLOW_NONE;
}

/* Local. NULL if memory ran out. */
Enthalpy *enthalpy_create(Setting *setting, Equation *heat, const Cargo *cargo);

/* After an update of the cargo or of T. */
void enthalpy_take_cargo(Enthalpy *enthalpy, const Cargo *cargo);

/* Local. Whether a flow carries something other than the stored H. */
static inline bool enthalpy_flows_apart(const Enthalpy *enthalpy)
{
    return enthalpy->moving.only || enthalpy->moving.molten;
}

/* Local. The H that a flow carries out of a cell. */
double enthalpy_flowing(const Enthalpy *enthalpy, ptrdiff_t at);

/* Sets H from T. On resuming, H is kept wherever the case's properties still agree with it. */
void enthalpy_start(Enthalpy *enthalpy, bool resuming);

/* Sets T from H and the other fields. */
void enthalpy_recover(Enthalpy *enthalpy);

/* Local. An implicit solve owes nothing to the one before. */
static inline void enthalpy_begin_solve(Enthalpy *enthalpy)
{
    enthalpy->search = (EnthalpySearch){0};
    enthalpy->switched = false;
}

/* Takes the other fields into the curves. */
void enthalpy_refresh(Enthalpy *enthalpy);

/* Fails where the enthalpy is undefined though the properties are not, as between 0 and T. */
bool enthalpy_check(Enthalpy *enthalpy, Error *error);

/* The largest change of T across a face, weighted by that of the liquid fraction. The front's
 * passage from cell to cell leaves errors of this size. */
double enthalpy_front_drop(Enthalpy *enthalpy);
