/* Constant coefficients, for which every level is discretised afresh from its axes. */
#include "linear/level.h"

double separable_stiffness(const Grid *grid)
{
    double stiffness = 0;
    for (int a = 0; a < grid->block.dimensions; a++) {
        const Axis *axis = &grid->axis[a];
        int64_t first = grid->block.first[a];
        double largest = 0;
        for (int64_t i = -first; i < grid->block.cells[a] - first; i++)
            largest = greater(largest,
                              (axis->opening[i] + axis->opening[i + 1]) * axis->inverse_measure[i]);
        stiffness += grid->block.cells[a] > 1 ? largest : 0;
    }
    return stiffness;
}

/* Measures are kept in these units, so that any lengths fit a float. */
static double unit_measure(const Grid *finest, int axis)
{
    return finest->axis[axis].measure[-finest->block.first[axis]];
}

static double unit_volume(const Grid *finest)
{
    return unit_measure(finest, 0) * unit_measure(finest, 1) * unit_measure(finest, 2);
}

double separable_magnitude(const Level *finest, const Operator *op)
{
    double density = op->capacity + op->conductivity * finest->stiffness;
    for (int side = 0; side < SIDES; side++)
        if (block_has_side(&op->grid->block, side))
            density += op->transfer[side] * grid_side_girth(op->grid, side) /
                       unit_measure(op->grid, side_axis(side));
    return density * unit_volume(op->grid);
}

/* A coarse node lies deeper than the finest one, which adds a resistance in series. */
static double side_conductance(const Level *level, const Operator *op, int side, double factor)
{
    double depth = grid_side_distance(&level->grid, side) - grid_side_distance(op->grid, side);
    double girth = grid_side_girth(&level->grid, side);
    double outer = op->held[side] ? HOLDING_LINK : op->transfer[side] * girth * factor;
    if (depth <= 0 || outer == 0)
        return outer;
    double inner = op->conductivity / depth * girth * factor;
    return outer * inner / (outer + inner);
}

void separable_fill(Level *level, const Operator *op, double scale)
{
    const Block *block = &level->grid.block;
    if (level_is_idle(level))
        return;
    level->capacity = (float)(op->capacity * unit_volume(op->grid) / scale);
    for (int a = 0; a < AXES; a++) {
        const Axis *axis = &level->grid.axis[a];
        double per_unit = 1 / unit_measure(op->grid, a);
        double factor = unit_volume(op->grid) * per_unit / scale;
        double conductivity = level_is_loop(level, a) ? 0 : op->conductivity * factor;
        for (int i = 0; i <= block->n[a]; i++) {
            level->measure[a][i] = (float)(axis->measure[i] * per_unit);
            level->conductance[a][i] = (float)(conductivity * axis->opening[i]);
        }
        for (int side = side_of(a, false); side <= side_of(a, true); side++)
            if (block_touches(block, side))
                level->conductance[a][side_is_upper(side) ? block->n[a] : 0] =
                    (float)side_conductance(level, op, side, factor);
    }
}
