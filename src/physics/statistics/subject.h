/* The one or two formulas of a statistic, sampled at the cells, and on the boundaries of the axes
 * that are not averaged. */
#pragma once

#include "physics/sampling/sampler.h"

typedef struct {
    MomentKind kind;
    Lattice lattice;
    Sampler *factors[2];
    const Geometry *geometry; /* whose open shares weigh the samples; NULL without holes */
} Subject;

/* Local; exhausts the arena if memory runs out. */
void subject_create(Subject *subject, const MomentSpec *spec, const bool along[AXES],
                    Fields *fields, Arena *arena);

/* Collective. Takes the present fields. */
void subject_refresh(const Subject *subject, double time);

/* From any thread. Writes `second` only for a covariance, and `weights` only among holes. */
void subject_row(const Subject *subject, const Row *row, double *first, double *second,
                 double *weights);
