#include "physics/flow/enclosures.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/common/fault.h"

#include <math.h>

/* Sampling a balanced flow at face centres leaves a mismatch of the order of the grid's error. */
static const double TOLERATED_MISMATCH = 0.05;

enum { NET, GROSS, SLIDING, SAMPLED, FLOWS };

/* A face of a side, or a facet of a body. */
typedef struct {
    int pocket, entry;
    double inflow, sliding;
    double *given;    /* the number that sets the inflow */
    double direction; /* its sign for an inflow */
} Passing;

typedef void PassingVisitor(const Enclosures *set, const Passing *passing, void *context);

static Edge *normal_edge(const Enclosures *set, int side)
{
    return &set->velocity->components[side_axis(side)].edges[side];
}

static int pocket_behind(const Enclosures *set, int side, size_t face)
{
    const Block *block = &set->setting->cells.block;
    int cell[AXES];
    box_cell(set->pressure[side].lattice.box, face, cell);
    if (!(normal_edge(set, side)->area[face] > 0))
        return NO_POCKET;
    return pocket_at(&set->map, row_of_node(block, cell).at);
}

static void visit_sides(const Enclosures *set, PassingVisitor *visit, void *context)
{
    for (int side = 0; side < 2 * set->velocity->count; side++) {
        const Edge *edge = normal_edge(set, side);
        const double direction = side_is_upper(side) ? -1 : 1;
        for (size_t face = 0; face < edge->count; face++) {
            const double inflow = direction * edge->area[face] * edge->offset[face];
            const int pocket = inflow != 0 ? pocket_behind(set, side, face) : NO_POCKET;
            if (pocket != NO_POCKET && set->pockets[pocket].sealed)
                visit(set,
                      &(Passing){pocket, set->pressure[side].owner[face], inflow, 0,
                                 &edge->offset[face], direction},
                      context);
        }
    }
}

static void visit_walls(const Enclosures *set, PassingVisitor *visit, void *context)
{
    const Geometry *passage = set->setting->passage;
    const BodyMotion *motion = set->bodies ? &set->bodies->motion : NULL;
    for (size_t f = 0; motion && motion->moves && f < passage->facet_count; f++) {
        const WallFlow *given = &motion->given[f];
        const int pocket =
            pocket_at(&set->map, row_of_node(&passage->grid->block, passage->facets[f].cell).at);
        if (given->inflow != 0 && pocket != NO_POCKET && set->pockets[pocket].sealed)
            visit(set,
                  &(Passing){pocket, given->entry, given->inflow, given->sliding, &motion->blown[f],
                             1},
                  context);
    }
}

/* Leaves in the peak of each pocket's tally the highest pressure on its open boundaries. */
static void survey_openings(const Enclosures *set, bool sampled)
{
    for (int p = 0; p < set->map.count; p++)
        set->tallies[p] = tally_empty();
    for (int side = 0; side < SIDES; side++) {
        const Patches *patches = &set->pressure[side];
        for (size_t face = 0; face < patches->faces; face++) {
            const int entry = patches->owner[face], pocket = pocket_behind(set, side, face);
            if (pocket != NO_POCKET && entry != NO_BOUNDARY &&
                set->setting->spec->boundaries[entry].motion.kind == MOTION_PRESSURE)
                tally_peak(&set->tallies[pocket],
                           sampled ? &patches->values[0][face] : &(double){0}, 1);
        }
    }
    team_merge(set->setting->team, set->tallies, set->map.count);
}

bool enclosures_create(Enclosures *set, Setting *setting, Velocity *velocity, Bodies *bodies,
                       const Patches pressure[SIDES], Error *error)
{
    Arena *arena = &setting->arena;
    *set = (Enclosures){.setting = setting,
                        .velocity = velocity,
                        .bodies = bodies,
                        .pressure = pressure,
                        .worst = NO_POCKET};
    if (!pocket_map_create(&set->map, setting->passage, arena, error))
        return false;
    const size_t count = (size_t)set->map.count;
    set->pockets = arena_allocate(arena, count, sizeof *set->pockets);
    set->volumes = arena_allocate(arena, count, sizeof *set->volumes);
    set->levels = arena_allocate(arena, count, sizeof *set->levels);
    set->tallies = arena_allocate(arena, FLOWS * count, sizeof *set->tallies);
    if (!team_allocated(setting->team, arena, error))
        return false;
    survey_openings(set, false);
    for (size_t p = 0; p < count; p++) {
        set->pockets[p].sealed = set->tallies[p].peak != 0;
        set->any_sealed |= set->pockets[p].sealed;
    }
    if (bodies && set->any_sealed)
        pocket_map_integrate(&set->map, NULL, set->volumes);
    return true;
}

