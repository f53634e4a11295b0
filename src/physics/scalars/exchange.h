/* Corrections for fields whose sources trade among them faster than the step, as in a reversible
 * reaction. Correcting one field at a time then hardly moves their total, since each is tied to
 * the others' old values. Every function is collective. */
#pragma once

#include "physics/common/step.h"
#include "physics/scalars/scalars.h"

/* After a field has been linearised: records its `stiffness` and `source_round_off`. */
void exchange_measure(Scalar *scalar, double rate);

/* Corrects each stiff field in turn, with the others following it as their sources demand. The
 * fields' `next` is overwritten. False if none is stiff. */
bool exchange_correct(Scalars *set, double time, double rate);

/* Anderson's mixing, which also overwrites `next`. */
void exchange_mix(Scalars *set);

/* After a plain correction, whose error may be far more than is left of a fast reactant. */
void exchange_hold_back(Scalar *scalar);

/* Turns on or off what keeps these three from taking amounts below zero. */
void exchange_guard(Scalars *set, bool on);

/* Fails if an amount has fallen far below zero in one solve, once it was let go. */
bool exchange_check_plunge(Scalars *set, Error *error);

/* A backward difference starts from the last values plus `reach` steps of their trend. Returns as
 * much of that as leaves no fast reactant negative, which would give the step false solutions. */
double exchange_limit_reach(Scalars *set, Step step, double reach);
