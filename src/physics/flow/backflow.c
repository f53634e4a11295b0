#include "physics/flow/backflow.h"

#include "base/numbers.h"
#include "grid/vector.h"

#include <math.h>

/* What is summed over an opening. The first three are for the flow out, and then the flow in. */
enum { VOLUME = 0, ENERGY = 2, WORK = 4, AREA = 6, MOMENT = AREA + AXES, SUMS = MOMENT + AXES };
enum { OUT, IN };

struct Opening {
    int side, entry;
    bool outdoors; /* it meets another at an edge of the domain, so is not the end of a duct */
    double sums[SUMS];
    double share; /* of the full drag, on the normal component */
};

static bool is_passable(const FlowBoundary *boundary, int side, const int cell[AXES])
{
    const Box box = boundary->pressure[side].lattice.box;
    for (int a = 0; a < AXES; a++)
        if (cell[a] < box.low[a] || cell[a] >= box.high[a])
            return false;
    const size_t face = box_index(box, cell[0], cell[1], cell[2]);
    return flow_boundary_is_open(boundary, side, face) &&
           flow_boundary_open_area(boundary, side, face) > 0;
}

static bool meets_another(const FlowBoundary *boundary, int side, int entry)
{
    const Patches *patches = &boundary->pressure[side];
    bool meets = false;
    for (size_t face = 0; face < patches->faces; face++) {
        int cell[AXES];
        box_cell(patches->lattice.box, face, cell);
        for (int other = 0; patches->owner[face] == entry && other < SIDES; other++)
            meets |= side_axis(other) != side_axis(side) && is_passable(boundary, side, cell) &&
                     is_passable(boundary, other, cell);
    }
    return team_max(boundary->setting->team, meets) > 0;
}

bool backflow_create(Backflow *backflow, FlowBoundary *boundary, Error *error)
{
    Setting *setting = boundary->setting;
    const size_t most = (size_t)setting->spec->boundary_count;
    *backflow = (Backflow){.boundary = boundary,
                           .openings = arena_allocate(&setting->arena, most, sizeof(Opening)),
                           .sums = arena_allocate(&setting->arena, most * SUMS, sizeof(Tally))};
    if (!team_allocated(setting->team, &setting->arena, error))
        return false;
    for (int side = 0; side < SIDES; side++)
        for (int n = 0; n < boundary->pressure[side].count; n++) {
            const int entry = boundary->pressure[side].patches[n].entry;
            if (setting->spec->boundaries[entry].motion.kind == MOTION_PRESSURE)
                backflow->openings[backflow->count++] = (Opening){
                    .side = side, .entry = entry, .outdoors = meets_another(boundary, side, entry)};
        }
    return true;
}

static bool may_differ_from_zero(const Formula *formula)
{
    return formula && !(formula_is_constant(formula) && formula->value == 0);
}

/* A velocity on most of a side makes a stream. A nozzle does not. */
static bool side_makes_stream(const FlowBoundary *boundary, int side)
{
    const Patches *patches = &boundary->pressure[side];
    double moving = 0;
    for (const Patch *patch = patches->patches; patch < patches->patches + patches->count;
         patch++) {
        const MotionCondition *motion = &boundary->setting->spec->boundaries[patch->entry].motion;
        bool moves = motion->kind == MOTION_FLOW_RATE;
        for (int c = 0; c < AXES; c++)
            moves |= may_differ_from_zero(motion->vector[c]);
        moving += moves ? boundary->areas[patch->entry] : 0;
    }
    return moving > boundary->side_areas[side] / 2;
}

static bool starts_as_stream(const FlowBoundary *boundary)
{
    double mean = 0, squares = 0;
    for (int c = 0; c < boundary->velocity->count; c++) {
        const Equation *component = &boundary->velocity->components[c];
        const Block *block = &component->grid->block;
        if (!boundary->setting->spec->flow.initial[c])
            continue;
        mean = hypot(mean, vector_mean(component->grid, component->values));
        squares += vector_dot(block, component->values, component->values) /
                   (double)block_total_cells(block);
    }
    return mean > 0.25 * sqrt(squares);
}

