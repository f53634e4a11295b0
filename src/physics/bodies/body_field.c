#include "physics/bodies/body_field.h"

#include "base/numbers.h"
#include "physics/common/hole_condition.h"
#include "transport/plane_fit.h"

#include <math.h>
#include <string.h>

/* In cell widths: within this a point weighs no more, and beyond that it is behind a wall. */
static const double CORE = 0.3, BEHIND = 0.5;

static int open_neighbours(const CutGrid *cut, const int node[AXES], const double from[AXES],
                           const double width[AXES], Neighbour *neighbours)
{
    const Box box = cut_box_round(cut, node, GHOSTS);
    int count = 0, other[AXES];
    for (other[2] = box.low[2]; other[2] < box.high[2]; other[2]++)
        for (other[1] = box.low[1]; other[1] < box.high[1]; other[1]++)
            for (other[0] = box.low[0]; other[0] < box.high[0]; other[0]++) {
                const ptrdiff_t at = cut_index(cut, other);
                if (cut->open[at] == 0)
                    continue;
                neighbours[count].at = at;
                memcpy(neighbours[count].node, other, sizeof other);
                neighbours[count].lever = cut_lever(cut, other);
                for (int a = 0; a < AXES; a++)
                    neighbours[count].offset[a] =
                        (cut->grid->axis[a].node[other[a]] + cut_offset(cut, a, at) - from[a]) /
                        width[a];
                count++;
            }
    return count;
}

static double closeness(const double offset[AXES])
{
    const double squared = inner_product(offset, offset) + CORE * CORE;
    return 1 / (squared * squared * squared);
}

/* The far side of a thin body has another flow. */
static bool is_in_view(const Sight *sight, const double weights[SIDES], const double offset[AXES])
{
    bool hidden = false;
    for (int side = 0; side < SIDES; side++) {
        const Hit *hit = &sight->hits[side];
        if (weights[side] < 0.1)
            continue;
        double depth = -side_sign(side) * hit->reach * hit->normal[side_axis(side)], width = 0;
        for (int a = 0; a < AXES; a++) {
            depth += offset[a] * sight->width[a] * hit->normal[a];
            width += fabs(hit->normal[a]) * sight->width[a];
        }
        if (depth < BEHIND * width)
            return true;
        hidden = true;
    }
    return !hidden;
}

static double wall_velocity(const BodyField *field, const Fitted *fitted, int side)
{
    double point[AXES];
    sight_point(&fitted->sight, side, point);
    return body_motion_value(field->motion, fitted->entries[side], field->component, point,
                             fitted->sight.hits[side].normal);
}

static double curved_part(const Fitted *fitted, const double offset[AXES])
{
    double way[AXES], sum = 0;
    for (int a = 0; a < AXES; a++)
        way[a] = offset[a] * fitted->sight.width[a];
    for (int a = 0; a < AXES; a++)
        sum += way[a] * inner_product(fitted->curvature[a], way);
    return sum / 2;
}

/* The points that a node's plane goes through: open nodes, and the hits that have a weight. */
typedef struct {
    int count;
    Neighbour nodes[MOST_NEIGHBOURS];
    double weights[MOST_NEIGHBOURS];
    double hit_offsets[SIDES][AXES], hit_weights[SIDES];
} Points;

static void find_points(const BodyField *field, const Fitted *fitted, bool through_wall,
                        Points *points)
{
    const Sight *sight = &fitted->sight;
    const bool is_velocity = field->component != NO_COMPONENT;
    const int count =
        open_neighbours(&field->cut, fitted->node, sight->position, sight->width, points->nodes);
    double weights[SIDES];
    sight_weigh(sight, weights);
    points->count = 0;
    for (const Neighbour *other = points->nodes; other < points->nodes + count; other++) {
        const double open = field->cut.open[other->at];
        if ((is_velocity || open >= PRESSURE_SLIVER) && is_in_view(sight, weights, other->offset)) {
            points->weights[points->count] = open * closeness(other->offset);
            points->nodes[points->count++] = *other;
        }
    }
    for (int side = 0; side < SIDES; side++) {
        double *offset = points->hit_offsets[side];
        offset[0] = offset[1] = offset[2] = points->hit_weights[side] = 0;
        if (!is_velocity || !through_wall || weights[side] == 0 ||
            entry_slips(fitted->entries[side]))
            continue;
        offset[side_axis(side)] =
            side_sign(side) * sight->hits[side].reach / sight->width[side_axis(side)];
        points->hit_weights[side] = 4 * closeness(offset);
    }
}

