/* The inside of a sampler, for the files that implement sampler.h. */
#pragma once

#include "physics/sampling/sampler.h"
#include "physics/sampling/shear_rate.h"
#include "physics/sampling/side_stress.h"
#include "physics/sampling/stream_function.h"

/* Where a variable's values come from. */
typedef struct {
    Variable variable;
    double value; /* of the time or a monitor */
    Probe probe;
    ShearRate *shear;
    double *const *direct;
} Input;

struct Sampler {
    const Formula *formula;
    Lattice lattice;
    Fields *fields;
    int input_count;
    Input *inputs;
    StreamFunction *stream;
    ShearField *shear_field;
    SideStress *side_stress;
    const double *body_stress; /* takes its place */
    bool uniform;              /* then the result is `value` everywhere */
    bool varies_along_rows;
    double value;
    bool weighed; /* by the presence of `material` */
    int material;
    bool stills_solids, for_sums;
};

/* Local. The values of the formula's variables at a point. */
void sampler_inputs_at(const Sampler *sampler, const int cell[AXES], double *inputs);
