/* The limited Z-scheme: implicit marches along each axis, as the mean of an order of the axes and
 * its reverse. The equation's `convection` picks the limiter. */
#pragma once

#include "transport/advection.h"

extern const AdvectionScheme z_scheme;