static PlaneFit fit_round(const BodyField *field, const Fitted *fitted, const double *values,
                          bool through_wall)
{
    Points points;
    find_points(field, fitted, through_wall, &points);
    PlaneFit fit = plane_fit_empty();
    for (int n = 0; n < points.count; n++) {
        const Neighbour *other = &points.nodes[n];
        plane_fit_add(
            &fit, other->offset, points.weights[n],
            other->lever * values[other->at] -
                (field->component != NO_COMPONENT ? 0 : curved_part(fitted, other->offset)));
    }
    for (int side = 0; side < SIDES; side++)
        if (points.hit_weights[side] > 0)
            plane_fit_add(&fit, points.hit_offsets[side], points.hit_weights[side],
                          wall_velocity(field, fitted, side));
    return fit;
}

static bool is_turbulent(const BodyField *field)
{
    return field->motion->setting->spec->flow.turbulence.model != TURBULENCE_NONE;
}

/* The pressure and a swirl, which lie at the cells, are not plain sums of their points. */
static bool keeps_shares(const BodyField *field)
{
    const Block *block = &field->cut.grid->block;
    return is_turbulent(field) && field->cut.grid->stagger != CELL_CENTRED &&
           block->stride[block->dimensions - 1] < INT32_MAX / (2 * GHOSTS);
}

/* The layer on a wall in a turbulent flow is far too steep for one plane with the fluid. */
static bool continues_through_wall(const BodyField *field, const Fitted *fitted)
{
    return !is_turbulent(field) || fitted->sight.open == 0;
}

typedef struct {
    int32_t step; /* from the fitted node */
    float share;
} Share;

static Blend find_blend(BodyField *field, const Fitted *fitted, bool through_wall)
{
    Points points;
    find_points(field, fitted, through_wall, &points);
    PlaneFit fit = plane_fit_empty();
    for (int n = 0; n < points.count; n++)
        plane_fit_add(&fit, points.nodes[n].offset, points.weights[n], 0);
    for (int side = 0; side < SIDES; side++)
        plane_fit_add(&fit, points.hit_offsets[side], points.hit_weights[side], 0);
    if (plane_fit_is_empty(&fit))
        return (Blend){0};
    double slope[AXES];
    const double level = plane_fit_influence(&fit, slope);
    Blend blend = {.first = field->shares.count, .count = points.count};
    Share shares[MOST_NEIGHBOURS];
    for (int n = 0; n < points.count; n++)
        shares[n] = (Share){
            (int32_t)(points.nodes[n].at - cut_index(&field->cut, fitted->node)),
            (float)(points.weights[n] * (level + inner_product(slope, points.nodes[n].offset)))};
    for (int side = 0; side < SIDES; side++)
        blend.of_walls[side] = (float)(points.hit_weights[side] *
                                       (level + inner_product(slope, points.hit_offsets[side])));
    list_add(&field->shares, shares, (size_t)points.count, sizeof(Share));
    return blend;
}

static void keep_blends(BodyField *field, Fitted *fitted)
{
    fitted->closed = fitted->continued =
        find_blend(field, fitted, continues_through_wall(field, fitted));
    if (fitted->sight.open == 0 && body_motion_skims(field->motion))
        fitted->closed = find_blend(field, fitted, false);
}

void body_field_find(BodyField *field)
{
    const CutGrid *cut = &field->cut;
    const Box box = block_box(&cut->grid->block);
    const double whole = field->component == NO_COMPONENT ? PRESSURE_SLIVER : 1;
    Neighbour neighbours[MOST_NEIGHBOURS];
    for (size_t n = 0; n < box_size(box); n++) {
        int node[AXES];
        box_cell(box, n, node);
        if (cut->open[cut_index(cut, node)] >= whole ||
            !open_neighbours(cut, node, (double[]){0, 0, 0}, (double[]){1, 1, 1}, neighbours))
            continue;
        Fitted fitted = {{node[0], node[1], node[2]}, .sight = sight_from_node(cut, node)};
        for (int side = 0; side < SIDES; side++) {
            double point[AXES];
            sight_point(&fitted.sight, side, point);
            fitted.entries[side] =
                body_motion_entry(field->motion, fitted.sight.hits[side].region, point);
        }
        if (keeps_shares(field))
            keep_blends(field, &fitted);
        list_add(&field->fitted, &fitted, 1, sizeof fitted);
    }
}

