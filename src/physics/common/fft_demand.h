/* What `solver.linear: fft` demands: that the pressure separates, or without one, every field that
 * is solved for. The other equations of a flow use multigrid where they do not. */
#pragma once

#include "case/case.h"
#include "transport/implicit.h"

/* Refuses the case if it asks for `fft` and the field's matrix does not separate. `cause`, unless
 * NULL, says why in the case's own terms. */
bool fft_demand_check(const Case *spec, const Implicit *implicit, const char *name,
                      const char *cause, Error *error);

/* Collective: the same before there is a matrix, by building one and dropping it. */
bool fft_demand_foresee(const Case *spec, const Equation *equation, const char *name,
                        const char *cause, Error *error);
