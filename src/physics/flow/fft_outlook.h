/* A guess from the case alone at where solves will be direct, for what must be settled before there
 * is a grid: the memory estimate and the process grid. No result depends on it. */
#pragma once

#include "case/case.h"

enum { OUTLOOK_FLOW = -1, OUTLOOK_NONE = -1 };

/* For a transported field or the flow, given that its coefficients are constant: the axis that is
 * likely to do without a transform, or OUTLOOK_NONE if multigrid is likely. */
int fft_outlook(const Case *spec, int field);

/* The same for the equation that takes most of the case's solving, whatever its coefficients. */
int fft_outlook_of_case(const Case *spec);