void body_field_free(BodyField *field)
{
    list_free(&field->fitted);
    list_free(&field->shares);
}

/* A plane at its node, and the range of its points, which is empty if there are none. */
typedef struct {
    double value, least, most;
} Level;

static void add_share(Level *level, double base, double share, double value)
{
    level->value += share * (value - base);
    level->least = lesser(value, level->least);
    level->most = greater(value, level->most);
}

/* The shares weigh differences, so that their rounding leaves a uniform field as it is. */
static Level blend_level(const BodyField *field, const Fitted *fitted, const Blend *blend,
                         const double *values)
{
    const Share *shares = field->shares.items;
    const double *own = values + cut_index(&field->cut, fitted->node);
    const double base = blend->count > 0 ? own[shares[blend->first].step] : 0;
    Level level = {base, INFINITY, -INFINITY};
    for (size_t n = blend->first; n < blend->first + (size_t)blend->count; n++)
        add_share(&level, base, shares[n].share, own[shares[n].step]);
    for (int side = 0; side < SIDES; side++)
        if (blend->of_walls[side] != 0)
            add_share(&level, base, blend->of_walls[side], wall_velocity(field, fitted, side));
    return level;
}

static Level fitted_level(const BodyField *field, const Fitted *fitted, const double *values,
                          bool through_wall)
{
    PlaneFit fit = fit_round(field, fitted, values, through_wall);
    double slope[AXES];
    if (plane_fit_is_empty(&fit))
        return (Level){0, INFINITY, -INFINITY};
    return (Level){plane_fit_solve(&fit, slope), fit.least, fit.most};
}

static bool has_points(Level level)
{
    return !(level.least > level.most) || isnan(level.value);
}

void body_field_continue(const BodyField *field, const double *values, double *continued)
{
    const Fitted *all = field->fitted.items;
    const bool blends = keeps_shares(field);
#pragma omp parallel for schedule(static) if (field->fitted.count > 1000)
    for (size_t n = 0; n < field->fitted.count; n++) {
        const Level level =
            blends ? blend_level(field, &all[n], &all[n].continued, values)
                   : fitted_level(field, &all[n], values, continues_through_wall(field, &all[n]));
        if (has_points(level))
            continued[cut_index(&field->cut, all[n].node)] = level.value;
    }
}

static double beside_slipping_wall(const BodyField *field, const Fitted *fitted,
                                   const double *values)
{
    const Level level = keeps_shares(field) ? blend_level(field, fitted, &fitted->closed, values)
                                            : fitted_level(field, fitted, values,
                                                           !body_motion_skims(field->motion));
    return has_points(level) ? lesser(greater(level.value, level.least), level.most) : 0;
}

static bool skims(const BodyField *field, const Fitted *fitted, int side)
{
    if (!body_motion_skims(field->motion) || !isfinite(fitted->sight.hits[side].reach))
        return body_motion_skims(field->motion);
    const Hit *hit = &fitted->sight.hits[side];
    double point[AXES];
    sight_point(&fitted->sight, side, point);
    return !hole_blows_at(field->motion->setting->spec, hit->region, point, hit->normal, 0);
}

void body_field_fill_closed(const BodyField *field, double *values)
{
    const Fitted *all = field->fitted.items;
    for (const Fitted *fitted = all; fitted < all + field->fitted.count; fitted++) {
        if (fitted->sight.open > 0)
            continue;
        double weights[SIDES], value = 0, slipping = 0;
        sight_weigh(&fitted->sight, weights);
        for (int side = 0; side < SIDES; side++)
            if (entry_slips(fitted->entries[side]) || skims(field, fitted, side))
                slipping += weights[side];
            else if (weights[side] > 0)
                value += weights[side] * wall_velocity(field, fitted, side);
        if (slipping > 0)
            value += slipping * beside_slipping_wall(field, fitted, values);
        values[cut_index(&field->cut, fitted->node)] = value;
    }
}

