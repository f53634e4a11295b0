#include "buran/buran.h"
#include "io/files.h"
#include "run/run.h"
#include "world.h"

#include <ftw.h>
#include <math.h>
#include <string.h>

#define SQUARE "grid: {x: {to: 1, cells: 10, stretch: 2}, y: {to: 1, cells: 8}}\n"
#define MONITORS "monitors: {hot: {max: T}, usual: {mean: T, statistic: mean}}\n"
#define FLUID "materials: {air: {viscosity: 0.02, conductivity: 0.03, expansion: 1}}\n"
#define CAVITY                                                                                     \
    SQUARE FLUID "flow: {gravity: [0, -1]}\nheat: {initial: 1 - x}\n"                              \
                 "scalars: {C: {initial: y, diffusivity: 0.01}}\n"                                 \
                 "boundaries: {x_min: {T: 1}, x_max: {T: 0}}\n"

/* Its explicit steps are put off, and taken together. */
static const char plate[] = SQUARE "materials: {m: {conductivity: 0.01}}\nheat: {initial: x*y}\n"
                                   "time: {end: 1, step: 0.02, scheme: explicit}\n"
                                   "monitors: {hot: {max: T}}\n"
                                   "output: {every: 0.5, monitors_every: 20}\n";
static const char cavity[] = CAVITY "time: {end: 0.4, step: 0.05}\n" MONITORS;
static const char steady_cavity[] =
    CAVITY "time: steady\nsolver: {tolerance: 1e-4}\nmonitors: {hot: {max: T}}\n";
static const char wax[] = SQUARE
    "materials: {m: {conductivity: 0.1, melting: {solidus: 0.5, liquidus: 0.5, latent_heat: 2}}}\n"
    "heat: {initial: 0}\nboundaries: {x_min: {T: 1}}\ntime: {end: 0.4, step: 0.05}\n" MONITORS;
static const char obstacle[] =
    SQUARE FLUID "regions: {rod: {material: none, sphere: {center: [0.4, 0.5], radius: 0.2}}}\n"
                 "flow:\nheat: {initial: x}\n"
                 "boundaries: {x_min: {velocity: [1, 0], T: 0}, x_max: {pressure: 5}}\n"
                 "time: {end: 0.1}\n" MONITORS;

#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})

enum { MOST_NODES = 128 };

typedef struct {
    Team team;
    char folder[32];
} Fixture;

static Path path_in(const Fixture *fixture, const char *name)
{
    return path_join(fixture->folder, name);
}

static Path write_case(const Fixture *fixture, const char *text)
{
    const Path path = path_in(fixture, "case.yaml");
    MPI_Barrier(fixture->team.comm);
    FILE *file = fixture->team.rank == 0 ? fopen(path.text, "w") : NULL;
    if (file) {
        fputs(text, file);
        fclose(file);
    }
    MPI_Barrier(fixture->team.comm);
    return path;
}

#define EXPECT(simulation, call, status, words)                                                    \
    do {                                                                                           \
        const BuranStatus found = call;                                                            \
        if (found != (status) || !strstr(buran_message(simulation), words))                        \
            fail_msg("status %d: %s", found, buran_message(simulation));                           \
    } while (0)
#define DO(simulation, call) EXPECT(simulation, call, BURAN_OK, "")

static BuranSimulation *create(MPI_Comm comm, const char *const *overrides)
{
    BuranSimulation *simulation = NULL;
    assert_int_equal(buran_create(comm, &simulation), BURAN_OK);
    DO(simulation, buran_set_log(simulation, NULL, NULL));
    for (; overrides && *overrides; overrides++)
        DO(simulation, buran_set(simulation, *overrides));
    return simulation;
}

static BuranSimulation *start(const Fixture *fixture, BuranSimulation *simulation, const char *text,
                              const char *folder, BuranStartMode mode)
{
    DO(simulation, buran_load(simulation, write_case(fixture, text).text));
    DO(simulation, buran_start(simulation, path_in(fixture, folder).text, mode));
    return simulation;
}

