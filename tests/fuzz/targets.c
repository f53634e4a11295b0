#include "targets.h"

#include "base/csv.h"
#include "base/formula_compile.h"
#include "base/numbers.h"
#include "base/text.h"
#include "case/case.h"
#include "geometry/geometry.h"
#include "geometry/shape.h"
#include "sandbox.h"

#include <math.h>
#include <string.h>

enum { CELLS = 2, MOST_ANSWERS = 16, MOST_OVERRIDES = 8, POINTS = 5 };

#define TEXT(literal) (literal), sizeof(literal) - 1
#define FACET(a, b, c) "facet outer loop vertex " a " vertex " b " vertex " c " endloop endfacet\n"

/* What a fuzzed case finds in the files that it names. */
static const char tetrahedron[] =
    "solid\n" FACET("0 0 -1", "0 1 0", "1 0 0") FACET("0 0 -1", "0 0 1", "0 1 0")
        FACET("0 0 -1", "1 0 0", "0 0 1") FACET("1 0 0", "0 1 0", "0 0 1") "endsolid\n";
static const char heights[] = "ncols 2 nrows 2 xllcorner -1e4 yllcorner -1e4 cellsize 1e4 1 0 0 -1";
static const char rows[] = "x,y,z,radius\n0,0,0,0.2\n0.5,1,0.3,0.1\n1,0.2,-0.4,0.3\n";

/* One rank needs no MPI. */
static const Team alone = {.size = 1};

static void check_refusal(const Error *error)
{
    demand(error->status == STATUS_BAD_INPUT, "a refusal blames the input", error->message);
    demand(text_is_utf8(error->message), "a message is UTF-8", error->message);
}

static double hole_volume(const Geometry *geometry)
{
    const Grid *grid = geometry->grid;
    const int *n = grid->block.n;
    double volume = 0;
    for (int at = 0; geometry->open && at < n[0] * n[1] * n[2]; at++) {
        const int i = at % n[0], j = at / n[0] % n[1], k = at / n[0] / n[1];
        const double open = geometry->open[block_index(&grid->block, i, j, k)];
        demand(open >= 0 && open <= 1, "a cell's open share lies between 0 and 1", "");
        volume += (1 - open) * grid_volume(grid, i, j, k);
    }
    for (const Facet *facet = geometry->facets;
         facet && facet < geometry->facets + geometry->facet_count; facet++)
        demand(isfinite(facet->area + inner_product(facet->centre, facet->normal)),
               "a facet is finite", "");
    return volume;
}

static void cut(const Case *spec, Outcome *outcome)
{
    RegionPlan regions = spec->regions;
    regions.seals = false; /* it sends messages */
    GridPlan plan = spec->grid;
    Segment segments[AXES];
    for (int a = 0; a < plan.dimensions; a++) {
        AxisPlan *axis = &plan.axes[a];
        segments[a] = (Segment){axis->segments[0].from, axis->segments[axis->segment_count - 1].to,
                                CELLS, 1, CLUSTER_BOTH};
        *axis = (AxisPlan){1, &segments[a], axis->periodic};
    }
    Arena arena = {0};
    Grid grid = {0};
    const Geometry *geometry = grid_create(&grid, &plan, &alone, NULL, &arena, &outcome->error)
                                   ? geometry_create(&regions, &grid, &arena, &outcome->error)
                                   : NULL;
    if (geometry)
        outcome->value = hole_volume(geometry);
    arena_free(&arena);
}

/* Asks a shape each of its questions, along a line through the unit cube. */
static void question(const Shape *shape, int dimensions, int axis)
{
    Line line = {.from = {0.5, 0.25, dimensions == 3 ? 0.5 : 0}, .axis = axis, .to = 1};
    line.from[axis] = 0;
    const Bounds box = {{0}, {0.5, dimensions > 1, dimensions > 2}};
    const Shape *members[MOST_ANSWERS];
    if (shape->kind->members) {
        for (int n =
                 lesser_int(shape->kind->members(shape, &box, members, MOST_ANSWERS), MOST_ANSWERS);
             n > 0; n--)
            question(members[n - 1], dimensions, axis);
        return;
    }
    Crossing crossings[MOST_ANSWERS];
    for (int n = shape_cross(shape, &line, crossings, MOST_ANSWERS); n > 0; n--)
        demand(!isnan(crossings[n - 1].at), "a line meets a surface at a number", "");
    shape_contains(shape, line.from, 0);
    shape->kind->near(shape, &box);
    if (shape->kind->breaks)
        shape->kind->breaks(shape, &box, axis, (double[MOST_ANSWERS]){0}, MOST_ANSWERS);
}

