/* Loads cases from text, through files that rank 0 writes in a folder of their own. */
#pragma once

#include "case/case.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#define SET(...) ((const char *const[]){__VA_ARGS__, NULL})

typedef struct {
    Team team;
    Arena arena;
    Error error;
    char folder[32];
} Fixture;

static const char conduction[] = "parameters: {n: 8}\n"
                                 "grid:\n"
                                 "  x: {from: 0, to: 1, cells: n}\n"
                                 "  y: {from: 0, to: 2, cells: 4}\n"
                                 "materials: {steel: {conductivity: 50}}\n"
                                 "heat:\n"
                                 "time: {end: 1}\n";

static void remove_file(void *path)
{
    remove(path);
}

static void release_case(void *spec)
{
    case_free(spec);
}

static const char *write_file(Fixture *fixture, const char *name, const char *text)
{
    char *path = arena_format(&fixture->arena, "%s/%s", fixture->folder, name);
    if (fixture->team.rank == 0) {
        FILE *file = fopen(path, "w");
        assert_non_null(file);
        fputs(text, file);
        assert_int_equal(fclose(file), 0);
        arena_adopt(&fixture->arena, path, remove_file);
    }
    return path;
}

static const Case *try_path(Fixture *fixture, const char *path, const char *const *overrides)
{
    int count = 0;
    while (overrides && overrides[count])
        count++;
    fixture->error = (Error){0};
    Case *spec = case_load(&fixture->team, path, overrides, count, &fixture->error);
    arena_adopt(&fixture->arena, spec, release_case);
    return spec;
}

static const Case *try_text(Fixture *fixture, const char *text, const char *const *overrides)
{
    return try_path(fixture, write_file(fixture, "case.yaml", text), overrides);
}

static int fixture_open(void **state)
{
    Fixture *fixture = *state = malloc(sizeof *fixture);
    if (!fixture)
        return 1;
    *fixture = (Fixture){.folder = "cases-XXXXXX"};
    MPI_Init(NULL, NULL);
    team_create(&fixture->team, MPI_COMM_WORLD);
    if (fixture->team.rank == 0 && mkdtemp(fixture->folder))
        arena_adopt(&fixture->arena, fixture->folder, remove_file);
    team_broadcast(&fixture->team, 0, fixture->folder, sizeof fixture->folder);
    return 0;
}

static int fixture_close(void **state)
{
    Fixture *fixture = *state;
    arena_free(&fixture->arena);
    team_destroy(&fixture->team);
    free(fixture);
    return MPI_Finalize();
}