static BuranSimulation *open_case(const Fixture *fixture, const char *text,
                                  const char *const *overrides)
{
    return start(fixture, create(MPI_COMM_WORLD, overrides), text, "library", BURAN_OVERWRITE);
}

static void finish(BuranSimulation *simulation)
{
    DO(simulation, buran_advance(simulation, INFINITY));
    assert_true(buran_has_ended(simulation));
    buran_destroy(simulation);
}

/* What `buran run` does, on one rank. */
static void run_program(const Fixture *fixture, const char *text, const char *const *overrides)
{
    const Path path = write_case(fixture, text), folder = path_in(fixture, "program");
    Team team;
    if (!world_subset(&fixture->team, 1, &team))
        return;
    int count = 0;
    while (overrides && overrides[count])
        count++;
    Error error = {0};
    Case *spec = case_load(&team, path.text, overrides, count, &error);
    const RunOptions options = {
        .subcommand = "run", .folder = folder.text, .overwrite = true, .max_steps = NO_STEP_LIMIT};
    if (!spec || run_case(spec, &team, &options, &(Console){0}, NULL, &error) != STATUS_OK)
        fail_msg("%s", error.message);
    case_free(spec);
    team_destroy(&team);
}

static const char *result(const Fixture *fixture, const char *folder, const char *name,
                          Arena *arena)
{
    const char *text = file_read(path_join(path_in(fixture, folder).text, name).text, arena);
    assert_non_null(text);
    return text;
}

static void expect_same_results(const Fixture *fixture, const char *one, const char *other)
{
    Arena arena = {0};
    MPI_Barrier(fixture->team.comm);
    const char *key = "\"checksum\": \"";
    assert_memory_equal(strstr(result(fixture, one, "summary.json", &arena), key),
                        strstr(result(fixture, other, "summary.json", &arena), key),
                        strlen(key) + 16);
    for (const char *const *name = LIST("monitors.csv", "residuals.csv", "fields.xdmf"); *name;
         name++)
        assert_string_equal(result(fixture, one, *name, &arena),
                            result(fixture, other, *name, &arena));
    MPI_Barrier(fixture->team.comm);
    arena_free(&arena);
}

typedef struct {
    BuranBox box;
    double values[MOST_NODES];
} Field;

static Field read_field(BuranSimulation *simulation, const char *name)
{
    Field field;
    DO(simulation, buran_box(simulation, name, &field.box));
    assert_in_range(field.box.size, 1, MOST_NODES);
    DO(simulation, buran_read(simulation, name, field.values, field.box.size));
    return field;
}

static double position(const BuranBox *box, size_t node, int axis)
{
    const size_t row = (size_t)box->count[0];
    return box->coordinate[axis][axis == 0 ? node % row : node / row];
}

/* Makes it kept*value + level + slope*x. */
static void amend(BuranSimulation *simulation, const char *name, double kept, double level,
                  double slope)
{
    Field field = read_field(simulation, name);
    for (size_t n = 0; n < field.box.size; n++)
        field.values[n] = kept * field.values[n] + level + slope * position(&field.box, n, 0);
    DO(simulation, buran_write(simulation, name, field.values, field.box.size));
}

static void expect_uniform(BuranSimulation *simulation, const char *name, double value,
                           double within)
{
    const Field field = read_field(simulation, name);
    for (size_t n = 0; n < field.box.size; n++)
        if (!(fabs(field.values[n] - value) <= within))
            fail_msg("%s is %.17g, not %.17g", name, field.values[n], value);
}

static double monitor(BuranSimulation *simulation, const char *name)
{
    double value = NAN;
    DO(simulation, buran_monitor(simulation, name, &value));
    return value;
}