void backflow_start(Backflow *backflow)
{
    const FlowBoundary *boundary = backflow->boundary;
    const Case *spec = boundary->setting->spec;
    if (backflow->count == 0)
        return;
    bool driven = starts_as_stream(boundary);
    for (int c = 0; c < AXES; c++)
        driven |=
            may_differ_from_zero(spec->flow.rate[c]) ||
            (may_differ_from_zero(spec->flow.force[c]) && !varies_in_space(spec->flow.force[c]));
    for (int a = 0; a < AXES; a++)
        backflow->streams[a] = !block_has_side(&boundary->setting->cells.block, side_of(a, false));
    for (int side = 0; side < SIDES; side++) {
        driven |= side_makes_stream(boundary, side);
        backflow->streams[side_axis(side)] |= side_makes_stream(boundary, side);
    }
    const Formula *first = spec->boundaries[backflow->openings->entry].motion.amount;
    for (int n = 0; n < backflow->count; n++) {
        const Formula *pressure = spec->boundaries[backflow->openings[n].entry].motion.amount;
        backflow->streams[side_axis(backflow->openings[n].side)] = true;
        driven |= !formula_is_constant(pressure) || pressure->value != first->value;
    }
    backflow->still = !driven;
}

static double inflow_at(const Equation *component, int side, size_t face)
{
    int cell[AXES];
    box_cell(component->edges[side].box, face, cell);
    return carrier_inflow(component->carrier, component->grid, side, cell);
}

static void sum_passage(const FlowBoundary *boundary, const Opening *opening, Tally *sums)
{
    const int side = opening->side;
    const Equation *normal = &boundary->velocity->components[side_axis(side)];
    const Patches *patches = &boundary->pressure[side];
    for (size_t face = 0; face < patches->faces; face++) {
        const double area = flow_boundary_open_area(boundary, side, face);
        if (patches->owner[face] != opening->entry || area == 0)
            continue;
        const ptrdiff_t at = edge_row_of_face(&normal->edges[side], &normal->grid->block, face).at;
        const double speed = normal->values[at];
        const double density = normal->capacity * equation_heft(normal, at);
        const double volume = fabs(speed) * area;
        const int way = (speed > 0) == side_is_upper(side) ? OUT : IN;
        tally_add(&sums[VOLUME + way], &volume, 1);
        tally_add(&sums[ENERGY + way], &(double){volume * density * speed * speed / 2}, 1);
        tally_add(&sums[WORK + way], &(double){volume * patches->values[0][face]}, 1);
    }
}

static void sum_component(const FlowBoundary *boundary, const Opening *opening, int c, Tally *sums)
{
    const Equation *component = &boundary->velocity->components[c];
    const Edge *edge = &component->edges[opening->side];
    for (size_t face = 0; face < edge->count; face++) {
        if (boundary->components[c][opening->side].owner[face] != opening->entry)
            continue;
        const Row node = edge_row_of_face(edge, &component->grid->block, face);
        const double area = grid_side_area(component->grid, opening->side, node.cell) *
                            (component->open ? component->open[node.at] : 1);
        tally_add_products(&sums[MOMENT + c], component->values + node.at, &area, 1);
        tally_add(&sums[AREA + c], &area, 1);
    }
}

static void survey(Backflow *backflow)
{
    const FlowBoundary *boundary = backflow->boundary;
    for (int n = 0; n < backflow->count * SUMS; n++)
        backflow->sums[n] = tally_empty();
    for (int n = 0; n < backflow->count; n++) {
        const Opening *opening = &backflow->openings[n];
        Tally *sums = backflow->sums + (ptrdiff_t)n * SUMS;
        sum_passage(boundary, opening, sums);
        for (int c = 0; c < boundary->velocity->total; c++)
            if (c != side_axis(opening->side))
                sum_component(boundary, opening, c, sums);
    }
    team_merge(boundary->setting->team, backflow->sums, backflow->count * SUMS);
    for (int n = 0; n < backflow->count * SUMS; n++)
        backflow->openings[n / SUMS].sums[n % SUMS] = tally_sum(&backflow->sums[n]);
}

