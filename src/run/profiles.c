#include "run/profiles.h"

#include "io/files.h"
#include "physics/common/burial.h"
#include "physics/sampling/sampler.h"

#include <errno.h>
#include <math.h>
#include <sys/stat.h>

/* Exact at both ends, and along an axis that the line does not follow. */
static double position_on(const ProfileSpec *profile, int axis, int point)
{
    double from = profile->from[axis], to = profile->to[axis];
    if (point == 0)
        return from;
    return point == profile->points - 1 ? to : from + (to - from) * point / (profile->points - 1);
}

static Lattice lattice_of_point(const Geometry *geometry, const ProfileSpec *profile, int point)
{
    double position[AXES] = {0};
    for (int a = 0; a < AXES && a < geometry->grid->block.dimensions; a++)
        position[a] = position_on(profile, a, point);
    return lattice_of_probe(geometry, position);
}

/* Fills in the points that this rank holds. */
static void sample_column(Model *model, const Formula *formula, Sampler *sampler,
                          const ProfileSpec *profile, double time, double *column)
{
    const Geometry *geometry = fields_geometry_of(model_fields(model), formula);
    for (int point = 0; point < profile->points; point++) {
        Lattice lattice = lattice_of_point(geometry, profile, point);
        if (box_size(lattice.box) == 0)
            continue;
        sampler_move(sampler, &lattice);
        column[point] = is_buried(geometry, &lattice, lattice.box.low, time)
                            ? NAN
                            : model_sample_near_wall(model, formula, sampler, &lattice);
    }
}

/* Collective. The columns one after another, or NULL. */
static double *sample_table(const Case *spec, const ProfileSpec *profile, Model *model, double time,
                            Arena *arena, Error *error)
{
    Fields *fields = model_fields(model);
    const Grid *cells = fields->cells;
    const size_t points = (size_t)profile->points, columns = (size_t)spec->profile_column_count;
    const Lattice start = lattice_of_point(fields->geometry, profile, 0);
    double *table = arena_allocate(arena, points * columns, sizeof *table);
    for (size_t c = 0; c < columns; c++) {
        const Formula *formula = spec->profile_columns[c].components[0];
        Sampler *sampler = sampler_create_for_results(formula, &start, fields, arena);
        if (!team_allocated(cells->block.team, arena, error))
            return NULL;
        sampler_refresh(sampler, time);
        sample_column(model, formula, sampler, profile, time, table + c * points);
    }
    team_assemble(cells->block.team, table, points * columns);
    return table;
}

static void print_table(FILE *stream, const Case *spec, const ProfileSpec *profile,
                        const double *table)
{
    for (int a = 0; a < spec->grid.dimensions; a++)
        fprintf(stream, "%s%c", a > 0 ? "," : "", "xyz"[a]);
    for (int c = 0; c < spec->profile_column_count; c++)
        fprintf(stream, ",%s", spec->profile_columns[c].name);
    fputc('\n', stream);
    for (int point = 0; point < profile->points; point++) {
        for (int a = 0; a < spec->grid.dimensions; a++)
            fprintf(stream, "%s%.15g", a > 0 ? "," : "", position_on(profile, a, point));
        for (int c = 0; c < spec->profile_column_count; c++) {
            double value = table[(size_t)c * (size_t)profile->points + (size_t)point];
            fprintf(stream, ",%.17g", isnan(value) ? NAN : value + 0.0);
        }
        fputc('\n', stream);
    }
}

static bool write_table(const Case *spec, const ProfileSpec *profile, const double *table,
                        const char *folder, Error *error)
{
    Path subfolder = path_join(folder, "profiles");
    if (mkdir(subfolder.text, 0777) != 0 && errno != EEXIST)
        return fail_on_file(error, "create the folder", subfolder.text);
    Path path = path_format("%s/%s.csv", subfolder.text, profile->name);
    FILE *stream = file_begin(path.text, error);
    if (!stream)
        return false;
    print_table(stream, spec, profile, table);
    return file_finish(stream, path.text, error);
}

bool profiles_write(const Case *spec, Model *model, double time, const char *folder, Error *error)
{
    const Team *team = model_grid(model)->block.team;
    for (int p = 0; p < spec->profile_count; p++) {
        const ProfileSpec *profile = &spec->profiles[p];
        Arena arena = {0};
        const double *table = sample_table(spec, profile, model, time, &arena, error);
        if (table && team->rank == 0)
            write_table(spec, profile, table, folder, error);
        arena_free(&arena);
        if (!team_agree(team, error))
            return false;
    }
    return true;
}