/* Looking, and writing back what was read, leave no trace. */
static void stepping_gives_the_results_of_the_program(void **state)
{
    const Fixture *fixture = *state;
    for (const char *const *text = LIST(plate, cavity, steady_cavity, wax, obstacle); *text;
         text++) {
        run_program(fixture, *text, NULL);
        BuranSimulation *simulation = open_case(fixture, *text, NULL);
        for (int64_t step = 0; !buran_has_ended(simulation); step++) {
            assert_int_equal(buran_step_count(simulation), step);
            if (step % 3 == 1) {
                amend(simulation, "T", 1, 0, 0);
                amend(simulation, *text == obstacle ? "p" : "T", 1, 0, 0);
                assert_true(isfinite(monitor(simulation, "hot")));
            }
            DO(simulation, buran_step(simulation));
        }
        buran_destroy(simulation);
        expect_same_results(fixture, "library", "program");
    }
}

static void advancing_keeps_steps_that_fall_on_the_time(void **state)
{
    const Fixture *fixture = *state;
    run_program(fixture, plate, NULL);
    BuranSimulation *simulation = open_case(fixture, plate, NULL);
    double time = 0;
    while (!buran_has_ended(simulation)) {
        DO(simulation, buran_advance(simulation, time += 0.1));
        assert_true(fabs(buran_time(simulation) - time) < 1e-14);
    }
    EXPECT(simulation, buran_step(simulation), BURAN_BAD_INPUT, "has finished");
    buran_destroy(simulation);
    expect_same_results(fixture, "library", "program");

    simulation = open_case(fixture, plate, NULL);
    DO(simulation, buran_advance(simulation, 0.05));
    DO(simulation, buran_advance(simulation, 0.01));
    assert_true(buran_time(simulation) == 0.05);
    assert_int_equal(buran_step_count(simulation), 3);
    finish(simulation);
}

static void boxes_tile_the_domain(void **state)
{
    const Fixture *fixture = *state;
    BuranSimulation *simulation = create(MPI_COMM_WORLD, LIST("flow.initial=[x*(1 - x), 0]"));
    DO(simulation, buran_set_ranks(simulation, 1, fixture->team.size, 1));
    start(fixture, simulation, cavity, "library", BURAN_OVERWRITE);
    const Field u = read_field(simulation, "u"), T = read_field(simulation, "T");
    assert_true(u.box.total[0] == 11 && u.box.count[0] == 11 && T.box.total[0] == 10);
    assert_int_equal(T.box.first[1], 8 / fixture->team.size * fixture->team.rank);
    double volume = 0;
    for (size_t n = 0; n < u.box.size; n++) {
        const double x = position(&u.box, n, 0);
        assert_true(fabs(u.values[n] - x * (1 - x)) < 1e-15);
        volume += u.box.measure[0][n % 11] * u.box.measure[1][n / 11] * u.box.measure[2][0];
    }
    assert_true(fabs(volume * fixture->team.size - 1) < 1e-14);
    for (size_t n = 0; n < T.box.size; n++)
        assert_true(T.values[n] == 1 - position(&T.box, n, 0));
    expect_uniform(simulation, "open_fraction", 1, 0);
    expect_uniform(simulation, "viscosity", 0.02, 0);
    buran_destroy(simulation);
}

static void initial_fields_can_be_written(void **state)
{
    const Fixture *fixture = *state;
    const char *scheme = "scalars.C.convection=cabaret";
    run_program(fixture, cavity,
                LIST("heat.initial=2*x", "flow.initial=[0, x]", "scalars.C.initial=x", scheme));
    BuranSimulation *simulation = open_case(fixture, cavity, LIST(scheme));
    amend(simulation, "T", 0, 0, 2);
    amend(simulation, "v", 0, 0, 1);
    amend(simulation, "C", 0, 0, 1);
    finish(simulation);
    expect_same_results(fixture, "library", "program");
}

