#include "physics/common/lattice.h"

#include "base/numbers.h"

Lattice lattice_of_nodes(const Grid *grid)
{
    return (Lattice){.grid = grid, .box = block_box(&grid->block)};
}

Lattice lattice_of_side(const Grid *grid, int side)
{
    int a = side_axis(side);
    Lattice lattice = {.grid = grid, .box = block_side_box(&grid->block, side)};
    lattice.fixed[a] = true;
    lattice.at[a] = side_is_upper(side) ? grid->axis[a].to : grid->axis[a].from;
    return lattice;
}

void lattice_fix(Lattice *lattice, int axis, double position)
{
    const Axis *along = &lattice->grid->axis[axis];
    Box *box = &lattice->box;
    lattice->fixed[axis] = true;
    lattice->at[axis] = lesser(greater(position, along->from), along->to);
    int64_t layer = grid_locate(lattice->grid, axis, lattice->at[axis]);
    if (layer < box->low[axis] || layer >= box->high[axis]) {
        *box = (Box){{0}, {0}};
        return;
    }
    box->low[axis] = (int)layer;
    box->high[axis] = (int)layer + 1;
}

void lattice_reach_boundaries(Lattice *lattice, int axis)
{
    if (box_size(lattice->box) == 0)
        return;
    lattice->box.low[axis] -= block_touches(&lattice->grid->block, side_of(axis, false));
    lattice->box.high[axis] += block_touches(&lattice->grid->block, side_of(axis, true));
}
