/* The resistance where two materials meet. */
#pragma once

#include "case/case.h"

/* To the flux along a line, which is the normal flux times the cosine between the two. */
double contact_resistance(const Case *spec, int one, int other, double cosine);