/* A level in an insulated box must stay, whatever the steps before it were doing. */
static void writing_leaves_no_history(void **state)
{
    const Fixture *fixture = *state;
    for (const char *const *scheme = LIST("time.scheme=explicit", "time.scheme=implicit"); *scheme;
         scheme++) {
        BuranSimulation *simulation = open_case(fixture, plate, LIST(*scheme));
        const Field level = read_field(simulation, "open_fraction");
        DO(simulation, buran_advance(simulation, 0.22));
        DO(simulation, buran_write(simulation, "T", level.values, level.box.size));
        assert_true(monitor(simulation, "hot") == 1);
        DO(simulation, buran_advance(simulation, 0.3));
        expect_uniform(simulation, "T", 1, 1e-13);
        buran_destroy(simulation);
    }
    BuranSimulation *simulation = open_case(fixture, wax, NULL);
    DO(simulation, buran_advance(simulation, 0.1));
    amend(simulation, "T", 0, 1, 0);
    DO(simulation, buran_advance(simulation, 0.2));
    expect_uniform(simulation, "T", 1, 1e-12);
    expect_uniform(simulation, "enthalpy", 3, 1e-12);
    expect_uniform(simulation, "liquid_fraction", 1, 0);
    buran_destroy(simulation);
}

static double balance_of_heat(const Fixture *fixture, const char *key)
{
    Arena arena = {0};
    MPI_Barrier(fixture->team.comm);
    const char *heat = strstr(result(fixture, "library", "summary.json", &arena), "\"heat\"");
    const double value = strtod(strchr(strstr(heat, key), ':') + 1, NULL);
    MPI_Barrier(fixture->team.comm);
    arena_free(&arena);
    return value;
}

static void a_written_change_counts_as_a_source(void **state)
{
    const Fixture *fixture = *state;
    for (const char *const *scheme = LIST("time.scheme=explicit", "time.scheme=implicit"); *scheme;
         scheme++) {
        BuranSimulation *simulation = open_case(fixture, plate, LIST(*scheme));
        amend(simulation, "T", 1, 5, 0);
        DO(simulation, buran_advance(simulation, 0.22));
        amend(simulation, "T", 1, 2, 0);
        finish(simulation);
        assert_true(fabs(balance_of_heat(fixture, "sources") - 2) < 1e-12);
        assert_true(fabs(balance_of_heat(fixture, "stored") - 2) < 1e-6);
    }
}

/* u = x is a gradient, so in a closed box nothing is left of it, and it stirs nothing. */
static void a_written_velocity_is_projected(void **state)
{
    BuranSimulation *simulation =
        open_case(*state, cavity, LIST("flow.gravity=[0, 0]", "scalars.C.initial=1"));
    DO(simulation, buran_step(simulation));
    amend(simulation, "u", 0, 0, 1);
    DO(simulation, buran_step(simulation));
    expect_uniform(simulation, "u", 0, 1e-7);
    expect_uniform(simulation, "p", 0, 1e-6);
    expect_uniform(simulation, "C", 1, 1e-8);
    buran_destroy(simulation);
}

static void disturb(BuranSimulation *simulation, const char *text)
{
    DO(simulation, buran_step(simulation));
    DO(simulation, buran_step(simulation));
    amend(simulation, "T", 0.5, 0.3, 0.1);
    if (text != plate && text != wax) {
        amend(simulation, "v", 1, 0, 0.1);
        amend(simulation, "p", 1, 0, 0.1);
    }
}

static void written_fields_survive_a_resume_on_other_ranks(void **state)
{
    const Fixture *fixture = *state;
    for (const char *const *text = LIST(plate, cavity, steady_cavity, wax, obstacle); *text;
         text++) {
        BuranSimulation *simulation = open_case(fixture, *text, NULL);
        disturb(simulation, *text);
        finish(simulation);

        simulation = start(fixture, create(MPI_COMM_WORLD, NULL), *text, "cut", BURAN_OVERWRITE);
        disturb(simulation, *text);
        DO(simulation, buran_checkpoint(simulation));
        DO(simulation, buran_step(simulation));
        buran_destroy(simulation);

        if (fixture->team.rank == 0) {
            simulation = create(MPI_COMM_SELF, NULL);
            DO(simulation, buran_load(simulation, path_in(fixture, "case.yaml").text));
            DO(simulation, buran_start(simulation, path_in(fixture, "cut").text, BURAN_RESUME));
            assert_int_equal(buran_step_count(simulation), 2);
            finish(simulation);
        }
        expect_same_results(fixture, "library", "cut");
    }
}

