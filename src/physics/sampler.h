/* Evaluates a formula on a lattice of points, interpolating the fields that it uses. */
#pragma once

#include "base/formula.h"
#include "grid/sweep.h"
#include "physics/fields.h"

/* The nodes of `box` on a grid, except that along a fixed axis all have the coordinate `at`.
 * There the box is the one layer that holds that coordinate, or empty on other ranks. */
typedef struct {
    const Grid *grid;
    Box box;
    bool fixed[AXES];
    double at[AXES];
} Lattice;

/* The block's own nodes. */
Lattice lattice_of_nodes(const Grid *grid);

/* Their projections on a boundary; the box is block_side_box. */
Lattice lattice_of_side(const Grid *grid, int side);

typedef struct Sampler Sampler;

/* Local; NULL if memory ran out. A NULL formula gives zeros. */
Sampler *sampler_create(const Formula *formula, const Lattice *lattice, Fields *fields,
                        Arena *arena);

/* Collective if the formula uses a field. Takes the present fields, and `time` for t. */
void sampler_refresh(Sampler *sampler, double time);

/* Evaluates along a row of the lattice's box, from any thread. */
void sampler_row(const Sampler *sampler, const Row *row, double *values);

/* The same with `shift` added to the value of one field, though not to its derivatives. */
void sampler_row_shifted(const Sampler *sampler, const Row *row, int field, double shift,
                         double *values);

/* Both refresh, then evaluate everywhere: into a field, or packed by box_index. */
void sampler_fill_field(Sampler *sampler, double time, double *field);
void sampler_fill_packed(Sampler *sampler, double time, double *packed);
