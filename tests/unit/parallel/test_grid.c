/* Metrics, halos, sweeps and gathering, on every process grid. */
#include "grid/gather.h"
#include "grid/sweep.h"
#include "grid/vector.h"
#include "world.h"

#include <math.h>

static const double UNSET = -1;

typedef void Check(const Grid *grid, Arena *arena);

static GridPlan plan_of(const int cells[AXES], int periodic_axes, Segment segments[AXES])
{
    GridPlan plan = {.axisymmetric = cells[1] > 0 && cells[2] == 0 && periodic_axes < 2};
    for (int a = 0; a < AXES && cells[a] > 0; a++) {
        segments[a] = (Segment){1, 3 + a, cells[a], 5, (Cluster)a};
        plan.axes[plan.dimensions++] = (AxisPlan){1, &segments[a], periodic_axes >> a & 1};
    }
    return plan;
}

static void check_staggerings(const GridPlan *plan, const Team *team, const int *ranks,
                              Check *check)
{
    Arena arena = {0};
    Grid cells, faces;
    if (grid_create(&cells, plan, team, ranks, &arena, &(Error){0})) {
        check(&cells, &arena);
        for (int a = 0; a < plan->dimensions; a++) {
            assert_true(grid_stagger(&faces, &cells, a, &arena, &(Error){0}));
            check(&faces, &arena);
        }
    }
    arena_free(&arena);
}

static void on_every_grid(const Team *team, Check *check)
{
    static const int shapes[][AXES] = {{9}, {8, 11}, {9, 8, 10}, {1, 8, 2}};
    for (size_t s = 0; s < sizeof shapes / sizeof *shapes; s++)
        for (int periodic_axes = 0; periodic_axes < 8; periodic_axes++) {
            Segment segments[AXES];
            GridPlan plan = plan_of(shapes[s], periodic_axes, segments);
            for (int ranks[AXES] = {0}; next_process_grid(team->size, ranks);)
                check_staggerings(&plan, team, ranks, check);
        }
}

/* A number for each cell of the domain and its boundary ghosts, alike in periodic images. */
static double label(const Block *block, const int c[AXES])
{
    double number = 0;
    for (int a = 0; a < AXES; a++) {
        int64_t cells = block->cells[a], global = block->first[a] + c[a];
        if (block->periodic[a])
            global = (global + 2 * cells) % cells;
        if (global < -1 || global > cells)
            return UNSET;
        number = 32 * number + (double)global + 1;
    }
    return number;
}

static Box grown(const Block *block, int depth)
{
    Box box = block_box(block);
    for (int a = 0; a < block->dimensions; a++) {
        box.low[a] -= depth;
        box.high[a] += depth;
    }
    return box;
}

/* Along how many axes a cell lies beyond the block: towards neighbours, or through boundaries. */
static int crossings(const Block *block, const int c[AXES], bool boundaries)
{
    int count = 0;
    for (int a = 0; a < AXES; a++)
        if (c[a] < 0 || c[a] >= block->n[a])
            count += block_touches(block, side_of(a, c[a] >= 0)) == boundaries;
    return count;
}

static double *labelled(const Block *block, Arena *arena)
{
    double *field = block_field(block, arena);
    FOR_CELLS (c, grown(block, GHOSTS))
        field[block_index(block, c[0], c[1], c[2])] =
            crossings(block, c, false) == 0 ? label(block, c) : UNSET;
    return field;
}

static void check_halos(const Grid *grid, Arena *arena)
{
    const Block *block = &grid->block;
    for (int kind = 0; kind < 2 * GHOSTS; kind++) {
        HaloShape shape = {1 + kind / 2, kind % 2, sizeof(double)};
        double *field = labelled(block, arena);
        halo_exchange(halo_create(block, shape, arena), field);
        FOR_CELLS (c, grown(block, shape.depth)) {
            int remote = crossings(block, c, false);
            bool filled = shape.corners || remote == 0 || remote + crossings(block, c, true) == 1;
            assert_true(field[block_index(block, c[0], c[1], c[2])] ==
                        (filled ? label(block, c) : UNSET));
        }
    }
}

static void halos_fill_faces_and_corners(void **team)
{
    on_every_grid(*team, check_halos);
}

