#include "physics/common/burial.h"

#include "base/numbers.h"
#include "geometry/shape.h"

static bool in_hole(const RegionPlan *plan, const double point[AXES], double time)
{
    for (int r = plan->region_count - 1; r >= 0; r--) {
        const Region *region = &plan->regions[r];
        if (region->material != NAMES_ONLY &&
            shape_contains(region->shape, point, time) != region->outside)
            return region->material == HOLE;
    }
    return plan->background == HOLE;
}

bool is_buried(const Geometry *geometry, const Lattice *lattice, const int cell[AXES], double time)
{
    if (!geometry->open ||
        geometry->open[block_index(&geometry->grid->block, cell[0], cell[1], cell[2])] == 1)
        return false;
    const int dimensions = geometry->grid->block.dimensions;
    for (int corner = 0; corner < 1 << dimensions; corner++) {
        double point[AXES] = {0};
        for (int a = 0; a < AXES && a < dimensions; a++) {
            const Axis *axis = &geometry->grid->axis[a];
            const double shift = NEARLY * axis->width[cell[a]];
            point[a] = lattice_position(lattice, a, cell[a]) + (corner >> a & 1 ? shift : -shift);
            point[a] = lesser(greater(point[a], axis->from + shift), axis->to - shift);
        }
        if (!in_hole(geometry->plan, point, time))
            return false;
    }
    return true;
}

/* Ranks that may get the point have all the cells round it among their ghosts, and so agree. */
static bool find_open_cell(const Geometry *geometry, const double point[AXES], int cell[AXES])
{
    const Grid *grid = geometry->grid;
    int64_t choices[AXES][2] = {{0}};
    for (int a = 0; a < AXES && a < grid->block.dimensions; a++) {
        const int64_t own = grid_locate(grid, a, point[a]);
        const double shift = NEARLY * grid->axis[a].width[own];
        const int64_t below = grid_locate(grid, a, point[a] - shift);
        choices[a][0] = own;
        choices[a][1] = below < own ? below : grid_locate(grid, a, point[a] + shift);
        for (int n = 0; n < 2; n++)
            if (choices[a][n] < -1 || choices[a][n] > grid->block.n[a])
                return false;
    }
    for (int corner = 0; corner < 1 << AXES; corner++) {
        for (int a = 0; a < AXES; a++)
            cell[a] = (int)choices[a][corner >> a & 1];
        if (geometry->open[block_index(&grid->block, cell[0], cell[1], cell[2])] > 0)
            return true;
    }
    return false;
}

Lattice lattice_of_probe(const Geometry *geometry, const double point[AXES])
{
    const Block *block = &geometry->grid->block;
    Lattice lattice = lattice_of_nodes(geometry->grid);
    for (int a = 0; a < AXES && a < block->dimensions; a++)
        lattice_fix(&lattice, a, point[a]);
    int cell[AXES];
    if (!geometry->open || !find_open_cell(geometry, lattice.at, cell))
        return lattice;
    bool own = true;
    for (int a = 0; a < AXES; a++) {
        own &= cell[a] >= 0 && cell[a] < block->n[a];
        lattice.box.low[a] = cell[a];
        lattice.box.high[a] = cell[a] + 1;
    }
    if (!own)
        lattice.box = (Box){{0}, {0}};
    return lattice;
}
