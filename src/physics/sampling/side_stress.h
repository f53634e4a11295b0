/* The tangential stress of a solved flow on a side of the domain, at the points of a lattice. */
#pragma once

#include "physics/sampling/probe.h"

typedef struct SideStress SideStress;

/* Local; NULL if the lattice lies on no side, or memory ran out. It must outlive the result. */
SideStress *side_stress_create(const Lattice *lattice, bool turbulent, Arena *arena);

/* These are as for a probe. Attaching is collective. `component` is that of a VARIABLE_WALL. */
void side_stress_attach(SideStress *stress, Fields *fields);
void side_stress_aim(SideStress *stress);
void side_stress_row(const SideStress *stress, int component, const Row *row, double *values);
