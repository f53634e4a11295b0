/* CABARET and the bicompact scheme, which keep a value on every face beside the cell means.
 *
 * Both are one-dimensional, and act along each axis in turn. So that a sweep also moves the faces
 * that lie along it, the state is a tensor product: cells, faces, edges and corners. A kind of
 * point is a set of axes, one bit each, along which it lies on a face; kind 0 is the cells.
 *
 * A single sweep compresses even a flow that is free of divergence. So each cell carries a mass of
 * fluid, and the sweeps move the ratio of the field to it. Every function is collective. */
#pragma once

#include "base/numbers.h"
#include "transport/advection.h"

enum { POINT_KINDS = 1 << AXES, STENCIL_MOST = 4, MOMENTS = 3 };

/* The value on a face from the means of `count` cells, the first at `offset` from the one above. */
typedef struct {
    int offset, count;
    double weight[STENCIL_MOST];
} FaceStencil;

typedef struct {
    Advected field;
    const Block *block;
    bool cabaret; /* else bicompact */
    double steps_taken;
    Grid grids[POINT_KINDS];
    FaceStencil *stencils[AXES];

    /* During a step, the ratios. Between steps, all but the cells hold only their surplus over the
     * interpolant, so that they follow whatever other terms do to the cells. */
    double *points[POINT_KINDS];

    double *mass, *swept[AXES];     /* of a cell; the volume that crosses a face in the step */
    double *line_mass, *line_swept; /* the same round points of another kind */
    double *carried, *next;         /* a face's mean value during a sweep, and its value after */

    /* In the boundary's ghosts: what enters at the start, middle and end of the step is
     * weight*cell + given, and `shift` is the splitting's correction to it. */
    double *weight, *given[MOMENTS], *shift;
} Compact;

/* One sweep of the points of a kind, and of those between them along the axis. */
typedef struct {
    const Compact *scheme;
    int axis, kind;
    int from, to; /* moments */
} Pass;

extern const AdvectionScheme cabaret_scheme, bicompact_scheme;

void compact_create_stencils(Compact *scheme, Arena *arena);

/* Between surpluses and values. Unfolding needs `swept`, and fills the ghosts between blocks,
 * which the sweeps keep filled. */
void compact_unfold(Compact *scheme);
void compact_fold(Compact *scheme);

/* The value at a point of a kind, of a field at the cells. */
double compact_interpolate(const Compact *scheme, const double *field, int kind,
                           const int cell[AXES]);

/* Notes what the edges let in at a moment. The moments come in order. */
void compact_note_inflow(Compact *scheme, int moment);

/* Sets the ghosts at both ends of the lines, and the faces through which the flow enters. */
void compact_close_lines(const Pass *pass);

/* Advances points of all kinds along an axis. */
void compact_sweep(Compact *scheme, int axis, int from, int to);

/* This halo also reaches the last faces, which lie in the upper boundary's ghosts. */
static inline void compact_exchange(const Compact *scheme, double *field)
{
    halo_exchange(scheme->field.equation->full_halo, field);
}

static inline double confined(double value, double least, double most)
{
    return lesser(greater(value, least), most);
}

static inline bool kind_has(int kind, int axis)
{
    return (kind >> axis) & 1;
}

static inline int kind_last_axis(int kind)
{
    return kind_has(kind, 2) ? 2 : kind_has(kind, 1);
}

/* The sum of a field over the cells round a point, where ghosts beyond a boundary hold 0. */
static inline double compact_sum_round(const Block *block, const double *field, int kind)
{
    double sum = *field;
    for (int part = kind; part > 0; part = (part - 1) & kind)
        sum += field[-block_index(block, kind_has(part, 0), kind_has(part, 1), kind_has(part, 2))];
    return sum;
}

static inline bool face_is_on_side(const Block *block, int axis, int face, bool upper)
{
    return face == (upper ? block->n[axis] : 0) && block_touches(block, side_of(axis, upper));
}
