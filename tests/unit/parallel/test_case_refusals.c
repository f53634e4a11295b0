/* Every rank refuses a bad case with the same message, which names the cause. */
#include "case_fixture.h"

#define FLOW "flow={}", "materials.steel.viscosity=1"
#define LATER "not available in this version"

/* The words expected, then overrides of `conduction`. */
static const char *const refusals[][6] = {
    {"'m' is neither a parameter nor a section", "m=3"},
    {"write NAME=VALUE", "n"},
    {"write NAME=VALUE", "n="},
    {"malformed", "grid..cells=3"},
    {"--set: grid.x.cels: unknown key 'cels'; did you mean 'cells'?", "grid.x.cels=3"},
    {"case.yaml:3:30: grid.x.cells: the value is 2.5; it must be a whole number", "n=2.5"},
    {"at least 1", "n=0"},
    {"too large", "n=1e12"},
    {"memory", "n=1e9", "grid.y.cells=1e9"},
    {"the axis y is missing", "grid.y=null", "grid.z={to: 1, cells: 2}"},
    {"'cells' is missing", "grid.x={to: 1}"},
    {"not above the start", "grid.x.to=0"},
    {"too narrow", "grid.x={from: 1, to: 1 + 1e-15, cells: 8}"},
    {"one before ends at 1", "grid.x=[{to: 1, cells: 2}, {from: 1.1, to: 2, cells: 2}]"},
    {"largest cell over the smallest", "grid.x.stretch=0.5"},
    {"at least 3 cells", "n=2", "grid.x.stretch=2"},
    {"must be constant", "grid.x.to=y"},
    {"only those above it", "parameters={a: n, n: 8}"},
    {"clashes with a coordinate", "parameters.y=1"},
    {"clashes with the time", "parameters.t=1"},
    {"clashes with a solved field", "parameters.T=1"},
    {"clashes with a solved field", "parameters.C=1", "scalars.C={}"},
    {"clashes with a solved field", FLOW, "monitors.p={mean: p}"},
    {"could not use this name", "parameters.a-b=1"},
    {"not sorted", "tables.k.points=[[1, 0], [1, 1]]"},
    {"decimal comma", "tables.k.points=[[0, 0,5], [1, 1]]"},
    {"cannot use", "tables.k.points=[[0, k(0)], [1, 1]]"},
    {"tables.k.file: cannot read", "tables.k.file=absent.csv"},
    {"outside its range", "tables.k.points=[[0, 0], [1, 1]]", "heat.initial=k(2)"},
    {"must be positive", "materials.steel.density=0"},
    {"must be positive", "materials.steel.conductivity=-1"},
    {"'conductivity' is missing", "materials.steel={}"},
    {"named material", "materials={conductivity: 1}"},
    {"needs a material", "materials=null"},
    {"'viscosity' is missing", "flow={}"},
    {"must be positive", "flow={}", "materials.steel.viscosity=0", "time=steady"},
    {"nothing to solve", "heat=null"},
    {"may use x, y, parameters and tables", "heat.initial=T"},
    {"'z' needs an axis", "heat.source=z"},
    {"'dT_dz' needs an axis", "heat.source=dT_dz"},
    {"'u' needs a flow", "heat.source=u"},
    {"steady run", "time=steady", "heat.source=t"},
    {"absolute zero", "heat={initial: -5, unit: kelvin}"},
    {"positive or zero", "scalars.C.diffusivity=-1"},
    {"3 components, but the grid is 2D", "flow.prescribed=[1, 0, 0]"},
    {"velocity is given", "flow={prescribed: [1, 0], force: [1, 0]}"},
    {"needs a 2D grid", "grid.y=null", "flow.stream_function=x"},
    {"'expansion'", FLOW, "flow.gravity=[0, -1]"},
    {"add a heat section", FLOW, "heat=null", "flow.gravity=[0, -1]"},
    {"did you mean 'x_min'?", "boundaries.xmin.T=1"},
    {"did you mean 'T'?", "boundaries.x_min.t=1"},
    {"no z axis", "boundaries.z_min.T=1"},
    {"is periodic", "grid.x.periodic=true", "boundaries.x_max.T=1"},
    {"T is not solved", FLOW, "heat=null", "boundaries.x_min.T=1"},
    {"needs a solved flow", "boundaries.x_min.velocity=[1, 0]"},
    {"'ambient' is missing", "boundaries.x_min.T.transfer=1"},
    {"fixed 'value'", "boundaries.x_min.T={value: 1, flux: 1}"},
    {"noise()", "boundaries.x_min.T=noise()"},
    {"exclude each other", FLOW, "boundaries.x_min={slip: true, pressure: 0}"},
    {"along the boundary", FLOW, "boundaries.x_min.stress=[1, 0]"},
    {"may use t, parameters", FLOW, "boundaries.x_min.flow_rate=y"},
    {"'time' is missing", "time=null"},
    {"'time: steady'", "time=5"},
    {"must be positive", "time.step=-1"},
    {"steps", "time.step=1e-30"},
    {"needs a flow", "time.cfl=1"},
    {"exclude each other", FLOW, "time={end: 1, cfl: 1, step: 1}"},
    {"weighted scheme", "time.weight=0.5"},
    {"'weight' is missing", "time.scheme=weighted"},
    {"did you mean 'implicit'?", "time.scheme=implict"},
    {"less than 1", "solver.tolerance=1e8"},
    {"no solved flow", "solver.coupling=simple"},
    {"for a steady run", FLOW, "time=steady", "solver.coupling=projection"},
    {"outside the domain", "monitors.a={value: T, at: [0.5, 2.1]}"},
    {"at a point", "monitors.a={value: T}"},
    {"a boundary, a plane or the surface", "monitors.a={flux: T}"},
    {"no flux of 'mass'", "monitors.a={flux: mass, over: x_min}"},
    {"along a line", "monitors.a={crossing: T}"},
    {"no region or boundary is named", "monitors.a={mean: T, over: top}"},
    {"only those above it", "monitors={a: {formula: b}, b: {mean: T}}"},
    {"earlier monitors", "monitors.a={formula: T}"},
    {"both a parameter and a monitor", "monitors={n: {mean: T}, b: {formula: n}}"},
    {"cannot hold ','", "monitors={'a,b': {mean: T}}"},
    {"monitors.csv", "monitors.time={mean: T}"},
    {"did you mean 'mean_T'?", "monitors.mean_T={mean: T}", "expect.meanT={value: 1, within: 1}"},
    {"absolute tolerance", "monitors.a={mean: T}", "expect.a={value: 0, within: 1%}"},
    {"cannot start with '.'", "profiles={../a: {from: [0, 0], to: [1, 1]}}"},
    {"cannot hold '/'", "profiles={a/b: {from: [0, 0], to: [1, 1]}}"},
    {"cannot hold '<'", "output.derived={a<b: T}"},
    {"no field 'p'", "output.fields=[p]"},
    {"cannot start with '.'", "output.slices={..: {}}"},
    {"cannot hold '/'", "output.slices={a/b: {}}"},
    {"cannot hold '&'", "output.slices={a&b: {}}"},
    {"outside the domain", "output.slices.a.plane={x: 1e3}"},
    {"outside the domain", "output.slices.a.box={x: [-2, -1]}"},
    {"no z axis", "output.slices.a.plane={z: 0}"},
    {"the plane fixes x", "output.slices.a={plane: {x: 0}, box: {x: [0, 1]}}"},
    {"one value along x", "output.slices.a={plane: {x: 0}, stride: [2, 2]}"},
    {"at least 1", "output.slices.a.stride=0"},
    {"has no fields", "output.slices.a.fields=none"},
    {"did you mean 'single'?", "output.precision=singel"},
    {"write gzip, none", "output.compression=zstd"},
    {"the limit is 9", "output.compression=10"},
    {"at least 1", "output.mpi_hints.cb_buffer_size=0"},
    {"a hint's value", "output.mpi_hints.a=''"},
    {"is for a material with a 'viscosity'", "materials.steel.permeability=1"},
    {"not a list", "materials.steel.melting=[0, 1]"},
    {"below the solidus", "materials.steel.melting={solidus: 1, liquidus: 0, latent_heat: 1}"},
    {"needs 'melting'", "materials.steel.conductivity=1 + liquid_fraction"},
    {LATER, "materials.steel.heat_capacity=1 + dT_dx"},
    {"absolute temperatures", "boundaries.x_min.T={emissivity: 1, ambient: 20}"},
    {"add 'sound_speed'", FLOW, "flow.initial_pressure=1"},
    {"no effect on a steady", FLOW, "flow.sound_speed=10", "time=steady"},
    {"cannot depend on itself", FLOW, "materials.steel.viscosity=1 + viscosity"},
    {LATER, FLOW, "materials.steel.density=1 + x"},
    {"scheme is explicit", FLOW, "solver.coupling=simplec", "time.scheme=explicit"},
};

