#include "io/initial_file.h"

#include "base/input.h"
#include "base/numbers.h"
#include "grid/sweep.h"
#include "io/hdf.h"

#include <math.h>

/* Positions that differ by this share of a cell are the same, so that equal grids copy exactly. */
static const double SAME_PLACE = 1e-6;

/* A node lies between the centres of the file's cells `lower` and `lower + 1`, or near the end of
 * an axis just beyond them. */
typedef struct {
    int64_t lower;
    double share;
} Between;

typedef struct {
    const InitialFile *source;
    const Grid *grid;
    HdfFile file;
    Arena arena;
    Path dataset;
    size_t cells[AXES];
    Between *nodes[AXES];
    int64_t first[AXES], count[AXES]; /* the cells that this rank reads */
    double *part, *values;
} Reading;

static Between locate(const double *faces, size_t cells, double position)
{
    if (cells == 1)
        return (Between){0, 0};
    size_t low = 0, high = cells - 1;
    while (high - low > 1) {
        const size_t middle = low + (high - low) / 2;
        *((faces[middle] + faces[middle + 1]) / 2 <= position ? &low : &high) = middle;
    }
    const double share =
        (2 * position - faces[low] - faces[low + 1]) / (faces[low + 2] - faces[low]);
    return (Between){(int64_t)low, fabs(share - round(share)) < SAME_PLACE ? round(share) : share};
}

static bool check_axis(const Reading *job, int a, const double *faces, Error *error)
{
    const InitialFile *source = job->source;
    const Axis *axis = &job->grid->axis[a];
    const size_t cells = job->cells[a];
    for (size_t i = 0; i < cells; i++)
        if (!(faces[i] < faces[i + 1]))
            return fail_at(error, source->origin, "/grid/%c in %s does not increase; mend the file",
                           "xyz"[a], source -> path);
    const double slack = SAME_PLACE * (faces[cells] - faces[0]);
    if (cells == 1)
        return true;
    if (a >= job->grid->block.dimensions)
        return fail_at(error, source->origin,
                       "%s varies along %c, which this grid lacks; add that axis", source->path,
                       "xyz"[a]);
    /* A staggered grid's nodes are the faces, and its volumes overhang a period. */
    const Block *block = &job->grid->block;
    const double from = a == job->grid->stagger ? axis->node[-block->first[a]] : axis->from;
    const double to = from + (axis->to - axis->from);
    return (from >= faces[0] - slack && to <= faces[cells] + slack) ||
           fail_at(error, source->origin,
                   "%s covers %c from %.9g to %.9g, but this grid reaches from %.9g to %.9g; keep "
                   "it within the earlier one",
                   source->path, "xyz"[a], faces[0], faces[cells], from, to);
}

static bool read_axis(Reading *job, int a, Error *error)
{
    const int n = job->grid->block.n[a];
    size_t count = 0;
    const double *faces = hdf_read_array(&job->file, path_format("/grid/%c", "xyz"[a]).text,
                                         HDF_DOUBLE, &count, &job->arena);
    if (!faces || !hdf_agree(&job->file, count > 1, "its grid"))
        return false;
    job->cells[a] = count - 1;
    Between *nodes = job->nodes[a] = arena_allocate(&job->arena, (size_t)n, sizeof *nodes);
    if (!team_allocated(job->file.team, &job->arena, error) || !check_axis(job, a, faces, error))
        return false;
    for (int i = 0; i < n; i++)
        nodes[i] = locate(faces, job->cells[a], job->grid->axis[a].node[i]);
    job->first[a] = nodes[0].lower;
    job->count[a] = nodes[n - 1].lower + 1 + (job->cells[a] > 1) - job->first[a];
    return true;
}

static bool check_dataset(Reading *job, int component, Error *error)
{
    const InitialFile *source = job->source;
    const HdfShape shape = hdf_shape(&job->file, job->dataset.text);
    const bool vector = component != NO_COMPONENT;
    if (failed(job->file.error))
        return false;
    if (shape.rank == 0)
        return fail_at(error, source->origin,
                       "%s holds no field '%s'; name one that it holds with 'field'", source->path,
                       source->field);
    bool fits = shape.rank == AXES + vector && (!vector || shape.size[AXES] == AXES);
    for (int a = 0; a < AXES; a++)
        fits &= shape.size[AXES - 1 - a] == job->cells[a];
    return fits || fail_at(error, source->origin,
                           "'%s' in %s is not a %s on that file's grid; name another with 'field'",
                           source->field, source->path, vector ? "vector" : "scalar");
}

static bool read_part(Reading *job, int component, Error *error)
{
    const int64_t *first = job->first, *count = job->count;
    job->part =
        arena_allocate(&job->arena, (size_t)(count[0] * count[1] * count[2]), sizeof(double));
    if (!team_allocated(job->file.team, &job->arena, error))
        return false;
    const HdfBox box = {{first[2], first[1], first[0], greater_int(component, 0)},
                        {AXES + (component != NO_COMPONENT), {count[2], count[1], count[0], 1}}};
    hdf_read_box(&job->file, job->dataset.text, box, job->part);
    return !failed(job->file.error);
}

/* Linear along each axis. Beside a hole it is a mean of the cells that have values. Extending it
 * to a boundary does not take a field below zero, which may be a concentration. */
static double interpolate(const Reading *job, const int cell[AXES])
{
    double linear = 0, sum = 0, weights = 0, least = INFINITY;
    for (int corner = 0; corner < 1 << AXES; corner++) {
        double weight = 1;
        int64_t at = 0;
        for (int a = AXES - 1; a >= 0; a--) {
            const Between node = job->nodes[a][cell[a]];
            const int upper = corner >> a & 1;
            weight *= upper ? node.share : 1 - node.share;
            at = at * job->count[a] + node.lower + upper - job->first[a];
        }
        if (weight == 0)
            continue;
        const double value = job->part[at];
        linear += weight * value;
        if (!isfinite(value))
            continue;
        least = lesser(least, value);
        sum += fabs(weight) * value;
        weights += fabs(weight);
    }
    if (!isfinite(linear))
        return weights > 0 ? sum / weights : NAN;
    return least >= 0 ? greater(linear, 0) : linear;
}

static void interpolate_row(const void *context, const Row *row)
{
    const Reading *job = context;
    for (int i = 0; i < row->n; i++)
        job->values[row->at + i] =
            interpolate(job, (int[]){row->cell[0] + i, row->cell[1], row->cell[2]});
}

bool initial_file_read(const InitialFile *source, int component, const Grid *grid, double *values,
                       Error *error)
{
    const Team *team = grid->block.team;
    if (team->rank == 0 && !file_exists(source->path))
        fail_at(error, source->origin, "there is no file %s; paths are relative to the case file",
                source->path);
    else if (team->rank == 0)
        input_check(source->path, false, source->origin, error);
    if (!team_agree(team, error))
        return false;
    Reading job = {.source = source,
                   .grid = grid,
                   .dataset = path_format("/fields/%s", source->field),
                   .values = values};
    Error fault = {0};
    hdf_open(&job.file, team, source->path, NULL, &fault);
    bool read = !failed(&fault);
    for (int a = 0; read && a < AXES; a++)
        read = read_axis(&job, a, error);
    if (read && check_dataset(&job, component, error) && read_part(&job, component, error))
        sweep(&grid->block, interpolate_row, &job);
    hdf_close(&job.file);
    arena_free(&job.arena);
    if (failed(&fault))
        return fail_at(error, source->origin, "%s; name a field file, such as fields_000000.h5",
                       fault.message);
    return !failed(error);
}
