/* Evaluates a formula on a lattice of points, interpolating the fields that it uses. */
#pragma once

#include "base/formula.h"
#include "grid/sweep.h"
#include "physics/common/fields.h"
#include "physics/common/lattice.h"

typedef struct Sampler Sampler;

enum { NO_FIELD = -1 };

/* Local; NULL if memory ran out. A NULL formula gives zeros. */
Sampler *sampler_create(const Formula *formula, const Lattice *lattice, Fields *fields,
                        Arena *arena);

/* The same, but it sees solids at rest, and not the flow's continuation into them. */
Sampler *sampler_create_for_results(const Formula *formula, const Lattice *lattice, Fields *fields,
                                    Arena *arena);

/* Makes each point of such a sampler, which may be NULL, see the mean velocity of its cell. */
void sampler_use_for_sums(Sampler *sampler);

/* Weighs a sampler at the cells by a material's presence. Where that is absent the value is zero,
 * whether or not the formula is defined. The sampler may be NULL. */
void sampler_weigh(Sampler *sampler, int material);

/* For a sampler at a field's own nodes: reads its value from `*values`, and not from its view. */
void sampler_read_directly(Sampler *sampler, int field, double *const *values);

/* That material, or HOLE if it is weighed by none. */
int sampler_material(const Sampler *sampler);

/* Collective if the formula uses a field. Takes the present fields, and `time` for t. */
void sampler_refresh(Sampler *sampler, double time);

/* Evaluates along a row of the lattice's box, from any thread. */
void sampler_row(const Sampler *sampler, const Row *row, double *values);

/* The same with `shift` added to the value of one field, though not to its derivatives. */
void sampler_row_shifted(const Sampler *sampler, const Row *row, int field, double shift,
                         double *values);

/* The same with `given` in place of the values of one field, though not of its derivatives. */
void sampler_row_given(const Sampler *sampler, const Row *row, int field, const double *given,
                       double *values);

/* The same as if the fluid were at rest, though with the velocity's derivatives. Unless it is
 * NULL, steeper[field] is added to the derivatives of each field. */
void sampler_row_at_rest(const Sampler *sampler, const Row *row, const double *steeper,
                         double *values);

/* Both refresh, then evaluate everywhere: into a field, or packed by box_index. */
void sampler_fill_field(Sampler *sampler, double time, double *field);
void sampler_fill_packed(Sampler *sampler, double time, double *packed);

/* Collective. Refreshes, and fails as bad input at the first point where the formula is not
 * finite. True if there is none. */
bool sampler_check_finite(Sampler *sampler, double time, Error *error);

/* Local, for a point where a refreshed formula is not finite: whether its variables are, whether
 * it reads a table out of range, and the message. */
bool sampler_inputs_are_sound(const Sampler *sampler, const int cell[AXES]);
bool sampler_leaves_table(const Sampler *sampler, const int cell[AXES]);
void sampler_report_undefined(const Sampler *sampler, const int cell[AXES], double time,
                              Error *error);

/* Local. Moves a refreshed sampler to a lattice whose box is no larger than its first, or is one
 * point. */
void sampler_move(Sampler *sampler, const Lattice *lattice);

/* Local. The wall stress, indexed as its variables are, for a point that is on a body. */
void sampler_give_wall_stress(Sampler *sampler, const double *stress);

/* Local. The value at the first point of the box, which must not be empty. */
double sampler_point(const Sampler *sampler);

/* Local. Turns to NaN those values of a row that are zero because a solid is at rest. */
void sampler_blank_stillness(const Sampler *sampler, const Row *row, double *values);

/* A variable becomes kept*value + added. */
typedef struct {
    double kept, added;
} Amendment;

/* The same, with an amendment for each of the formula's variables. */
double sampler_point_amended(const Sampler *sampler, const Amendment *amendments);