/* The words expected, then lines that follow `conduction`. */
static const char *const misprints[][2] = {
    {"8:1: time: the key is repeated, after line 7", "time: steady"},
    {"repeated, as letter case", "Time: steady"},
    {"repeated, as letter case", "boundaries: {x_min: {T: 1}, X_min: {T: 2}}"},
    {"8:1: boundarys: unknown key 'boundarys'; did you mean 'boundaries'?", "boundarys: {}"},
    {"9:1: this line is indented with a tab", "solver:\n\ttolerance: 1e-6"},
    {"decimal comma", "solver: {tolerance: 0,001}"},
    {"decimal comma", "solver:\n  tolerance: 0,001"},
    {"decimal comma", "monitors: {a: {value: T, at: [0,5, 1]}}"},
    {"put quotes round the whole value", "scalars: {C: {initial: max(x, y)}}"},
    {"put quotes round the whole value", "flow: {prescribed: [if(x > 0, 1, 2), 0]}"},
    {"put quotes round a value", "monitors: {a: {mean: T}}\nexpect: {a: {source: A, B}}"},
    {"space after the colon", "solver: {tolerance:1e-6}"},
    {"no value", "solver:\n  tolerance:"},
    {"close each bracket", "solver: {tolerance: 1e-6\noutput: none"},
    {"quotes round text", "title: a: b"},
    {"second YAML document", "---\ntitle: b"},
    {"names no earlier", "title: &a [*a]"},
    {"9:12: this text is in an unknown code page",
     "# \x91\xE2\xA5\xAD\xA0\nmonitors: {\x91\xE2\xA5\xAD: {mean: T}}"},
    {"Markdown fence", "```"},
    {"YAML tag", "title: !include a"},
    {"nesting", "title: [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[["},
};

static void expect_refusal(Fixture *fixture, const char *words, const char *text,
                           const char *const *overrides)
{
    if (try_text(fixture, text, overrides) || fixture->error.status != STATUS_BAD_INPUT ||
        !strstr(fixture->error.message, words))
        fail_msg("expected \"%s\", got \"%s\"", words, fixture->error.message);
}

static void wrong_values_are_refused(void **fixture)
{
    for (size_t n = 0; n < sizeof refusals / sizeof *refusals; n++)
        expect_refusal(*fixture, refusals[n][0], conduction, refusals[n] + 1);
}

static void misprints_are_named_by_their_cause(void **state)
{
    Fixture *fixture = state[0];
    for (size_t n = 0; n < sizeof misprints / sizeof *misprints; n++)
        expect_refusal(fixture, misprints[n][0],
                       arena_format(&fixture->arena, "%s%s\n", conduction, misprints[n][1]), NULL);
    expect_refusal(fixture, "the file is empty", "# nothing\n", NULL);
    expect_refusal(fixture, "not a case file", "x,y\n1,2\n", SET("n=1"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wrong_values_are_refused),
        cmocka_unit_test(misprints_are_named_by_their_cause),
    };
    return cmocka_run_group_tests(tests, fixture_open, fixture_close);
}
