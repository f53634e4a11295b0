#include "base/formula.h"
#include "physics/sampling/probe.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>

#include <cmocka.h>

enum { GRIDS = 1 + AXES };

/* A field is a product of one function of each coordinate. */
typedef double Factor(double position, int axis, bool differentiated);

typedef struct {
    Arena arena;
    Grid grids[GRIDS]; /* the cells, then the staggered ones */
    Factor *factor;
} Scene;

static double straight(double position, int axis, bool differentiated)
{
    return differentiated ? 1 + axis : 0.5 + (1 + axis) * position;
}

/* Without curvature at the ends, where a derivative is a difference over half a cell. */
static double wavy(double position, int axis, bool differentiated)
{
    (void)axis;
    return differentiated ? M_PI * cos(M_PI * position) : 2 + sin(M_PI * position);
}

static void build(Scene *scene, const Team *team, const int cells[AXES], bool periodic)
{
    Segment segments[AXES];
    GridPlan plan = {.dimensions = AXES};
    for (int a = 0; a < AXES; a++) {
        segments[a] = (Segment){0, 1, cells[a], 3, periodic ? CLUSTER_BOTH : (Cluster)a};
        plan.axes[a] = (AxisPlan){1, &segments[a], periodic};
    }
    Error error = {0};
    assert_true(grid_create(scene->grids, &plan, team, (int[AXES]){0}, &scene->arena, &error));
    for (int a = 0; a < AXES; a++)
        assert_true(grid_stagger(&scene->grids[1 + a], scene->grids, a, &scene->arena, &error));
}

static double exact(const Scene *scene, const Lattice *lattice, const int cell[AXES],
                    int derivative)
{
    double value = 1;
    for (int a = 0; a < AXES; a++)
        value *= scene->factor(lattice_position(lattice, a, cell[a]), a, a == derivative);
    return value;
}

/* NaN wherever a view promises nothing. */
static FieldView make_field(Scene *scene, const Grid *grid)
{
    const Block *block = &grid->block;
    double *values = block_field(block, &scene->arena);
    for (size_t n = 0; n < block->size; n++)
        (values - block->origin)[n] = NAN;
    Lattice nodes = lattice_of_nodes(grid);
    Box box = nodes.box;
    for (int a = 0; a < AXES; a++) {
        box.low[a] -= block_touches(block, side_of(a, false)) ? a != grid->stagger : GHOSTS;
        box.high[a] += block_touches(block, side_of(a, true)) ? a != grid->stagger : GHOSTS;
    }
    for (int k = box.low[2]; k < box.high[2]; k++)
        for (int j = box.low[1]; j < box.high[1]; j++)
            for (int i = box.low[0]; i < box.high[0]; i++)
                values[block_index(block, i, j, k)] =
                    exact(scene, &nodes, (int[AXES]){i, j, k}, NO_DERIVATIVE);
    return (FieldView){.grid = grid, .values = values};
}

typedef struct {
    const Scene *scene;
    Probe probe;
} Comparison;

static void compare_row(const void *context, const Row *row)
{
    const Comparison *comparison = context;
    const Probe *probe = &comparison->probe;
    double buffer[ROW_MAX];
    const double *values = probe_row(probe, row, buffer);
    for (int i = 0; i < row->n; i++) {
        const int cell[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        double miss = values[i] - exact(comparison->scene, probe->lattice, cell, probe->derivative);
        tally_peak(row->tallies, &(double){fabs(miss)}, 1);
    }
}

static void compare(Scene *scene, FieldView view, Lattice lattice, Tally *worst)
{
    for (int derivative = NO_DERIVATIVE; derivative < AXES; derivative++) {
        Comparison comparison = {.scene = scene};
        probe_create(&comparison.probe, &lattice, derivative, &scene->arena);
        probe_attach(&comparison.probe, view);
        sweep_box_tallied(&lattice.grid->block, lattice.box, compare_row, &comparison, worst, 1);
    }
}

static void compare_on_grid(Scene *scene, FieldView view, const Grid *grid, Tally *worst)
{
    Lattice whole = lattice_of_nodes(grid);
    for (int a = 0; a < AXES && grid->stagger == CELL_CENTRED; a++)
        lattice_reach_boundaries(&whole, a);
    compare(scene, view, whole, worst);
    for (int side = 0; side < SIDES; side++)
        compare(scene, view, lattice_of_side(grid, side), worst);
    for (int a = 0; a < AXES; a++)
        for (int n = 0; n <= 10; n++) {
            Lattice plane = lattice_of_nodes(grid);
            lattice_fix(&plane, a, n / 10.0);
            compare(scene, view, plane, worst);
        }
}

/* Of values and derivatives, from every grid to every kind of lattice on every grid. */
static double worst_error(const Team *team, const int cells[AXES], bool periodic, Factor *factor)
{
    Scene scene = {.factor = factor};
    build(&scene, team, cells, periodic);
    Tally worst = tally_empty();
    for (int from = 0; from < GRIDS; from++) {
        FieldView view = make_field(&scene, &scene.grids[from]);
        for (int to = 0; to < GRIDS; to++)
            compare_on_grid(&scene, view, &scene.grids[to], &worst);
    }
    team_merge(team, &worst, 1);
    arena_free(&scene.arena);
    return worst.peak;
}

static void trilinear_fields_are_exact(void **state)
{
    const int shapes[][AXES] = {{5, 4, 3}, {1, 4, 5}, {9, 1, 2}, {2, 8, 1}};
    for (size_t s = 0; s < sizeof shapes / sizeof *shapes; s++) {
        assert_true(worst_error(*state, shapes[s], false, straight) < 1e-12);
        assert_true(worst_error(*state, shapes[s], true, straight) < 1e-12);
    }
}

static void smooth_fields_are_second_order(void **state)
{
    double coarse = worst_error(*state, (int[AXES]){16, 16, 16}, false, wavy);
    double fine = worst_error(*state, (int[AXES]){32, 32, 32}, false, wavy);
    assert_true(log2(coarse / fine) >= 1.9);
}

int main(int count, char **arguments)
{
    MPI_Init(&count, &arguments);
    Team team;
    team_create(&team, MPI_COMM_WORLD);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_prestate(trilinear_fields_are_exact, &team),
        cmocka_unit_test_prestate(smooth_fields_are_second_order, &team),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    team_destroy(&team);
    MPI_Finalize();
    return failures;
}