/* a*b - c*c */
static int of_three(const BuranRow *row, void *context)
{
    (void)context;
    const double *const *in = row->inputs;
    for (int n = 0; n < row->count; n++)
        row->source[n] = in[0][n] * in[1][n] - in[2][n] * in[2][n];
    return 0;
}

/* With such sources the automatic step takes a thousand steps to the end. */
#define EARLY_END "stop={when: t > 1e-4}"

static BuranSimulation *create_with_sources(const char *time)
{
    BuranSimulation *simulation = create(
        MPI_COMM_WORLD, LIST("heat.source=y", time, strstr(time, "step") ? NULL : EARLY_END));
    const char *const sources[][2] = {{"T", "x t T"}, {"C", "y, dT_dx, C"}, {"v", "x T v"}};
    for (size_t n = 0; n < sizeof sources / sizeof *sources; n++)
        DO(simulation, buran_add_source(simulation, sources[n][0], sources[n][1], BURAN_OF_INPUTS,
                                        of_three, NULL));
    return simulation;
}

static void a_function_gives_the_bits_of_the_like_formula(void **state)
{
    const Fixture *fixture = *state;
    for (const char *const *time =
             LIST("time={end: 0.2, step: 0.05}", "time={end: 0.2, step: 0.1, scheme: implicit}",
                  "time={end: 0.05}");
         *time; time++) {
        run_program(fixture, cavity,
                    LIST("heat.source=y + (x*t - T*T)", "scalars.C.source=y*dT_dx - C*C",
                         "flow.force=[0, x*T - v*v]", *time,
                         strstr(*time, "step") ? NULL : EARLY_END));
        BuranSimulation *simulation =
            start(fixture, create_with_sources(*time), cavity, "library", BURAN_OVERWRITE);
        DO(simulation, buran_step(simulation));
        DO(simulation, buran_checkpoint(simulation));
        buran_destroy(simulation);
        finish(start(fixture, create_with_sources(*time), cavity, "library", BURAN_RESUME));
        expect_same_results(fixture, "library", "program");
    }
}

typedef struct {
    Field field;
    int failure;
} Data;

static int of_data(const BuranRow *row, void *context)
{
    const Data *data = context;
    if (row->offset + (size_t)row->count > data->field.box.size)
        return -1;
    memcpy(row->source, data->field.values + row->offset, (size_t)row->count * sizeof(double));
    return data->failure;
}

static void set_data(Data *data, double level, double slope)
{
    const BuranBox *box = &data->field.box;
    for (size_t n = 0; n < box->size; n++)
        data->field.values[n] = level + slope * position(box, n, 0) * position(box, n, 1);
}

static BuranSimulation *open_with_data(const Fixture *fixture, const char *text,
                                       const char *const *overrides, const char *field, Data *data)
{
    BuranSimulation *simulation = create(MPI_COMM_WORLD, overrides);
    *data = (Data){0};
    DO(simulation, buran_add_source(simulation, field, "", BURAN_OF_DATA, of_data, data));
    DO(simulation, buran_load(simulation, write_case(fixture, text).text));
    DO(simulation, buran_box(simulation, field, &data->field.box));
    set_data(data, 0, 1);
    DO(simulation, buran_start(simulation, path_in(fixture, "library").text, BURAN_OVERWRITE));
    return simulation;
}

static void data_is_read_at_the_nodes_and_afresh(void **state)
{
    const Fixture *fixture = *state;
    Data data;
    run_program(fixture, obstacle, LIST("flow.force=[x*y, 0]", "time.step=0.02"));
    finish(open_with_data(fixture, obstacle, LIST("time.step=0.02"), "u", &data));
    expect_same_results(fixture, "library", "program");

    BuranSimulation *simulation =
        open_with_data(fixture, plate, LIST("heat.initial=0"), "T", &data);
    for (int n = 1; n <= 4; n++) {
        set_data(&data, n, 0);
        DO(simulation, buran_advance(simulation, 0.1 * n));
    }
    expect_uniform(simulation, "T", 0.1 * (1 + 2 + 3 + 4), 1e-13);
    buran_destroy(simulation);
}