/* Over the openings of a side, or of all for NO_SIDE. */
static double total(const Backflow *backflow, int side, int sum)
{
    double result = 0;
    for (int n = 0; n < backflow->count; n++)
        if (side == NO_SIDE || backflow->openings[n].side == side)
            result += backflow->openings[n].sums[sum];
    return result;
}

/* By how much `amount` exceeds `allowed`, as a share of it. */
static double excess(double amount, double allowed)
{
    return amount > allowed ? 1 - allowed / amount : 0;
}

static bool faces_still_fluid(const Backflow *backflow, const Opening *opening)
{
    return backflow->boundary->setting->spec->boundaries[opening->entry].motion.from_rest ||
           (backflow->still && opening->outdoors);
}

/* An outlet has the full drag, and a pure inlet none. Nor has what enters at one end of a duct as
 * it leaves at the other, so that every parallel flow is exact. */
static double own_share(const Backflow *backflow, const Opening *opening)
{
    if (faces_still_fluid(backflow, opening))
        return 1;
    const double outlet = 1 - excess(opening->sums[VOLUME + IN], opening->sums[VOLUME + OUT]);
    const int opposite = side_of(side_axis(opening->side), !side_is_upper(opening->side));
    return opening->outdoors ? outlet
                             : outlet * excess(total(backflow, opening->side, ENERGY + IN),
                                               total(backflow, opposite, ENERGY + OUT));
}

/* A jet recovers pressure as it spreads, and would draw ever more through an inlet. So the openings
 * may bring in no more kinetic energy than they take out, plus the work of their pressures. Flow
 * that a given velocity draws off cannot run away, and is not counted. */
static double runaway_share(const Backflow *backflow)
{
    const double in = total(backflow, NO_SIDE, VOLUME + IN);
    const double out = total(backflow, NO_SIDE, VOLUME + OUT);
    if (in == 0 || out == 0)
        return 0;
    const double drop =
        total(backflow, NO_SIDE, WORK + IN) / in - total(backflow, NO_SIDE, WORK + OUT) / out;
    double admitted = 0;
    for (int n = 0; n < backflow->count; n++)
        admitted += (1 - backflow->openings[n].share) * backflow->openings[n].sums[ENERGY + IN];
    return excess(admitted, total(backflow, NO_SIDE, ENERGY + OUT) +
                                lesser(in, out) * greater(drop, 0) + admitted * excess(in, out));
}

/* The full normal drag takes out just the kinetic energy that the inflow would bring. Along the
 * opening the inflow carries the mean, so that a uniform stream may enter at any angle; between
 * walls it enters straight, or its direction would wander. */
static void resist_component(const Backflow *backflow, const Opening *opening, int c)
{
    const FlowBoundary *boundary = backflow->boundary;
    Equation *component = &boundary->velocity->components[c];
    Edge *edge = &component->edges[opening->side];
    const double share = c == edge->axis ? opening->share / 2 : 1;
    const double area = opening->sums[AREA + c];
    const double goal = area > 0 && backflow->streams[c] && !faces_still_fluid(backflow, opening)
                            ? opening->sums[MOMENT + c] / area
                            : 0;
    for (size_t face = 0; face < edge->count; face++) {
        if (boundary->components[c][opening->side].owner[face] != opening->entry)
            continue;
        const double inflow = inflow_at(component, opening->side, face);
        const ptrdiff_t at = edge_row_of_face(edge, &component->grid->block, face).at;
        const double density = component->capacity * equation_heft(component, at);
        edge->conductance[face] =
            inflow > 0 && edge->area[face] > 0 ? share * density * inflow / edge->area[face] : 0;
        edge->supply[face] = edge->conductance[face] * goal;
    }
}

void backflow_resist(Backflow *backflow)
{
    if (backflow->count == 0)
        return;
    Opening *const end = backflow->openings + backflow->count;
    survey(backflow);
    for (Opening *opening = backflow->openings; opening < end; opening++)
        opening->share = own_share(backflow, opening);
    const double runaway = runaway_share(backflow);
    for (Opening *opening = backflow->openings; opening < end; opening++) {
        opening->share += (1 - opening->share) * runaway;
        for (int c = 0; c < backflow->boundary->velocity->total; c++)
            resist_component(backflow, opening, c);
    }
}
