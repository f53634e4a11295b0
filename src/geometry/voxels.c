#include "geometry/voxels.h"

#include "base/numbers.h"

#include <math.h>

/* In voxels; it covers rounding in the places of their faces. */
static const double MARGIN = 1e-9;

typedef struct {
    Shape shape;
    VoxelMap map;
    int32_t label;
    bool others;
} Voxels;

/* -1 and `count` lie beyond a map that does not reach further. */
static int index_of(const VoxelMap *map, int axis, double position, double shift)
{
    const double low = map->extent.low[axis], high = map->extent.high[axis];
    const double place = floor((position - low) / (high - low) * map->count[axis] + shift);
    return (int)lesser(greater(place, map->reach.low[axis] < low ? 0 : -1),
                       map->count[axis] - (map->reach.high[axis] > high));
}

static double lower_face(const VoxelMap *map, int axis, int index)
{
    const double low = map->extent.low[axis], high = map->extent.high[axis];
    return index == map->count[axis] ? high : low + (high - low) * index / map->count[axis];
}

static bool is_chosen(const Voxels *voxels, const int index[AXES])
{
    const int *count = voxels->map.count;
    for (int a = 0; a < AXES; a++)
        if (index[a] < 0 || index[a] >= count[a])
            return false;
    const Box all = {.high = {count[0], count[1], count[2]}};
    const int32_t label = voxels->map.labels[box_index(all, index[0], index[1], index[2])];
    return (label == voxels->label) != voxels->others;
}

static Box voxels_in(const VoxelMap *map, const Bounds *bounds, double margin)
{
    Box box;
    for (int a = 0; a < AXES; a++) {
        box.low[a] = index_of(map, a, bounds->low[a], -margin);
        box.high[a] = index_of(map, a, bounds->high[a], margin) + 1;
    }
    return box;
}

static bool contains(const Shape *shape, const double point[AXES], double time)
{
    (void)time;
    const Voxels *voxels = (const Voxels *)shape;
    int index[AXES];
    for (int a = 0; a < AXES; a++)
        index[a] = index_of(&voxels->map, a, point[a], 0);
    return is_chosen(voxels, index);
}

/* Whether the surface passes, within a box, between a layer of voxels and the one below. */
static bool changes_at(const Voxels *voxels, Box box, int axis, int layer)
{
    box.low[axis] = layer;
    box.high[axis] = layer + 1;
    for (size_t n = 0; n < box_size(box); n++) {
        int index[AXES];
        box_cell(box, n, index);
        const bool above = is_chosen(voxels, index);
        index[axis]--;
        if (is_chosen(voxels, index) != above)
            return true;
    }
    return false;
}

static int cross(const Shape *shape, const Line *line, Crossing *crossings, int most)
{
    const Voxels *voxels = (const Voxels *)shape;
    const Bounds bounds = line_bounds(line);
    const Box row = voxels_in(&voxels->map, &bounds, 0);
    const Box wide = voxels_in(&voxels->map, &bounds, MARGIN);
    const int axis = line->axis;
    int count = 0;
    for (int layer = wide.low[axis] + 1; layer < wide.high[axis] && count < most; layer++)
        if (changes_at(voxels, row, axis, layer))
            crossings[count++] = (Crossing){lower_face(&voxels->map, axis, layer),
                                            {axis == 0, axis == 1, axis == 2}};
    return count;
}

static int breaks(const Shape *shape, const Bounds *bounds, int axis, double *at, int most)
{
    const Voxels *voxels = (const Voxels *)shape;
    const Box box = voxels_in(&voxels->map, bounds, MARGIN);
    int count = 0;
    for (int layer = box.low[axis] + 1; layer < box.high[axis] && count < most; layer++)
        if (changes_at(voxels, box, axis, layer))
            at[count++] = lower_face(&voxels->map, axis, layer);
    return count;
}

static bool near(const Shape *shape, const Bounds *bounds)
{
    double at;
    for (int a = 0; a < AXES; a++)
        if (breaks(shape, bounds, a, &at, 1) > 0)
            return true;
    return false;
}

const Shape *shape_voxels(const VoxelMap *map, int32_t label, bool others, Arena *arena)
{
    static const ShapeKind kind = {
        .contains = contains, .cross = cross, .near = near, .breaks = breaks};
    Voxels *voxels = arena_allocate(arena, 1, sizeof *voxels);
    if (!voxels)
        return NULL;
    *voxels = (Voxels){{.kind = &kind, .bounds = map->reach}, *map, label, others};
    return &voxels->shape;
}