static void a_converged_case_follows_its_data(void **state)
{
    Data data;
    BuranSimulation *simulation = open_with_data(
        *state, plate, LIST("time=steady", "output={}", "heat.source=-2*T"), "T", &data);
    for (int n = 1; n <= 3; n++) {
        set_data(&data, n, 0);
        DO(simulation, buran_advance(simulation, INFINITY));
        assert_true(buran_has_ended(simulation));
        expect_uniform(simulation, "T", n / 2.0, 1e-7);
    }
    EXPECT(simulation, buran_advance(simulation, 1), BURAN_BAD_INPUT, "has no time");
    buran_destroy(simulation);
}

static void one_rank_s_fault_reaches_all_and_spares_the_checkpoint(void **state)
{
    const Fixture *fixture = *state;
    const bool last = fixture->team.rank == fixture->team.size - 1;
    const char *const texts[] = {plate, cavity, steady_cavity, wax, obstacle, plate};
    for (size_t n = 0; n < sizeof texts / sizeof *texts; n++) {
        const char *text = texts[n];
        const bool refuses = n % 2;
        Data data;
        BuranSimulation *simulation =
            open_with_data(fixture, text, LIST("checkpoint={steps: 1}", "output=none"),
                           text == obstacle ? "u" : "T", &data);
        DO(simulation, buran_step(simulation));
        DO(simulation, buran_checkpoint(simulation));
        data.failure = last && refuses ? 7 : 0;
        if (last && !refuses)
            data.field.values[data.field.box.size - 2] = NAN;
        if (refuses)
            EXPECT(simulation, buran_step(simulation), BURAN_FAILED, "returned 7 on rank");
        else
            EXPECT(simulation, buran_step(simulation), BURAN_DIVERGED, "not a finite number at");
        assert_true(buran_has_ended(simulation));
        EXPECT(simulation, buran_checkpoint(simulation), BURAN_BAD_INPUT, "has failed");
        buran_destroy(simulation);

        simulation = start(fixture, create(MPI_COMM_WORLD, NULL), text, "library", BURAN_RESUME);
        assert_int_equal(buran_step_count(simulation), 1);
        buran_destroy(simulation);
    }
}

static int fail_late(const BuranRow *row, void *context)
{
    of_three(row, NULL);
    return *(const bool *)context;
}

/* The automatic step looks ahead at the function, and ranks must still take the same one. */
static void a_fault_in_looking_ahead_hangs_nothing(void **state)
{
    const Fixture *fixture = *state;
    bool failing = false;
    BuranSimulation *simulation = create(MPI_COMM_WORLD, LIST("time={end: 1}"));
    DO(simulation,
       buran_add_source(simulation, "T", "x t t", BURAN_OF_INPUTS, fail_late, &failing));
    start(fixture, simulation, plate, "library", BURAN_OVERWRITE);
    DO(simulation, buran_advance(simulation, 0.3));
    failing = fixture->team.rank == 0;
    EXPECT(simulation, buran_advance(simulation, 1), BURAN_FAILED, "returned 1 on rank 0");
    buran_destroy(simulation);
}

static void simulations_run_side_by_side(void **state)
{
    const Fixture *fixture = *state;
    run_program(fixture, cavity, NULL);
    const int half = fixture->team.rank % 2;
    MPI_Comm comm;
    MPI_Comm_split(MPI_COMM_WORLD, half, 0, &comm);
    BuranSimulation *all[] = {
        start(fixture, create(comm, NULL), cavity, half ? "odd" : "even", BURAN_NEW),
        start(fixture, create(MPI_COMM_WORLD, NULL), cavity, "first", BURAN_NEW),
        start(fixture, create(MPI_COMM_WORLD, NULL), cavity, "second", BURAN_NEW)};
    MPI_Comm_free(&comm);
    while (!buran_has_ended(all[0]))
        for (int n = 0; n < 3; n++)
            DO(all[n], buran_step(all[n]));
    for (int n = 0; n < 3; n++)
        buran_destroy(all[n]);
    for (const char *const *folder = LIST(half ? "odd" : "even", "first", "second"); *folder;
         folder++)
        expect_same_results(fixture, *folder, "program");
}

