#include "physics/scalars/split_drift.h"

#include "base/numbers.h"

#include <math.h>

struct SplitDrift {
    Scalar *scalar;
    double *flux[SIDES]; /* against each face, a unit area */
};

SplitDrift *split_drift_create(Scalar *scalar, Arena *arena)
{
    SplitDrift *walls = scalar->drift ? arena_allocate(arena, 1, sizeof *walls) : NULL;
    if (!walls)
        return NULL;
    walls->scalar = scalar;
    for (int s = 0; s < SIDES; s++) {
        Edge *edge = &scalar->equation.edges[s];
        walls->flux[s] = arena_allocate(arena, edge->count, sizeof(double));
        edge->varies = true; /* so that every settling closes it anew */
    }
    return walls;
}

static double flux_against(const Scalar *scalar, int side, size_t face, double step)
{
    const Edge *edge = &scalar->equation.edges[side];
    const Row row = edge_row_of_face(edge, &scalar->equation.grid->block, face);
    const double speed = drift_against_wall(scalar->drift, side, face, row.cell);
    const double diffusivity = diffusivity_at_side(&scalar->diffusivity, side, face);
    if (speed == 0 || !(diffusivity > 0) || edge->reach == 0)
        return 0;
    const double *node = scalar->equation.values + row.at, inner = node[-edge->outward];
    const double on_wall = edge->weight[face] * *node + edge->offset[face];
    if (!(on_wall * *node > 0 && inner * *node > 0))
        return 0;
    /* A layer that the grid does not resolve is heaped up in truth, and no cell gives more than it
     * holds. */
    const double peclet = 2 * edge->distance * speed / diffusivity;
    const double brought = fabs(speed) * lesser(fabs(on_wall), 2 * fabs(inner));
    const double size =
        lesser(brought * greater(1 - peclet * peclet, 0), fabs(*node) / (edge->exposure * step));
    return copysign(size, speed * *node);
}

void split_drift_measure(SplitDrift *walls, double step)
{
    for (int s = 0; s < SIDES; s++) {
        const Edge *edge = &walls->scalar->equation.edges[s];
        for (size_t face = 0; edge->exposure > 0 && face < edge->count; face++)
            walls->flux[s][face] = flux_against(walls->scalar, s, face, step);
    }
}

void split_drift_supply(const SplitDrift *walls)
{
    for (int s = 0; s < SIDES; s++) {
        Edge *edge = &walls->scalar->equation.edges[s];
        for (size_t face = 0; face < edge->count; face++)
            edge->supply[face] += walls->flux[s][face];
    }
}

void split_drift_retract(const SplitDrift *walls, double duration, Meter *meter)
{
    for (int s = 0; s < SIDES; s++) {
        const Edge *edge = &walls->scalar->equation.edges[s];
        for (size_t face = 0; face < edge->count; face++)
            meter_retract(meter, duration * edge->area[face] * walls->flux[s][face]);
    }
}

void split_drift_withdraw(const SplitDrift *walls, double duration, double *values)
{
    Equation *equation = &walls->scalar->equation;
    for (int s = 0; s < SIDES; s++) {
        const Edge *edge = &equation->edges[s];
        for (size_t face = 0; face < edge->count; face++)
            values[edge_row_of_face(edge, &equation->grid->block, face).at] -=
                duration * edge->exposure * walls->flux[s][face];
    }
    equation->complete = false;
}
