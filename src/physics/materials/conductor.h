/* One formula for a conductivity or a diffusivity, at the cells that need it and on the sides. */
#pragma once

#include "physics/common/setting.h"
#include "physics/sampling/sampler.h"

typedef struct {
    const Formula *formula; /* or NULL for zero */
    const Equation *equation;

    /* All NULL for a constant. */
    Sampler *sampler, *side_samplers[SIDES];
    bool *needed;            /* a field, which the owner fills; NULL if all cells are */
    double *at_cells;        /* with a layer of ghosts; zero where it is not needed */
    double *at_sides[SIDES]; /* the mean between a face of a side and its node */
    double *scratch;
    Halo *halo;
    Error *first_fault; /* on this rank, kept since an undefined value soon wipes out its cause */
    bool suspect;       /* negative or undefined somewhere on this rank, as last evaluated */
} Conductor;

/* `partial` if only some cells need it. Memory failure shows in the arena. */
void conductor_create(Conductor *conductor, Setting *setting, const Equation *equation,
                      const Formula *formula, bool partial);

/* Collective. Evaluates it for a time and the present fields. */
void conductor_update(Conductor *conductor, double time);

/* Collective. Fails where it is negative or undefined. Without sound fields, one that uses them
 * fails if it has been undefined before. */
bool conductor_check(Conductor *conductor, double time, bool with_fields, Error *error);

/* Local. The mean between an own node and a wall that holds the equation's field at a value. A
 * formula of derivatives keeps the node's. */
double conductor_towards(const Conductor *conductor, const Row *cell, int field, double value);

static inline double conductor_in_cell(const Conductor *conductor, ptrdiff_t at)
{
    return conductor->sampler ? conductor->at_cells[at] : constant_or(conductor->formula, 0);
}

static inline double conductor_at_side(const Conductor *conductor, int side, size_t face)
{
    return conductor->sampler ? conductor->at_sides[side][face]
                              : constant_or(conductor->formula, 0);
}
