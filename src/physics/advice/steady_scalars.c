/* A steady field whose level nothing fixes, or whose source outgrows its losses. */
#include "physics/advice/advice.h"

#include "base/numbers.h"
#include "base/say.h"
#include "physics/common/fault.h"
#include "physics/scalars/scalars_steady.h"
#include "physics/scalars/wall_feedback.h"
#include "transport/rates.h"

#include <math.h>

/* Of each pocket. ANCHORED has a peak of 1 if a boundary ties the field's level there. */
enum { NET, GROSS, ANCHORED, SUMS };

static const double NOTABLE_IMBALANCE = 1e-4;

typedef struct {
    const Scalar *scalar;
    PocketMap map;
    Tally (*sums)[SUMS];
} Census;

static void anchor(const Census *census, const int cell[AXES])
{
    const int pocket = pocket_at(&census->map, row_of_node(&census->scalar->grid.block, cell).at);
    if (pocket != NO_POCKET)
        tally_peak(&census->sums[pocket][ANCHORED], &(double){1}, 1);
}

static bool face_anchors(const Scalar *scalar, int side, size_t face)
{
    const Patches *patches = &scalar->sides[side];
    if (patches->owner[face] == NO_BOUNDARY || !(scalar->equation.edges[side].area[face] > 0))
        return false;
    const ScalarCondition *condition =
        &scalar->setting->spec->boundaries[patches->owner[face]].transported[scalar->number];
    const Row row = edge_row_of_face(&scalar->equation.edges[side], &scalar->grid.block, face);
    const bool may_enter =
        condition->inflow && scalar->equation.carrier &&
        (scalar->setting->spec->flow.kind == FLOW_SOLVED ||
         carrier_inflow(scalar->equation.carrier, &scalar->grid, side, row.cell) > 0);
    return condition->value || may_enter || condition->emissivity ||
           (condition->transfer && patches->values[TRANSFER][face] > 0);
}

static void find_anchors(const Census *census)
{
    const Scalar *scalar = census->scalar;
    for (int side = 0; side < SIDES; side++)
        for (size_t face = 0; face < scalar->equation.edges[side].count; face++)
            if (face_anchors(scalar, side, face))
                anchor(census,
                       edge_row_of_face(&scalar->equation.edges[side], &scalar->grid.block, face)
                           .cell);
    for (size_t f = 0; f < scalar->geometry->facet_count; f++) {
        const Facet *facet = &scalar->geometry->facets[f];
        const HoleCondition condition = hole_condition_at(
            scalar->setting->spec, scalar->number, facet->region, facet->centre, facet->centre, 0);
        if (condition.held || condition.has_inflow || condition.transfer > 0 ||
            condition.emissivity > 0)
            anchor(census, facet->cell);
    }
}

static void gain_row(const void *context, const Row *row)
{
    const Census *census = context;
    Equation still = census->scalar->equation;
    still.carrier = NULL;
    double gain[ROW_MAX], size[ROW_MAX];
    implicit_steady_load(&still, row, gain);
    for (int i = 0; i < row->n; i++)
        size[i] = fabs(gain[i]);
    for (int start = 0, end = 0; start < row->n; start = end) {
        const int pocket = pocket_at(&census->map, row->at + start);
        while (end < row->n && pocket_at(&census->map, row->at + end) == pocket)
            end++;
        if (pocket == NO_POCKET)
            continue;
        tally_add(&census->sums[pocket][NET], gain + start, end - start);
        tally_add(&census->sums[pocket][GROSS], size + start, end - start);
    }
}

static void divergence_row(const void *context, const Row *row)
{
    const Carrier *carrier = context;
    double outflow[ROW_MAX];
    carrier_divergence(carrier, carrier->cells, row, outflow);
    for (int i = 0; i < row->n; i++)
        outflow[i] = fabs(outflow[i]);
    tally_add(row->tallies, outflow, row->n);
}

/* A given flow that spreads, or crosses the wall of a hole, takes away in proportion to the field.
 */
static bool is_diluted(const Advice *advice, const Scalar *scalar)
{
    const Grid *grid = &scalar->grid;
    if (advice->flow || !advice->scalars->velocity || scalar->spec->steady)
        return false;
    Tally spread;
    sweep_reduce(&grid->block, divergence_row, &advice->scalars->velocity->carrier, &spread, 1);
    return tally_sum(&spread) >
           0.01 * advice->prospect.speed * grid_total_volume(grid) / grid_longest_extent(grid);
}

static bool floats(const Census *census, int pocket)
{
    return census->sums[pocket][ANCHORED].peak != 1;
}