static bool is_metered(const Enclosures *set, const Passing *passing)
{
    return passing->entry != NO_BOUNDARY &&
           set->setting->spec->boundaries[passing->entry].motion.kind == MOTION_FLOW_RATE;
}

static void count_flow(const Enclosures *set, const Passing *passing, void *context)
{
    (void)context;
    Tally *flows = set->tallies + (ptrdiff_t)FLOWS * passing->pocket;
    tally_add(&flows[NET], &passing->inflow, 1);
    tally_add(&flows[GROSS], &(double){fabs(passing->inflow)}, 1);
    tally_add(&flows[SLIDING], &passing->sliding, 1);
    if (!is_metered(set, passing))
        tally_add(&flows[SAMPLED], &(double){fabs(passing->inflow)}, 1);
}

static bool only_slides(const Enclosure *pocket)
{
    return surface_only_slides(pocket->net, pocket->gross, pocket->sliding);
}

/* A compressible fluid takes up a net inflow, unless that is only the grid's error on a wall. */
static double stored_inflow(const Enclosures *set, const Enclosure *pocket)
{
    return set->setting->spec->flow.sound_speed > 0 && !only_slides(pocket) ? pocket->net : 0;
}

/* A flow rate is exact, and is left so if the given velocities can take up the mismatch. */
static void take_excess(const Enclosures *set, const Passing *passing, void *context)
{
    (void)context;
    const Enclosure *pocket = &set->pockets[passing->pocket];
    const bool spares = fabs(pocket->net) < 4 * TOLERATED_MISMATCH * pocket->sampled;
    const double among = spares ? pocket->sampled : pocket->gross;
    if (among > 0 && stored_inflow(set, pocket) == 0 && !(spares && is_metered(set, passing)))
        *passing->given -= passing->direction * pocket->net / among * fabs(*passing->given);
}

static double mismatch_of(const Enclosures *set, const Enclosure *pocket)
{
    return pocket->gross > 0 && !only_slides(pocket) && stored_inflow(set, pocket) == 0
               ? fabs(pocket->net) / pocket->gross
               : 0;
}

double enclosures_mismatch(const Enclosures *set)
{
    double worst = 0;
    for (int p = 0; p < set->map.count; p++)
        worst = greater(worst, mismatch_of(set, &set->pockets[p]));
    return worst;
}

typedef struct {
    int pocket, entry;
    Tally inflow;
} Share;

static void count_share(const Enclosures *set, const Passing *passing, void *context)
{
    (void)set;
    Share *share = context;
    if (passing->pocket == share->pocket && passing->entry == share->entry)
        tally_add(&share->inflow, &passing->inflow, 1);
}

static const BoundarySpec *find_culprit(const Enclosures *set, int pocket)
{
    const Case *spec = set->setting->spec;
    int culprit = 0;
    double most = 0;
    for (int e = 0; e < spec->boundary_count; e++) {
        Share share = {pocket, e, tally_empty()};
        visit_sides(set, count_share, &share);
        visit_walls(set, count_share, &share);
        team_merge(set->setting->team, &share.inflow, 1);
        const double added = copysign(1, set->pockets[pocket].net) * tally_sum(&share.inflow);
        culprit = added > most ? e : culprit;
        most = greater(most, added);
    }
    return &spec->boundaries[culprit];
}

static void note_worst(Enclosures *set)
{
    set->worst = NO_POCKET;
    for (int p = 0; p < set->map.count; p++)
        if (mismatch_of(set, &set->pockets[p]) > TOLERATED_MISMATCH &&
            (set->worst == NO_POCKET || set->pockets[p].gross > set->pockets[set->worst].gross))
            set->worst = p;
    if (set->worst != NO_POCKET)
        set->culprit = find_culprit(set, set->worst);
}

