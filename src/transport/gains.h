/* Meters the terms of an equation that do not cancel between cells, just as a scheme has evaluated
 * them. Each rate is multiplied by a `duration`. Nothing here is collective. */
#pragma once

#include "transport/equation.h"
#include "transport/meter.h"

/* What diffuses and is carried through the sides. With a flow, their ghosts must be filled. */
void gains_through_sides(const Equation *equation, double duration, Meter *meter);

/* The sources in all open cells. They are added to the field `gathered` instead, if there is one.
 */
void gains_from_sources(const Equation *equation, double duration, double *gathered, Meter *meter);

/* Part of one plane of a field that has no flow, as a pass through memory holds it. */
typedef struct {
    Box box;
    const double *values; /* from cell (0, 0) of the plane */
    /* NULL, or copies a whole row into the order of its cells. Its ends are always in place. */
    void (*straighten)(double *to, const double *from, int n);
} Sheet;

void gains_through_sheet_sides(const Equation *equation, const Sheet *sheet, double duration,
                               Meter *meter);

/* `uniform` stands in for the equation's `source`. */
void gains_from_sheet_sources(const Equation *equation, const Sheet *sheet, double uniform,
                              double duration, double *gathered, Meter *meter);

/* The volume that a flow brings through the sides, times `factor` and any `heft`. */
void gains_of_volume(const Carrier *carrier, const double *heft, double factor, Meter *meter);

/* For a scheme with its own fields on the lower faces along an axis: their product on both sides,
 * times `factor`. */
void gains_of_swept(const Block *block, int axis, const double *volumes, const double *values,
                    double factor, Meter *meter);
