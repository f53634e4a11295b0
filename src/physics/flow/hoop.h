/* The viscous terms that an axisymmetric grid adds to the Laplacians of v and w, -viscosity*v/r^2
 * and its like. They are kept as the components' leaks, so they go wherever diffusion does. */
#pragma once

#include "physics/common/velocity.h"

/* Both do nothing on a Cartesian grid. Memory failure shows in the arena. */
void hoop_create(Velocity *velocity, Arena *arena);

/* Local. Sets the leaks from the components' present links and edges, and from the viscosity at
 * the cells unless that is NULL. */
void hoop_update(Velocity *velocity, const double *viscosity_at);

/* Closes a face of the swirl on a radial side with the true stress, viscosity*r*d(w/r)/dr, which
 * is stress - friction*w. */
void hoop_set_stress(Equation *swirl, int side, size_t face, double viscosity, double stress,
                     double friction);
