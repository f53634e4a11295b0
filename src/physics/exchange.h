/* Corrections for fields whose sources trade among them faster than the step, as in a reversible
 * reaction. Correcting one field at a time then hardly moves their total, since each is tied to
 * the others' old values. Every function is collective. */
#pragma once

#include "physics/scalars.h"

/* After a field has been linearised: records its `stiffness` and `source_round_off`. */
void exchange_measure(Scalar *scalar, double rate);

/* Corrects each stiff field in turn, with the others following it as their sources demand. The
 * fields' `next` is overwritten. */
void exchange_correct(Scalars *set, double time, double rate);

/* Anderson's mixing, which also overwrites `next`. */
void exchange_mix(Scalars *set);

/* Whether those two may take amounts below zero. The plain corrections always may. */
void exchange_guard(Scalars *set, bool on);