void enclosures_match(Enclosures *set)
{
    if (!set->any_sealed)
        return;
    for (int n = 0; n < FLOWS * set->map.count; n++)
        set->tallies[n] = tally_empty();
    visit_sides(set, count_flow, NULL);
    visit_walls(set, count_flow, NULL);
    team_merge(set->setting->team, set->tallies, FLOWS * set->map.count);
    for (int p = 0; p < set->map.count; p++) {
        const Tally *flows = set->tallies + (ptrdiff_t)FLOWS * p;
        set->pockets[p].net = tally_sum(&flows[NET]);
        set->pockets[p].gross = tally_sum(&flows[GROSS]);
        set->pockets[p].sampled = tally_sum(&flows[SAMPLED]);
        set->pockets[p].sliding = tally_sum(&flows[SLIDING]);
    }
    note_worst(set);
    visit_sides(set, take_excess, NULL);
    if (!set->bodies || !set->bodies->motion.moves)
        return;
    body_motion_restore(&set->bodies->motion);
    visit_walls(set, take_excess, NULL);
    bodies_blow(set->bodies);
}

static bool refuse_mismatch(const Enclosures *set, double time, Error *error)
{
    const Enclosure *pocket = &set->pockets[set->worst];
    const bool parted = set->map.count > 1;
    double position[AXES] = {0};
    if (parted)
        pocket_map_locate(&set->map, set->worst, position);
    return fail_at(error, set->culprit->origin,
                   "the given velocities bring in %.4g and take out %.4g at t = %g, and the "
                   "difference has no way %s%s%s; open a boundary%s with `pressure: 0`, or make "
                   "them equal",
                   (pocket->gross + pocket->net) / 2, (pocket->gross - pocket->net) / 2, time,
                   pocket->net > 0 ? "out" : "in",
                   parted ? ", as bodies seal off the pocket of fluid near " : "",
                   parted ? place_of(&set->setting->cells, position).text : "",
                   parted ? " of it" : "");
}

/* A formula such as sin(pi*x) lets round-off through a wall that is meant to be closed. */
static double least_measurable_flow(const Enclosures *set)
{
    const Grid *cells = &set->setting->cells;
    const double section = grid_total_volume(cells) / grid_longest_extent(cells);
    return 1e-12 * greater(velocity_peak(set->velocity), 1e-3) * section;
}

bool enclosures_check(const Enclosures *set, double time, Error *error)
{
    return set->worst == NO_POCKET ||
           set->pockets[set->worst].gross <= least_measurable_flow(set) ||
           refuse_mismatch(set, time, error);
}

void enclosures_level(Enclosures *set, double *pressure)
{
    survey_openings(set, true);
    for (int p = 0; p < set->map.count; p++)
        set->levels[p] = set->pockets[p].sealed ? 0 : set->tallies[p].peak;
    vector_fill(&set->setting->cells.block, pressure, set->map.count == 1 ? set->levels[0] : 0);
    if (set->map.count > 1)
        pocket_map_raise(&set->map, pressure, set->levels);
}

void enclosures_centre(Enclosures *set, double *pressure)
{
    if (!set->any_sealed)
        return;
    pocket_map_integrate(&set->map, pressure, set->levels);
    for (int p = 0; p < set->map.count; p++)
        set->levels[p] = set->pockets[p].sealed ? -set->levels[p] / set->volumes[p] : 0;
    pocket_map_raise(&set->map, pressure, set->levels);
}

void enclosures_copy_levels(Enclosures *set, double *pressure, const double *from, double gain)
{
    const Grid *cells = &set->setting->cells;
    if (!set->any_sealed)
        return;
    if (!set->bodies) {
        const double rise = gain * stored_inflow(set, set->pockets) / grid_total_volume(cells);
        vector_shift(&cells->block, pressure,
                     vector_mean(cells, from) - vector_mean(cells, pressure) + rise);
        return;
    }
    enclosures_centre(set, pressure);
    pocket_map_integrate(&set->map, from, set->levels);
    for (int p = 0; p < set->map.count; p++) {
        const double content = set->levels[p] + gain * stored_inflow(set, &set->pockets[p]);
        set->levels[p] = set->pockets[p].sealed ? content / set->volumes[p] : 0;
    }
    pocket_map_raise(&set->map, pressure, set->levels);
}
