/* The gap between a node and the wall of a hole, and the law that holds across it. All local. */
#pragma once

#include "physics/scalars/radiation.h"
#include "physics/scalars/walls.h"

/* A node nearer to a wall than this share of a cell is taken to be that far from it. */
static const double NEAREST = 1e-4;

/* A node and a point of a wall. The distance is along the normal, and negative within the hole. */
typedef struct {
    const int *cell;
    int region;
    double position[AXES], foot[AXES], normal[AXES];
    double area, distance, conductivity;
    double crossing, with_drift; /* the volume that the flow brings in through it */
    bool enters;                 /* that is more than the flow's error */
    bool behind_dead_cell;       /* the wall lies in a neighbour that has no equation */
    int material;                /* that fills it, or HOLE if there are several */
    Span touched;                /* what lies at the wall; its region is known only from a trace */
    double share[AXES];          /* of each axis in the conductivity */
} Gap;

/* A held value is an infinite transfer to it. */
typedef struct {
    bool held;
    double value;
    LinearLaw film;
} Law;

Gap gap_of_facet(const Walls *walls, const Facet *facet);

/* In a turbulent flow, lengthens the gap by the resistance of the wall's layer. */
void gap_cross_film(const Walls *walls, const double normal[AXES], Gap *gap);

/* Follows an axis from the gap's node for a signed length, through layers and contacts in series.
 * Sets the conductivity and the material, and returns the way to the wall in one span, whose
 * region is NO_REGION if there is none. */
Span gap_trace(const Walls *walls, Gap *gap, int axis, double length);

/* Where it depends on the field, the mean between the node and a wall that holds a value. */
double gap_conductivity_to(const Walls *walls, const Gap *gap, double value);

/* Notes in `fault` a condition that is undefined or out of range there. */
Law law_across(const Walls *walls, const Gap *gap, Error *fault);

static inline ptrdiff_t index_of(const Walls *walls, const int cell[AXES])
{
    return block_index(&walls->equation->grid->block, cell[0], cell[1], cell[2]);
}

static inline Row row_of_cell(const Walls *walls, const int cell[AXES])
{
    return (Row){{cell[0], cell[1], cell[2]}, 1, index_of(walls, cell), NULL};
}