static void volume_row(const void *grid, const Row *row)
{
    for (int i = row->cell[0]; i < row->cell[0] + row->n; i++)
        tally_add(row->tallies, &(double){grid_volume(grid, i, row->cell[1], row->cell[2])}, 1);
}

static void check_volume(const Grid *grid, Arena *arena)
{
    const Block *block = &grid->block;
    double volume = 1;
    for (int a = 0; a < block->dimensions; a++)
        volume *= grid->axis[a].radial ? M_PI * (4 * 4 - 1) : 2 + a;
    Tally tally;
    Halo *halo = halo_create(block, (HaloShape){GHOSTS, false, sizeof(double)}, arena);
    sweep_overlapped_reduce(block, halo, block_field(block, arena), volume_row, grid, &tally, 1);
    assert_true(fabs(tally_sum(&tally) / volume - 1) < 1e-14);
    assert_true(fabs(grid_total_volume(grid) / volume - 1) < 1e-14);
}

static void an_overlapped_sweep_covers_the_volume_once(void **team)
{
    on_every_grid(*team, check_volume);
}

static void check_extreme(const Grid *grid, Arena *arena)
{
    const Block *block = &grid->block;
    double *field = labelled(block, arena), position[AXES];
    int first[AXES], last[AXES];
    for (int a = 0; a < AXES; a++) {
        first[a] = (int)-block->first[a];
        last[a] = first[a] + (int)block->cells[a] - 1;
    }
    Range range = vector_range(block, field);
    assert_true(range.least == label(block, first) && range.most == label(block, last));
    vector_locate_extreme(grid, field, position);
    for (int a = 0; a < AXES; a++)
        assert_int_equal(grid_locate(grid, a, position[a]), last[a]);
}

static void extremes_are_found_and_located(void **team)
{
    on_every_grid(*team, check_extreme);
}

static float *float_field(const Block *block, Arena *arena)
{
    return (float *)arena_allocate(arena, block->size, sizeof(float)) + block->origin;
}

static void check_gather(const Grid *grid, Arena *arena)
{
    const Block *wide = &grid->block;
    Block narrow = *wide;
    Shares wide_shares, narrow_shares;
    int ranks[AXES] = {1, 1, 1};
    ranks[wide->dimensions > 1] = (wide->team->size + 2) / 2;
    assert_true(shares_of_grid(&wide_shares, grid, arena));
    assert_true(shares_even(&narrow_shares, wide->cells, ranks, arena));
    shares_assign(&narrow_shares, &narrow);
    block_lay_out(&narrow);
    Gather *gather = gather_create(wide, &wide_shares, &narrow, &narrow_shares, arena);
    float *sent = float_field(wide, arena), *held = float_field(&narrow, arena);
    float *returned = float_field(wide, arena);
    FOR_CELLS (c, block_box(wide))
        sent[block_index(wide, c[0], c[1], c[2])] = (float)label(wide, c);
    gather_collect(gather, sent, held);
    gather_spread(gather, held, returned);
    FOR_CELLS (c, block_box(&narrow))
        assert_true(held[block_index(&narrow, c[0], c[1], c[2])] == label(&narrow, c));
    assert_memory_equal(sent - wide->origin, returned - wide->origin, wide->size * sizeof(float));
}

static void a_field_moves_to_fewer_ranks_and_back(void **team)
{
    on_every_grid(*team, check_gather);
}

static void segments_have_their_stretch(void **state)
{
    (void)state;
    const Segment segments[] = {
        {0, 7, 3, 4, CLUSTER_MIN}, {7, 14, 3, 4, CLUSTER_MAX}, {14, 22, 4, 3, CLUSTER_BOTH}};
    const double expected[] = {0, 1, 3, 7, 11, 13, 14, 15, 18, 21, 22};
    double faces[sizeof expected / sizeof *expected];
    axis_plan_faces(&(AxisPlan){3, segments, false}, faces);
    for (size_t i = 0; i < sizeof faces / sizeof *faces; i++)
        assert_true(fabs(faces[i] - expected[i]) < 1e-14);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(halos_fill_faces_and_corners),
        cmocka_unit_test(an_overlapped_sweep_covers_the_volume_once),
        cmocka_unit_test(extremes_are_found_and_located),
        cmocka_unit_test(a_field_moves_to_fewer_ranks_and_back),
        cmocka_unit_test(segments_have_their_stretch),
    };
    return cmocka_run_group_tests(tests, world_open, world_close);
}
