#include "physics/beds/columns.h"

#include "base/numbers.h"
#include "geometry/scene.h"
#include "physics/common/fault.h"
#include "physics/common/hole_condition.h"

#include <math.h>
#include <string.h>

/* The regions but for the bed. */
typedef struct {
    const Setting *setting;
    const BedSpec *bed;
    RegionPlan plan;
    Survey survey;
    Scene scene;
} Site;

Columns columns_of(const GridPlan *plan)
{
    Columns columns = {.up = plan->dimensions - 1};
    for (int a = 0; a < LEVEL_AXES; a++)
        columns.n[a] = a < columns.up ? (int)axis_plan_cells(&plan->axes[a]) : 1;
    columns.count = columns.n[0] * columns.n[1];
    return columns;
}

int columns_index(const Columns *columns, const Block *block, int64_t i, int64_t j)
{
    int at[LEVEL_AXES] = {(int)i, (int)j};
    for (int a = 0; a < LEVEL_AXES; a++) {
        const int n = columns->n[a];
        at[a] = block->periodic[a] ? (at[a] % n + n) % n : lesser_int(greater_int(at[a], 0), n - 1);
    }
    return at[0] + columns->n[0] * at[1];
}

static bool start_site(Site *site, Arena *arena, Error *error)
{
    const Case *spec = site->setting->spec;
    const size_t count = (size_t)spec->passage.region_count;
    Region *regions = arena_allocate(arena, count, sizeof *regions);
    site->scene =
        (Scene){&site->survey, arena_allocate(arena, count, sizeof(Leaf)), .named = NO_REGION};
    if (!regions || !site->scene.leaves) {
        fail(error, STATUS_SYSTEM, "out of memory while laying out the bed");
        return false;
    }
    memcpy(regions, spec->passage.regions, count * sizeof *regions);
    regions[site->bed->region].material = NAMES_ONLY;
    site->plan = spec->passage;
    site->plan.regions = regions;
    if (!survey_start(&site->survey, &site->plan, &site->setting->cells, error))
        return false;
    scene_gather_all(&site->scene);
    return true;
}

/* Also gives the scene the size of the cells there. */
static void place_column(Site *site, const Columns *columns, int c, double point[AXES])
{
    const Grid *grid = &site->setting->cells;
    const int at[LEVEL_AXES] = {c % columns->n[0], c / columns->n[0]};
    point[0] = point[1] = point[2] = 0;
    for (int a = 0; a < LEVEL_AXES; a++) {
        const int64_t i = at[a] - grid->block.first[a];
        columns->items[c].width[a] = a < columns->up ? grid->axis[a].width[i] : 1;
        if (a < columns->up) {
            point[a] = grid->axis[a].node[i];
            site->scene.cell[a] = grid->axis[a].width[i];
        }
    }
    const Axis *up = &grid->axis[columns->up];
    site->scene.cell[columns->up] = (up->to - up->from) / (double)grid->block.cells[columns->up];
}

static bool take_formulas(const Site *site, int up, const double point[AXES], double *height,
                          double *floor, Error *error)
{
    const BedloadSpec *spec = &site->bed->load;
    const Grid *grid = &site->setting->cells;
    const double bottom = grid->axis[up].from;
    *height = formula_at_point(spec->height, point, 0);
    *floor = spec->floor ? formula_at_point(spec->floor, point, 0) : bottom;
    if (!(isfinite(*floor) && *floor >= bottom) && spec->floor)
        return fail_at(error, spec->floor->origin,
                       "`%s` is undefined or below the grid at %s; keep it at or above %.9g",
                       spec->floor->text, place_of(grid, point).text, bottom);
    return (isfinite(*height) && *height >= *floor) ||
           fail_at(error, spec->height->origin,
                   "`%s` is undefined or below the bed's floor at %s; keep it at or above %.9g",
                   spec->height->text, place_of(grid, point).text, *floor);
}

/* Narrows a column's range to the gap between bodies in which its surface starts. Half of the top
 * cell stays open. */
