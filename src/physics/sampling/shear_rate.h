/* The shear rate sqrt(2 S:S), from the velocity gradient at the points of a lattice. */
#pragma once

#include "physics/sampling/probe.h"

typedef struct ShearRate ShearRate;

/* Local; NULL if memory ran out. The lattice must outlive the result. */
ShearRate *shear_rate_create(const Lattice *lattice, Arena *arena);

/* These are as for a probe. Attaching is collective. */
void shear_rate_attach(ShearRate *shear, Fields *fields);
void shear_rate_aim(ShearRate *shear);
void shear_rate_row(const ShearRate *shear, const Row *row, double *values);

/* The same stored as a field, which its own derivatives need. */
typedef struct ShearField ShearField;

/* Local; NULL if memory ran out. */
ShearField *shear_field_create(const Grid *cells, Arena *arena);

/* Collective. */
FieldView shear_field_view(ShearField *field, Fields *fields);