/* The cells round a node that its fluid reaches without leaving them. */
typedef struct {
    Box cells;
    bool reached[MOST_NEIGHBOURS];
} Reach;

/* A node on an upper side belongs to the cell below it. */
static size_t place_in(const Reach *reach, const int node[AXES])
{
    const int *high = reach->cells.high;
    return box_index(reach->cells, lesser_int(node[0], high[0] - 1),
                     lesser_int(node[1], high[1] - 1), lesser_int(node[2], high[2] - 1));
}

typedef struct {
    int cell[AXES], place;
    ptrdiff_t at;
} Waiting;

/* Walls that slip ask for this at every iteration, so indices are stepped and not worked out. */
static Reach reach_from(const Geometry *passage, const int node[AXES])
{
    const Block *block = &passage->grid->block;
    Reach reach = {.cells = cut_box_round(&(CutGrid){.grid = passage->grid}, node, GHOSTS)};
    const int *low = reach.cells.low, *high = reach.cells.high;
    const int steps[AXES] = {1, high[0] - low[0], (high[0] - low[0]) * (high[1] - low[1])};
    Waiting waiting[MOST_NEIGHBOURS];
    waiting[0].place = (int)place_in(&reach, node);
    box_cell(reach.cells, (size_t)waiting[0].place, waiting[0].cell);
    waiting[0].at = row_of_node(block, waiting[0].cell).at;
    reach.reached[waiting[0].place] = true;
    for (Waiting *own = waiting, *last = waiting; own <= last; own++)
        for (int a = 0; a < block->dimensions; a++)
            for (int upper = 0; upper < 2; upper++) {
                const int way = 2 * upper - 1, place = own->place + way * steps[a];
                if (own->cell[a] == (upper ? high[a] - 1 : low[a]) || reach.reached[place] ||
                    passage->aperture[a][own->at + upper * block->stride[a]] == 0)
                    continue;
                Waiting *next = ++last;
                *next = *own;
                next->cell[a] += way;
                next->place = place;
                next->at += way * block->stride[a];
                reach.reached[place] = true;
            }
    return reach;
}

int body_field_neighbours(const CutGrid *cut, const int node[AXES], const double from[AXES],
                          const double width[AXES], Neighbour *neighbours)
{
    const Reach reach = reach_from(cut->passage, node);
    const int count = open_neighbours(cut, node, from, width, neighbours);
    int joined = 0;
    for (int n = 0; n < count; n++)
        if (reach.reached[place_in(&reach, neighbours[n].node)])
            neighbours[joined++] = neighbours[n];
    return joined;
}

double body_field_gradient(const BodyField *field, const double *values, const int node[AXES],
                           const double point[AXES], double gradient[AXES])
{
    double width[AXES];
    for (int a = 0; a < AXES; a++) {
        /* A node on an upper side has no cell of its own index. */
        const double *cells = field->cut.passage->grid->axis[a].width + node[a];
        width[a] = greater(cells[cells[0] > 0 ? 0 : -1], field->cut.grid->axis[a].width[node[a]]);
    }
    Neighbour neighbours[MOST_NEIGHBOURS];
    const int count = body_field_neighbours(&field->cut, node, point, width, neighbours);
    PlaneFit fit = plane_fit_empty();
    for (const Neighbour *other = neighbours; other < neighbours + count; other++) {
        /* The weights end where the box may, so that they are alike on all sides of the point. */
        const double taper = 1 - inner_product(other->offset, other->offset) / (GHOSTS * GHOSTS);
        if (taper > 0)
            plane_fit_add(&fit, other->offset, field->cut.open[other->at] * taper * taper,
                          other->lever * values[other->at]);
    }
    gradient[0] = gradient[1] = gradient[2] = 0;
    const double value = plane_fit_is_empty(&fit) ? 0 : plane_fit_solve(&fit, gradient);
    for (int a = 0; a < AXES; a++)
        gradient[a] /= width[a];
    return value;
}