static void examine(const Case *spec, Input input, Outcome *outcome)
{
    for (int r = 0; r < spec->regions.region_count; r++) {
        const Shape *shape = spec->regions.regions[r].shape;
        if (shape->condition)
            return; /* it would be scanned at half a million points */
        for (int a = 0; a < spec->grid.dimensions; a++)
            question(shape, spec->grid.dimensions, a);
    }
    if (input.thorough)
        cut(spec, outcome);
}

static Case *load(const char *bytes, size_t size, SandboxFile data, const char *const *overrides,
                  int override_count, Error *error)
{
    const SandboxFile files[] = {{"case.yaml", bytes, size},  data,
                                 {".stl", TEXT(tetrahedron)}, {".asc", TEXT(heights)},
                                 {".csv", TEXT(rows)},        {0}};
    sandbox_offer(files);
    Case *spec = case_load(&alone, "/case.yaml", overrides, override_count, error);
    sandbox_offer(NULL);
    return spec;
}

static void check_rerun(const Case *spec, SandboxFile data)
{
    Error error = {0};
    Case *again = load(spec->text, strlen(spec->text), data, NULL, 0, &error);
    demand(again != NULL, "a written case is accepted", error.message);
    case_free(again);
}

static Outcome conclude(Outcome outcome, Case *spec, Arena *arena)
{
    if (!spec || failed(&outcome.error))
        check_refusal(&outcome.error);
    case_free(spec);
    arena_free(arena);
    return outcome;
}

/* A line "#set NAME=VALUE" stands for that option. */
static Outcome read_case(Input input)
{
    static const char mark[] = "#set ";
    Arena arena = {0};
    const char *overrides[MOST_OVERRIDES];
    int count = 0;
    char *rest = arena_format(&arena, "%.*s", (int)input.size, input.bytes);
    for (const char *line; count < MOST_OVERRIDES && (line = strsep(&rest, "\n"));)
        if (strncmp(line, mark, strlen(mark)) == 0)
            overrides[count++] = line + strlen(mark);

    const SandboxFile empty = {"empty", "", 0};
    Outcome outcome = {0};
    Case *spec = load(input.bytes, input.size, empty, overrides, count, &outcome.error);
    if (spec) {
        check_rerun(spec, empty);
        examine(spec, input, &outcome);
    }
    return conclude(outcome, spec, &arena);
}

/* Reads the bytes as the file "data" of a case on the unit square or cube. */
static Outcome read_data(Input input, int dimensions, const char *sections)
{
    Arena arena = {0};
    const char *text = arena_format(
        &arena,
        "grid: {x: &axis {to: 1, cells: 3}, y: *axis%s}\nscalars: {C: }\ntime: {end: 1}\n%s",
        dimensions == 3 ? ", z: *axis" : "", sections);
    Outcome outcome = {0};
    Case *spec = load(text, strlen(text), (SandboxFile){"data", input.bytes, input.size}, NULL, 0,
                      &outcome.error);
    if (spec && spec->expectation_count > 0)
        outcome.value = spec->expectations[0].value;
    else if (spec)
        examine(spec, input, &outcome);
    return conclude(outcome, spec, &arena);
}

#define HOLE_OF(shape, keys) "regions: {hole: {material: none, " shape ": {file: data" keys "}}}"

static void read_columns(const char *text, Csv csv, Arena *arena)
{
    Error error = {0};
    if (!csv_read(&csv, text, arena, &error)) {
        check_refusal(&error);
        return;
    }
    demand(csv.row_count > 0, "a table has rows", "");
    for (int n = 0; n < csv.row_count * csv.column_count; n++)
        demand(isfinite(csv.columns[n / csv.row_count].values[n % csv.row_count]),
               "a table holds finite numbers", "");
}

static Outcome read_table(Input input)
{
    Arena arena = {0};
    const char *text = text_decode(input.bytes, input.size, "data", &arena, &(Error){0});
    if (text) {
        Csv csv = {.file = "data", .column_count = 2, .headings_are_optional = input.size % 2};
        read_columns(text, csv, &arena);
        csv.columns[0].heading = "time";
        csv.columns[1].heading = "T";
        read_columns(text, csv, &arena);
    }
    arena_free(&arena);
    if (!input.thorough)
        return (Outcome){0};
    return read_data(input, 2,
                     "tables: {f: {file: data, outside: periodic}}\n"
                     "monitors: {m: {mean: C}}\nexpect: {m: {value: f(0.5), within: 1}}");
}

