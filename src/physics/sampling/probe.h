/* A field, or one of its first derivatives, interpolated to the points of a lattice.
 *
 * Values are linear between nodes. The difference of two adjacent nodes belongs to the face between
 * them, and derivatives are linear between those faces. So du_dx + dv_dy at a cell centre is the
 * discrete divergence, and a normal derivative on a boundary is the one in the discrete flux. */
#pragma once

#include "grid/sweep.h"
#include "physics/common/fields.h"
#include "physics/common/lattice.h"

enum { PROBE_REACH = 3, PROBE_OFFSETS = 2 * PROBE_REACH + 1 };

/* Along one axis, point i takes weight[PROBE_REACH + o][i - box.low] of node i + o. */
typedef struct {
    double *weight[PROBE_OFFSETS];
    int first, last; /* the offsets in use */
    bool on_nodes;   /* the points are the field's own nodes, and there are no weights */
} AxisWeights;

typedef struct {
    const Lattice *lattice;
    int derivative; /* an axis, or NO_DERIVATIVE */
    FieldView view;
    AxisWeights axis[AXES];
} Probe;

/* Exhausts the arena if memory runs out. The lattice must outlive the probe. */
void probe_create(Probe *probe, const Lattice *lattice, int derivative, Arena *arena);

/* Points the probe at the present values of its field. */
void probe_attach(Probe *probe, FieldView view);

/* Follows a change to the lattice of an attached probe. Its box must not have grown. */
void probe_aim(Probe *probe);

/* The values along a row: in `buffer`, or in the field itself if nothing is interpolated. */
const double *probe_row(const Probe *probe, const Row *row, double *buffer);
