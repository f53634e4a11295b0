/* Replays, without libFuzzer, the seeds and every input that has shown a fault. */
#include "geometry/terrain.h"
#include "targets.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <cmocka.h>

#define TEN(text) text text text text text text text text text text
#define GRID "grid: {x: {to: 1, cells: 2}, y: {to: 1, cells: 2}}\nscalars: {C: }\ntime: {end: 1}\n"
#define FACET(a, b, c) "facet outer loop vertex " a " vertex " b " vertex " c " endloop endfacet\n"
#define CYLINDERS "from_x,from_y,from_z,to_x,to_y,to_z,radius\n"

typedef struct {
    const char *target, *text;
    const char *refusal; /* a part of the message, or NULL if it is accepted */
    double value;
} Finding;

static const Finding findings[] = {
    /* Messages that were not UTF-8, or held what would steer a terminal. */
    {"table", "0,1\n1," TEN(TEN("éé")), "is not a number", 0},
    {"case", GRID "regions: {a: {box: {}, material: x" TEN(TEN("é")) "}}", "é?'", 0},
    {"stl", "solid\n\x1B[2J\xFF endsolid", "not '?[2J?'", 0},

    /* After a bad row, the first three columns were taken for x, y and z. */
    {"terrain", "id,x,y,z\n0,0,0,0.5\n1,0,1,0.5\n0.5,1,0,n/a\n1,1,1,0.5", ":4:4: z: 'n/a'", 0},

    /* Overflow and underflow, which left surfaces that were not numbers. */
    {"terrain", "0,0,0\n1,0,-1.7e308\n0,1,0", ":2:1: the point (1, 0, -1.7e+308) is out", 0},
    {"terrain", "0,0,0\n1,0,0\n0,1,0\n0.6,0.9,3e38", "out of all scale", 0},
    {"terrain", "ncols 2 nrows 2 xllcorner 0 yllcorner 0 cellsize 0.5 0 0 -1.7e308 0",
     "has no data", 0},
    {"terrain", "ncols 3 nrows 2 xllcenter 0 yllcenter 0 cellsize 1 .5 .5 -1.7e308 .5 .5 0", NULL,
     0.5},
    {"terrain", "ncols 2 nrows 2 xllcorner 0 yllcorner 0 cellsize 1e308 0 0 0 0",
     "beyond the limit", 0},
    {"stl",
     "solid\n" FACET("0 0 0", "1e200 0 0", "0 1 1") FACET("0 0 0", "0 1 1", "1e200 0 0") "endsolid",
     "triangle 1 of '/data' has a coordinate beyond the limit", 0},
    {"shapes", "x,y,z,radius\n1e200,0,0,1e200", "squares of its coordinates overflow", 0},
    {"shapes", CYLINDERS "0,0,0,1e-200,1e-200,0,0.3", "ends coincide", 0},
    {"case", GRID "regions: {a: {cylinder: {from: [0, -1e300], to: [0, 1e300], radius: 1}}}",
     "overflow", 0},
};

static void check(const Finding *finding, const char *bytes, size_t size)
{
    const Outcome outcome = target_named(finding->target)((Input){bytes, size, .thorough = true});
    if (finding->refusal ? !strstr(outcome.error.message, finding->refusal)
                         : failed(&outcome.error) || !(fabs(outcome.value - finding->value) < 1e-9))
        fail_msg("%s\ngave %.12g and '%s'", finding->text, outcome.value, outcome.error.message);
}

static void test_each_finding_is_refused_or_has_its_value(void **state)
{
    (void)state;
    for (size_t n = 0; n < sizeof findings / sizeof *findings; n++)
        check(&findings[n], findings[n].text, strlen(findings[n].text));
}

static void test_a_raster_keeps_nothing_of_what_its_memory_held(void **state)
{
    (void)state;
    Arena arena = {0};
    Raster raster;
    memset(&raster, 0xA5, sizeof raster);
    assert_true(raster_parse_esri("ncols 2 nrows 2 xllcenter 0 yllcenter 0 cellsize 1 0 1 0 1", "",
                                  (Origin){0}, &raster, &arena, &(Error){0}));
    assert_true(!raster.nodes[0] && !raster.nodes[1]);
    arena_free(&arena);
}

/* A seed that was refused would leave the fuzzer at the reader's door. */
static void test_seeds_are_accepted(void **state)
{
    (void)state;
    static const Finding seeds[] = {
        {"table", "seeds/table/plain.csv", NULL, 2},
        {"table", "seeds/table/spreadsheet.csv", NULL, -0.375},
        {"stl", "seeds/stl/bricks.stl", NULL, 0.125 + 0.1875 - 0.015625},
        {"shapes", "seeds/shapes/boxes.csv", NULL, 0.08 + 0.03},
        {"formula", "seeds/formula/conditions", NULL, 0},
        {"case", "seeds/case/files.yaml", NULL, 0.02},
    };
    for (size_t n = 0; n < sizeof seeds / sizeof *seeds; n++) {
        char bytes[4096];
        FILE *file = fopen(seeds[n].text, "rb");
        assert_non_null(file);
        const size_t size = fread(bytes, 1, sizeof bytes, file);
        fclose(file);
        check(&seeds[n], bytes, size);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_each_finding_is_refused_or_has_its_value),
        cmocka_unit_test(test_a_raster_keeps_nothing_of_what_its_memory_held),
        cmocka_unit_test(test_seeds_are_accepted),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