static void a_refused_call_changes_nothing(void **state)
{
    const Fixture *fixture = *state;
    const bool last = fixture->team.rank == fixture->team.size - 1;
    const BuranStatus bad = BURAN_BAD_INPUT;
    run_program(fixture, cavity, NULL);
    BuranSimulation *one = create(MPI_COMM_WORLD, NULL);
    EXPECT(one, buran_step(one), bad, "buran_step: no case is loaded");
    EXPECT(one, buran_set(one, last ? NULL : "a=1"), bad, "'assignment' is NULL");
    EXPECT(one, buran_set_ranks(one, 3, 1, 1), bad, "is no grid of");
    EXPECT(one, buran_add_source(one, "T", "", BURAN_OF_DATA, NULL, NULL), bad, "is NULL");
    DO(one, buran_load(one, write_case(fixture, cavity).text));
    EXPECT(one, buran_set(one, "a=1"), bad, "before buran_load");
    EXPECT(one, buran_checkpoint(one), bad, "call buran_start");
    EXPECT(one, buran_start(one, "", BURAN_NEW), bad, "empty");
    EXPECT(one, buran_start(one, path_in(fixture, "program").text, BURAN_NEW), bad, "holds");
    DO(one, buran_start(one, path_in(fixture, "library").text, BURAN_OVERWRITE));

    Field T = read_field(one, "T");
    const size_t size = T.box.size;
    EXPECT(one, buran_write(one, "p", T.values, size), bad, "after a step");
    DO(one, buran_step(one));
    EXPECT(one, buran_read(one, "w", T.values, size), bad, "choose one of C, T");
    EXPECT(one, buran_read(one, "T", T.values, size - last), bad, "nodes on rank");
    EXPECT(one, buran_read(one, "T", last ? NULL : T.values, size), bad, "NULL on rank");
    EXPECT(one, buran_write(one, "enthalpy", T.values, size), bad, "follows from");
    EXPECT(one, buran_monitor(one, "cold", T.values), bad, "no monitor 'cold'");
    EXPECT(one, buran_advance(one, NAN), bad, "not a number");
    T.values[1] = last ? INFINITY : 0;
    EXPECT(one, buran_write(one, "T", T.values, size), bad, "element 1 of T");
    if (fixture->team.size > 1) {
        EXPECT(one, buran_advance(one, last ? 0.2 : 0.3), bad, "the ranks differ");
        EXPECT(one, last ? buran_step(one) : buran_checkpoint(one), bad, "the ranks differ");
    }
    finish(one);
    expect_same_results(fixture, "library", "program");

    EXPECT(NULL, buran_create(MPI_COMM_NULL, &one), bad, "no simulation");
    assert_null(one);
    EXPECT(NULL, buran_create(MPI_COMM_WORLD, last ? NULL : &one), bad, "no simulation");
    EXPECT(NULL, buran_advance(NULL, 1), bad, "no simulation");
}

static void eddies_can_be_read_but_not_changed(void **state)
{
    const char *const *turbulent = LIST("flow.turbulence={model: k_epsilon, k: 2, epsilon: 3}",
                                        "materials.air.viscosity=1e-9");
    BuranSimulation *one = open_case(*state, cavity, turbulent);
    expect_uniform(one, "k", 2, 0);
    expect_uniform(one, "epsilon", 3, 0);
    expect_uniform(one, "eddy_viscosity", 0.09 * 2 * 2 / 3, 1e-12);
    const Field k = read_field(one, "k");
    EXPECT(one, buran_write(one, "k", k.values, k.box.size), BURAN_BAD_INPUT, "other fields");
    DO(one, buran_step(one));
    amend(one, "u", 1, 0, 0.1);
    finish(one);

    one = create(MPI_COMM_WORLD, turbulent);
    DO(one, buran_add_source(one, "k", "x", BURAN_OF_DATA, of_data, NULL));
    EXPECT(one, buran_load(one, write_case(*state, cavity).text), BURAN_BAD_INPUT, "a scalar");
    buran_destroy(one);
}

