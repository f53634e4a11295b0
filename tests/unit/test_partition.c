/* How cells are shared among ranks. A team is only a rank and a size here. */
#include "grid/partition.h"
#include "world.h"

#include <string.h>

static bool partition(Block *block, const Team *team, const int64_t cells[AXES], const int *wanted,
                      Error *error)
{
    *block = (Block){.team = team, .dimensions = AXES, .cells = {cells[0], cells[1], cells[2]}};
    return partition_block(block, wanted, error);
}

static void every_cell_has_one_owner(void **state)
{
    (void)state;
    enum { X = 29, Y = 14, Z = 5 };
    for (int size = 1; size <= 14; size++) {
        int owners[Z][Y][X] = {0};
        for (Team team = {.size = size}; team.rank < size; team.rank++) {
            Block block;
            assert_true(partition(&block, &team, (int64_t[]){X, Y, Z}, NULL, &(Error){0}));
            assert_int_equal(block_neighbour(&block, (int[]){0, 0, 0}), team.rank);
            for (int a = 0; a < AXES; a++)
                assert_in_range(block.n[a] - block.cells[a] / block.ranks[a], 0, 1);
            FOR_CELLS (c, block_box(&block))
                owners[block.first[2] + c[2]][block.first[1] + c[1]][block.first[0] + c[0]]++;
        }
        FOR_CELLS (c, ((Box){{0}, {X, Y, Z}}))
            assert_int_equal(owners[c[2]][c[1]][c[0]], 1);
    }
}

static void the_least_halo_area_is_chosen(void **state)
{
    (void)state;
    Block block;
    const Team team = {.size = 8};
    assert_true(partition(&block, &team, (int64_t[]){64, 64, 64}, NULL, &(Error){0}));
    assert_memory_equal(block.ranks, ((int[]){2, 2, 2}), sizeof block.ranks);
    assert_true(partition(&block, &team, (int64_t[]){16, 1024, 16}, NULL, &(Error){0}));
    assert_memory_equal(block.ranks, ((int[]){1, 8, 1}), sizeof block.ranks);
}

static void global_indices_pass_32_bits(void **state)
{
    (void)state;
    Block block;
    const int64_t cells[AXES] = {INT64_C(10000000000), 1, 1};
    assert_true(partition(&block, &(Team){.rank = 99, .size = 100}, cells, NULL, &(Error){0}));
    assert_true(block.first[0] == INT64_C(9900000000) && block.n[0] == 100000000);
    assert_false(partition(&block, &(Team){.size = 2}, cells, NULL, &(Error){0}));
}

static void assert_refused(int size, const int *wanted, const char *advice)
{
    Block block;
    Error error = {0};
    assert_false(partition(&block, &(Team){.size = size}, (int64_t[]){6, 5, 1}, wanted, &error));
    assert_int_equal(error.status, STATUS_BAD_INPUT);
    assert_non_null(strstr(error.message, advice));
}

static void a_refusal_names_what_would_work(void **state)
{
    (void)state;
    assert_refused(7, NULL, "use 6 ranks (3x2x1)");
    assert_refused(3, (int[]){1, 3, 1}, "use 3x1x1");
    assert_refused(3, (int[]){2, 2, 1}, "the job has 3");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_cell_has_one_owner),
        cmocka_unit_test(the_least_halo_area_is_chosen),
        cmocka_unit_test(global_indices_pass_32_bits),
        cmocka_unit_test(a_refusal_names_what_would_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