/* What the sources and fluxes add up to beyond the error of the grid. */
static double excess_of(const Census *census, int pocket)
{
    const double net = tally_sum(&census->sums[pocket][NET]);
    return fabs(net) > TOLERATED_IMBALANCE * tally_sum(&census->sums[pocket][GROSS]) ? net : 0;
}

typedef struct {
    char text[192];
} Outlook;

/* What comes of a floating pocket with no certain excess. */
static Outlook outlook_of(const Census *census, int pocket)
{
    if (census->scalar->source.uses_fields)
        return (Outlook){"it has no steady state unless its sources and fluxes come to cancel"};
    const double net = tally_sum(&census->sums[pocket][NET]);
    Outlook outlook = {"it is found only up to a constant, which depends on `initial`"};
    if (fabs(net) > NOTABLE_IMBALANCE * tally_sum(&census->sums[pocket][GROSS]))
        snprintf(outlook.text, sizeof outlook.text,
                 "it has no steady state unless its sources and fluxes cancel; they add up to "
                 "%.3g, which is left out as an error of the grid",
                 net);
    return outlook;
}

static void warn_of_pocket(const Advice *advice, const Census *census, int pocket)
{
    const TransportedSpec *spec = census->scalar->spec;
    char part[160] = "";
    if (census->map.count > 1) {
        double position[AXES];
        pocket_map_locate(&census->map, pocket, position);
        snprintf(part, sizeof part, " in the closed part near %s",
                 place_of(&census->scalar->grid, position).text);
    }
    const double excess = excess_of(census, pocket);
    if (excess != 0)
        warn_at(advice->warnings, spec->origin,
                "%s has no steady state: its sources and fluxes add up to %.3g%s, and no boundary "
                "fixes its level, so there is no solution; give %s a value or a `transfer` "
                "coefficient, or give `time` an `end`",
                spec->name, excess, part, part[0] ? "a wall of that part" : "a boundary");
    else
        warn_at(advice->warnings, spec->origin,
                "nothing fixes the level of %s%s, so %s; give a boundary%s a value or a `transfer` "
                "coefficient",
                spec->name, part, outlook_of(census, pocket).text, part[0] ? " there" : "");
}

/* A potential has no level by its nature, and a drifting scalar keeps its initial amount. A speck
 * that holes seal off matters only if something happens in it. */
static bool lacks_level(const Census *census, int pocket, bool any_anchored)
{
    return !census->scalar->spec->steady && !census->scalar->drift &&
           (!any_anchored || tally_sum(&census->sums[pocket][GROSS]) > 0);
}

static void judge_pockets(const Advice *advice, const Census *census)
{
    bool any_anchored = false;
    for (int p = 0; p < census->map.count; p++)
        any_anchored |= !floats(census, p);
    int worst = NO_POCKET;
    for (int p = 0; p < census->map.count; p++) {
        const double excess = fabs(excess_of(census, p));
        if (floats(census, p) && (excess > 0 || lacks_level(census, p, any_anchored)) &&
            (worst == NO_POCKET || excess > fabs(excess_of(census, worst))))
            worst = p;
    }
    if (worst != NO_POCKET)
        warn_of_pocket(advice, census, worst);
}

/* Returns whether the census was taken. Without the memory for it there is no advice. */
static bool take_census(Census *census, Arena *scratch)
{
    const Block *block = &census->scalar->grid.block;
    Error error = {0};
    if (!pocket_map_create(&census->map, census->scalar->geometry, scratch, &error))
        return false;
    const int count = census->map.count;
    census->sums = arena_allocate(scratch, (size_t)count, sizeof *census->sums);
    if (!team_allocated(block->team, scratch, &error))
        return false;
    for (int p = 0; p < count; p++)
        for (int n = 0; n < SUMS; n++)
            census->sums[p][n] = tally_empty();
    find_anchors(census);
    if (!census->scalar->source.uses_fields &&
        (count > 1 || team_max(block->team, !floats(census, 0)) == 0))
        sweep_alone(block, block_box(block), gain_row, census, NULL);
    team_merge(block->team, census->sums[0], SUMS * count);
    return true;
}

static void advise_on_level(const Advice *advice, const Scalar *scalar)
{
    Arena scratch = {0};
    Census census = {.scalar = scalar};
    if (!is_diluted(advice, scalar) && take_census(&census, &scratch))
        judge_pockets(advice, &census);
    arena_free(&scratch);
}

/* A product of sines that vanishes on some sides, as a guess at the slowest mode. */
typedef struct {
    const Equation *equation;
    bool vanishes[SIDES];
} Mode;

