#include "physics/wall_layers/wall_layers.h"

#include "base/numbers.h"

static bool mean_layer(const WallFriction *walls, Box cells, WallLayer *layer)
{
    double area = 0, friction = 0, roughness = 0, viscosity = 0, transfer = 0;
    for (size_t n = 0; n < box_size(cells); n++) {
        int cell[AXES];
        box_cell(cells, n, cell);
        const ptrdiff_t at = row_of_node(&walls->setting->cells.block, cell).at;
        area += walls->area[at];
        friction += walls->friction[at];
        roughness += walls->roughness[at];
        viscosity += walls->viscosity[at];
        transfer += walls->transfer ? walls->transfer[at] : 0;
    }
    if (area > 0)
        *layer =
            (WallLayer){friction / area, 0, roughness / area, viscosity / area, transfer / area};
    return area > 0;
}

bool wall_friction_near(const WallFriction *walls, const int cell[AXES], int axis,
                        const double normal[AXES], WallLayer *layer)
{
    const Grid *cells = &walls->setting->cells;
    Box own, around;
    for (int a = 0; a < AXES; a++) {
        const int beside = a != axis && a < cells->block.dimensions;
        own.low[a] = cell[a] - (a == axis);
        own.high[a] = cell[a] + 1;
        around.low[a] = own.low[a] - beside;
        around.high[a] = own.high[a] + beside;
    }
    if (!mean_layer(walls, own, layer) && !mean_layer(walls, around, layer))
        return false;
    layer->depth = greater(wall_depth(cells, own.low, normal), wall_depth(cells, cell, normal));
    return true;
}
