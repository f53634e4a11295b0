#include "study/handover.h"

#include "base/formula_compile.h"
#include "io/field_file.h"

#include <math.h>

static const char velocity_name[] = "velocity";

/* By number, since a scalar may have any name. */
static const char *transported_name(int number, Arena *arena)
{
    return arena_format(arena, "transported_%d", number);
}

static const Formula *field_formula(const Case *spec, int field, Arena *arena)
{
    return formula_of_variable("solution", (Variable){VARIABLE_FIELD, field, NO_DERIVATIVE},
                               spec->grid_origin, arena);
}

static SeriesSpec solution_series(const Case *spec, Arena *arena)
{
    OutputField *fields =
        arena_allocate(arena, (size_t)spec->transported_count + 1, sizeof *fields);
    SeriesSpec series = {.fields = fields};
    for (int a = 0; a < AXES; a++) {
        series.slice.low[a] = -INFINITY;
        series.slice.high[a] = INFINITY;
        series.slice.stride[a] = 1;
    }
    for (int n = 0; fields && n < spec->transported_count; n++)
        fields[series.field_count++] =
            (OutputField){.name = transported_name(n, arena),
                          .components = {field_formula(spec, FIELD_TRANSPORTED + n, arena)}};
    if (!fields || spec->flow.kind != FLOW_SOLVED)
        return series;
    OutputField *velocity = &fields[series.field_count++];
    *velocity = (OutputField){.name = velocity_name, .is_vector = true};
    for (int c = 0; c < spec->grid.dimensions + spec->flow.swirls; c++)
        velocity->components[c] = field_formula(spec, FIELD_U + c, arena);
    return series;
}

bool handover_write(Job *job)
{
    Arena *arena = &job->instruments;
    const SeriesSpec series = solution_series(job->spec, arena);
    if (!team_allocated(job->team, arena, job->error))
        return false;
    FieldWriter *writer =
        field_writer_create(&series, &job->spec->output.hints, model_fields(job->model), arena);
    return team_allocated(job->team, arena, job->error) &&
           field_writer_write(writer, path_join(job->options->folder, HANDOVER_FILE).text,
                              job->clock.step, 0, job->error);
}

static void point_to_file(Case *spec, const char *path)
{
    Arena *arena = &spec->arena;
    const size_t count = (size_t)spec->transported_count;
    InitialFile *files = arena_allocate(arena, count + 1, sizeof *files);
    TransportedSpec *fields = arena_allocate(arena, count + 1, sizeof *fields);
    if (!files || !fields)
        return;
    for (int n = 0; n < spec->transported_count; n++) {
        fields[n] = spec->transported[n];
        files[n] = (InitialFile){path, transported_name(n, arena), fields[n].origin};
        fields[n].initial_file = &files[n];
    }
    spec->transported = fields;
    files[count] = (InitialFile){path, velocity_name, spec->flow.origin};
    if (spec->flow.kind == FLOW_SOLVED)
        spec->flow.initial_file = &files[count];
}

bool handover_take(Case *spec, const char *folder, const Team *team, Error *error)
{
    const Path path = path_join(folder, HANDOVER_FILE);
    bool found = team->rank == 0 && file_exists(path.text);
    team_broadcast(team, 0, &found, sizeof found);
    if (found)
        point_to_file(spec, arena_format(&spec->arena, "%s", path.text));
    return team_allocated(team, &spec->arena, error);
}