static void loading_checks_the_sources(void **state)
{
    const char *const faults[][3] = {{"u", "x", "source of u: the case solves for no such field"},
                                     {"T", "z", "needs an axis"},
                                     {"T", "2*x", "'2*x' is no variable"}};
    for (size_t n = 0; n < sizeof faults / sizeof *faults; n++) {
        BuranSimulation *one = create(MPI_COMM_WORLD, NULL);
        DO(one, buran_add_source(one, faults[n][0], faults[n][1], BURAN_OF_DATA, of_data, NULL));
        EXPECT(one, buran_load(one, write_case(*state, plate).text), BURAN_BAD_INPUT, faults[n][2]);
        EXPECT(one, buran_start(one, "x", BURAN_NEW), BURAN_BAD_INPUT, "could not be set up");
        buran_destroy(one);
    }
}

static void the_stop_file_pauses(void **state)
{
    const Fixture *fixture = *state;
    run_program(fixture, cavity, NULL);
    BuranSimulation *simulation = open_case(fixture, cavity, NULL);
    FILE *stop = fixture->team.rank == 0 ? fopen(path_in(fixture, "library/STOP").text, "w") : NULL;
    if (stop)
        fclose(stop);
    EXPECT(simulation, buran_advance(simulation, INFINITY), BURAN_PAUSED, "the STOP file");
    EXPECT(simulation, buran_step(simulation), BURAN_PAUSED, "the STOP file");
    buran_destroy(simulation);
    finish(start(fixture, create(MPI_COMM_WORLD, NULL), cavity, "library", BURAN_RESUME));
    expect_same_results(fixture, "library", "program");
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

static int fixture_open(void **state)
{
    Fixture *fixture = *state = malloc(sizeof *fixture);
    if (!fixture)
        return 1;
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    *fixture = (Fixture){.folder = "library-XXXXXX"};
    team_create(&fixture->team, MPI_COMM_WORLD);
    const bool made = fixture->team.rank > 0 || mkdtemp(fixture->folder);
    team_broadcast(&fixture->team, 0, fixture->folder, sizeof fixture->folder);
    return !made;
}

static int fixture_close(void **state)
{
    Fixture *fixture = *state;
    MPI_Barrier(fixture->team.comm);
    if (fixture->team.rank == 0)
        nftw(fixture->folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    team_destroy(&fixture->team);
    free(fixture);
    return MPI_Finalize();
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stepping_gives_the_results_of_the_program),
        cmocka_unit_test(advancing_keeps_steps_that_fall_on_the_time),
        cmocka_unit_test(boxes_tile_the_domain),
        cmocka_unit_test(initial_fields_can_be_written),
        cmocka_unit_test(writing_leaves_no_history),
        cmocka_unit_test(a_written_change_counts_as_a_source),
        cmocka_unit_test(a_written_velocity_is_projected),
        cmocka_unit_test(written_fields_survive_a_resume_on_other_ranks),
        cmocka_unit_test(a_function_gives_the_bits_of_the_like_formula),
        cmocka_unit_test(data_is_read_at_the_nodes_and_afresh),
        cmocka_unit_test(a_converged_case_follows_its_data),
        cmocka_unit_test(one_rank_s_fault_reaches_all_and_spares_the_checkpoint),
        cmocka_unit_test(a_fault_in_looking_ahead_hangs_nothing),
        cmocka_unit_test(simulations_run_side_by_side),
        cmocka_unit_test(a_refused_call_changes_nothing),
        cmocka_unit_test(eddies_can_be_read_but_not_changed),
        cmocka_unit_test(loading_checks_the_sources),
        cmocka_unit_test(the_stop_file_pauses),
    };
    return cmocka_run_group_tests(tests, fixture_open, fixture_close);
}
