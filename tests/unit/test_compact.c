/* The test of Chizhova and Laeva: unit speed on [0, 2] at a Courant number of 0.2, to t = 1. The
 * expected errors at the nodes are those of an independent script. */
#include "transport/compact.h"

#include "world.h"

#include <math.h>

typedef struct {
    double (*value)(double x);
    double (*primitive)(double x);
    bool rms; /* else the maximum */
    double within;
} Profile;

static double minus_cosine(double x)
{
    return -cos(x);
}

static double step_value(double x)
{
    return fabs(x - 0.5) <= 0.25 + 1e-12;
}

static double step_primitive(double x)
{
    return confined(x, 0.25, 0.75);
}

static const Profile SINE = {sin, minus_cosine, false, 0.03};
static const Profile STEP = {step_value, step_primitive, true, 0.15};

typedef struct {
    const Profile *profile;
    Arena arena;
    Grid grid;
    double *speed;
    Carrier carrier;
    Equation equation;
    Compact *scheme;
} Pipe;

static void move_to(void *owner, double time)
{
    Pipe *pipe = owner;
    edge_set_value(&pipe->equation.edges[0], 0, 0, pipe->profile->value(-time));
}

static void build(Pipe *pipe, const AdvectionScheme *scheme, int cells, const Team *team)
{
    Error error = {0};
    const Segment segment = {.from = 0, .to = 2, .cells = cells, .stretch = 1};
    const GridPlan plan = {.dimensions = 1, .axes = {{1, &segment, false}}};
    assert_true(grid_create(&pipe->grid, &plan, team, (int[AXES]){0}, &pipe->arena, &error));
    pipe->speed = block_field(&pipe->grid.block, &pipe->arena);
    for (int i = 0; i <= cells; i++)
        pipe->speed[i] = 1;
    pipe->carrier = (Carrier){.cells = &pipe->grid, .velocity = {&pipe->speed}};
    pipe->equation = (Equation){.grid = &pipe->grid, .capacity = 1};
    equation_create(&pipe->equation, &pipe->arena);
    const Advected field = {.equation = &pipe->equation,
                            .carrier = &pipe->carrier,
                            .prefix = "",
                            .move_to = move_to,
                            .owner = pipe};
    pipe->scheme = scheme->create(&field, &(State){.arena = &pipe->arena}, &pipe->arena, &error);
    assert_non_null(pipe->scheme);
}

/* A cell starts from the mean of its nodes for CABARET, and from its exact mean for the other. */
static void start(Pipe *pipe)
{
    const Profile *profile = pipe->profile;
    const double *x = pipe->grid.axis[0].face;
    double *means = pipe->scheme->points[0], *nodes = pipe->scheme->points[1];
    const int cells = pipe->grid.block.n[0];
    for (int i = 0; i <= cells; i++)
        nodes[i] = profile->value(x[i]);
    for (int i = 0; i < cells; i++) {
        double exact =
            (profile->primitive(x[i + 1]) - profile->primitive(x[i])) / (x[i + 1] - x[i]);
        means[i] = pipe->scheme->cabaret ? (nodes[i] + nodes[i + 1]) / 2 : exact;
        pipe->equation.values[i] = means[i];
    }
    compact_fold(pipe->scheme);
}

static double error_at_nodes(const AdvectionScheme *scheme, const Profile *profile, int cells,
                             const Team *team)
{
    Pipe pipe = {.profile = profile};
    build(&pipe, scheme, cells, team);
    start(&pipe);
    const int steps = 5 * cells / 2;
    for (int n = 0; n < steps; n++)
        scheme->advance(pipe.scheme, (double)n / steps, 1.0 / steps, (n + 1.0) / steps);
    compact_unfold(pipe.scheme);
    double largest = 0, squares = 0;
    for (int i = 0; i <= cells; i++) {
        double error = pipe.scheme->points[1][i] - profile->value(pipe.grid.axis[0].face[i] - 1);
        largest = greater(largest, fabs(error));
        squares += error * error;
    }
    arena_free(&pipe.arena);
    return profile->rms ? sqrt(squares / (cells + 1)) : largest;
}

static void check(const AdvectionScheme *scheme, const Profile *profile, double coarse, double fine,
                  const Team *team)
{
    const double errors[] = {error_at_nodes(scheme, profile, 100, team),
                             error_at_nodes(scheme, profile, 200, team)};
    print_message("100 and 200 cells: %.4g and %.4g\n", errors[0], errors[1]);
    assert_true(fabs(errors[0] / coarse - 1) <= profile->within);
    assert_true(fabs(errors[1] / fine - 1) <= profile->within);
}

static void cabaret_carries_a_sine(void **team)
{
    check(&cabaret_scheme, &SINE, 2.26e-5, 5.66e-6, *team);
}

static void bicompact_carries_a_sine(void **team)
{
    check(&bicompact_scheme, &SINE, 1.00e-7, 1.25e-8, *team);
}

static void cabaret_carries_a_step(void **team)
{
    check(&cabaret_scheme, &STEP, 0.083, 0.067, *team);
}

static void bicompact_carries_a_step(void **team)
{
    check(&bicompact_scheme, &STEP, 0.068, 0.059, *team);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cabaret_carries_a_sine),
        cmocka_unit_test(bicompact_carries_a_sine),
        cmocka_unit_test(cabaret_carries_a_step),
        cmocka_unit_test(bicompact_carries_a_step),
    };
    return cmocka_run_group_tests(tests, world_open, world_close);
}