static void bound_column(const Site *site, int up, const double point[AXES], Column *column)
{
    const Grid *grid = &site->setting->cells;
    const Axis *axis = &grid->axis[up];
    const double height = point[up], snap = site->survey.snap[up];
    double from[AXES] = {point[0], point[1], point[2]};
    from[up] = axis->from;
    Stretch stretches[MOST_STRETCHES];
    const int count = scene_trace(&site->scene, from, up, axis->to, false, stretches);
    column->ceiling =
        greater(axis->node[grid->block.cells[up] - 1 - grid->block.first[up]], height);
    bool blocked = height >= axis->to;
    for (int s = 0; s < count; s++) {
        const double low = s > 0 ? stretches[s - 1].end : axis->from, high = stretches[s].end;
        if (!survey_is_hole(&site->survey, stretches[s].region))
            continue;
        if (high <= height + snap)
            column->floor = greater(column->floor, lesser(high, height));
        else if (low > height + snap)
            column->ceiling = lesser(column->ceiling, low);
        else
            blocked = true;
    }
    if (blocked)
        column->floor = column->ceiling = height;
}

static bool lets_fluid_through(const Case *spec, int side, const double point[AXES])
{
    for (int e = spec->boundary_count - 1; e >= 0; e--) {
        const BoundarySpec *entry = &spec->boundaries[e];
        if (entry->side == side && entry->motion.kind != MOTION_UNSTATED &&
            (!entry->where || formula_at_point(entry->where, point, 0) != 0))
            return entry->motion.kind != MOTION_STRESS && !motion_is_wall(&entry->motion, side);
    }
    return false;
}

/* A thin wall may stand between two centres. */
static bool meets_body(const Site *site, const double point[AXES], int axis, double length)
{
    Stretch stretches[MOST_STRETCHES];
    const int count =
        scene_trace(&site->scene, point, axis, point[axis] + length, false, stretches);
    bool meets = false;
    for (int s = 0; s < count; s++)
        meets |= survey_is_hole(&site->survey, stretches[s].region);
    return meets;
}

/* Just above the surface, so that a body that is flush with it is no obstacle. */
static void link_along(Site *site, Columns *columns, const double *height, int c, int axis)
{
    const Grid *grid = &site->setting->cells;
    const int at[LEVEL_AXES] = {c % columns->n[0], c / columns->n[0]}, up = columns->up;
    const int next = columns_index(columns, &grid->block, at[0] + (axis == 0), at[1] + (axis == 1));
    Column *own = &columns->items[c], *other = &columns->items[next];
    double point[AXES];
    place_column(site, columns, c, point);
    const double lift = 1e-6 * site->scene.cell[up];
    point[up] = greater(height[c], height[next]) + lift;
    if (next != c && !column_is_blocked(other) &&
        !meets_body(site, point, axis, (own->width[axis] + other->width[axis]) / 2)) {
        own->beside[side_of(axis, true)] = next;
        other->beside[side_of(axis, false)] = c;
    }
    point[up] = height[c] + lift;
    for (int upper = 0; upper < 2 && !grid->block.periodic[axis]; upper++) {
        point[axis] = upper ? grid->axis[axis].to : grid->axis[axis].from;
        if (at[axis] == (upper ? columns->n[axis] - 1 : 0) &&
            lets_fluid_through(site->setting->spec, side_of(axis, upper), point))
            own->beside[side_of(axis, upper)] = OUTLET;
    }
}

bool columns_survey(Columns *columns, double *height, const BedSpec *bed, Setting *setting,
                    Error *error)
{
    Site site = {.setting = setting, .bed = bed};
    if (!start_site(&site, &setting->arena, error))
        return false;
    for (int c = 0; c < columns->count; c++) {
        Column *column = &columns->items[c];
        double point[AXES];
        *column = (Column){.beside = {SHUT, SHUT, SHUT, SHUT}};
        place_column(&site, columns, c, point);
        point[columns->up] = setting->cells.axis[columns->up].from;
        if (!take_formulas(&site, columns->up, point, &height[c], &column->floor, error))
            return false;
        point[columns->up] = height[c];
        bound_column(&site, columns->up, point, column);
    }
    for (int c = 0; c < columns->count; c++)
        for (int a = 0; a < columns->up && a < LEVEL_AXES; a++)
            if (!column_is_blocked(&columns->items[c]))
                link_along(&site, columns, height, c, a);
    return true;
}