static Outcome read_stl(Input input)
{
    if (input.thorough)
        read_data(
            input, 2,
            HOLE_OF("stl", ", scale: [2, -1, 1], rotate: [90, 0, 30], translate: [0, 0, 0.25]"));
    return read_data(input, 3, HOLE_OF("stl", ""));
}

static Outcome read_terrain(Input input)
{
    if (input.thorough)
        read_data(input, 2, HOLE_OF("terrain", ", x: east, y: north, z: depth, scale: [2, 2, -1]"));
    return read_data(input, 3, HOLE_OF("terrain", ""));
}

/* The headings decide which kind of list it is. */
static Outcome read_shapes(Input input)
{
    const char *sections =
        memmem(input.bytes, input.size, TEXT("from_x"))  ? HOLE_OF("cylinders", "")
        : memmem(input.bytes, input.size, TEXT("x_min")) ? HOLE_OF("boxes", "")
                                                         : HOLE_OF("spheres", "");
    if (input.thorough)
        read_data(input, 2, sections);
    return read_data(input, 3, sections);
}

static Symbol find_symbol(void *owner, const char *name, bool called)
{
    static const double x[] = {0, 1, 3}, y[] = {1, -1, 2};
    static const Table table = {"f", 3, x, y, OUTSIDE_ERROR};
    (void)owner, (void)called;
    if (strcmp(name, "f") == 0)
        return (Symbol){.kind = SYMBOL_TABLE, .table = &table};
    if (strcmp(name, "a") == 0)
        return (Symbol){.kind = SYMBOL_CONSTANT, .value = -2};
    if (name[0] >= 'x' && name[0] <= 'z' && strlen(name) <= 2)
        return (Symbol){.kind = SYMBOL_VARIABLE,
                        .variable = {VARIABLE_FIELD, name[0] * 256 + name[1], NO_DERIVATIVE}};
    return (Symbol){0};
}

static void offer_symbols(void *owner, Spelling *spelling)
{
    (void)owner;
    spelling_offer(spelling, "x");
}

/* Returns the value where all variables are 0.5. */
static double evaluate(const Formula *formula)
{
    static const double points[POINTS] = {0.5, 0, -1, 3, 1e300};
    const double *inputs[FORMULA_MAX_VARIABLES];
    double together[POINTS], single, at[FORMULA_MAX_VARIABLES];
    char fault[256];
    for (int n = 0; n < POINTS; n++) {
        for (int v = 0; v < FORMULA_MAX_VARIABLES; v++)
            at[v] = *(inputs[v] = points + n);
        if (n == 0)
            formula_evaluate(formula, POINTS, inputs, together);
        formula_evaluate(formula, 1, inputs, &single);
        demand(single == together[n] || (isnan(single) && isnan(together[n])),
               "a formula has the same value alone and in a row", formula->text);
        formula_fault(formula, at, fault, sizeof fault);
    }
    return together[0];
}

static Outcome read_formula(Input input)
{
    const Scope scope = {.find = find_symbol, .offer = offer_symbols, .has_noise = true};
    const Origin origin = {"formula", 1, 1, "key"};
    Arena arena = {0};
    Outcome outcome = {0};
    const char *text = text_decode(input.bytes, input.size, origin.file, &arena, &outcome.error);
    const Formula *formula =
        text ? formula_compile(text, origin, &scope, &arena, &outcome.error) : NULL;
    if (formula) {
        const Formula *levels[FORMULA_MAX_LEVELS];
        outcome.value = evaluate(formula);
        for (int n = formula_is_constant(formula) ? 0 : formula_levels(formula, levels, &arena);
             n > 0; n--)
            evaluate(levels[n - 1]);
    } else {
        check_refusal(&outcome.error);
    }
    arena_free(&arena);
    return outcome;
}

Target *target_named(const char *name)
{
    static const struct {
        const char *name;
        Target *read;
    } targets[] = {{"case", read_case}, {"formula", read_formula}, {"table", read_table},
                   {"stl", read_stl},   {"terrain", read_terrain}, {"shapes", read_shapes}};
    for (size_t n = 0; name && n < sizeof targets / sizeof *targets; n++)
        if (strcmp(name, targets[n].name) == 0)
            return targets[n].read;
    return NULL;
}