static double mode_along(const Mode *mode, int axis, int index)
{
    const Grid *grid = mode->equation->grid;
    const double share =
        (grid->axis[axis].node[index] - grid->axis[axis].from) / axis_extent(grid, axis);
    const bool lower = mode->vanishes[side_of(axis, false)],
               upper = mode->vanishes[side_of(axis, true)];
    if (lower && upper)
        return sin(M_PI * share);
    return lower ? sin(M_PI / 2 * share) : upper ? cos(M_PI / 2 * share) : 1;
}

static double mode_at(const Mode *mode, const int cell[AXES])
{
    return mode_along(mode, 0, cell[0]) * mode_along(mode, 1, cell[1]) *
           mode_along(mode, 2, cell[2]);
}

enum { LOSS, CONTENT, QUOTIENT };

static void quotient_row(const void *context, const Row *row)
{
    const Mode *mode = context;
    const Equation *equation = mode->equation;
    double whole[ROW_MAX], inner[ROW_MAX], loss[ROW_MAX], content[ROW_MAX];
    rates_conductance(equation, row, 1, whole);
    rates_conductance(equation, row, 0, inner);
    for (int i = 0; i < row->n; i++) {
        const int cell[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        const double value = mode_at(mode, cell);
        loss[i] = (whole[i] - inner[i]) * value * value;
        content[i] = grid_volume(equation->grid, cell[0], cell[1], cell[2]) * value * value;
        for (int a = 0; a < equation->grid->block.dimensions; a++) {
            const int below[AXES] = {cell[0] - (a == 0), cell[1] - (a == 1), cell[2] - (a == 2)};
            const double change = value - mode_at(mode, below);
            loss[i] += rates_link(equation, a, cell) * change * change;
        }
    }
    tally_add(&row->tallies[LOSS], loss, row->n);
    tally_add(&row->tallies[CONTENT], content, row->n);
}

static double rayleigh_quotient(const Mode *mode)
{
    Tally sums[QUOTIENT];
    sweep_reduce(&mode->equation->grid->block, quotient_row, mode, sums, QUOTIENT);
    return tally_sum(&sums[LOSS]) / tally_sum(&sums[CONTENT]);
}

/* No mode is lost more slowly than the slowest, so any guess bounds what diffusion can bear. */
static void advise_on_growth(const Advice *advice, const Scalar *scalar)
{
    const Equation *equation = &scalar->equation;
    if (equation->carrier || equation->open || scalar->diffusivity.uses_fields)
        return;
    Mode mode = {.equation = equation};
    double bearable = rayleigh_quotient(&mode);
    for (int side = 0; side < SIDES; side++) {
        bool anchors = false;
        for (size_t face = 0; face < equation->edges[side].count; face++)
            anchors |= face_anchors(scalar, side, face);
        mode.vanishes[side] = team_max(advice->setting->team, anchors) > 0;
    }
    bearable = lesser(bearable, rayleigh_quotient(&mode));
    if (equation->source_slope > bearable)
        warn_at(
            advice->warnings, scalar->spec->origin,
            "%s has no steady state that could last: its source rises by %.3g for a unit of "
            "%s, and diffusion takes away at most %.3g, so it would run away; lower that slope, "
            "cool more of the boundary, or give `time` an `end`",
            scalar->spec->name, equation->source_slope, scalar->spec->name, bearable);
}

/* Whether a source or a wall may answer to the field's level, and so come to fix it. */
static bool is_felt(const Scalars *scalars, const Scalar *scalar)
{
    bool felt = false;
    for (const Scalar *other = scalars->fields; other < scalars->fields + scalars->total; other++) {
        felt |= other->nonlinear_walls;
        for (int n = 0; n < other->source.count; n++)
            felt |= formula_uses_field(other->source.formulas[n], scalar->source.field);
    }
    return felt;
}

void advise_on_steady_scalars(const Advice *advice)
{
    for (int n = 0; n < advice->scalars->count; n++) {
        Scalar *scalar = &advice->scalars->fields[n];
        if (scalar->source.uses_fields && !scalar->source.uses_own &&
            scalar->equation.source_slope == 0 && !is_felt(advice->scalars, scalar))
            advise_on_level(advice, scalar);
        /* What a formula of the fields will come to is not known yet. */
        if (scalar->source.uses_fields || scalar->nonlinear_walls)
            continue;
        source_update(&scalar->source, 0);
        if (scalar->equation.source_slope > 0)
            advise_on_growth(advice, scalar);
        else if (scalar->equation.source_slope == 0)
            advise_on_level(advice, scalar);
    }
}
