#include "io/field_file.h"

#include "base/numbers.h"
#include "physics/sampling/sampler.h"

#include <math.h>

enum { CHUNK_INDEX_BYTES = 4096 };

typedef struct {
    const Selection *selection;
    const Geometry *geometry;
    const char *name;
    OutputKind kind;
    int components;
    Sampler *samplers[AXES];
} Dataset;

struct FieldWriter {
    const SeriesSpec *series;
    const IoHints *hints;
    Selection selection;
    Dataset *datasets;
};

FieldWriter *field_writer_create(const SeriesSpec *series, const IoHints *hints, Fields *fields,
                                 Arena *arena)
{
    FieldWriter *writer = arena_allocate(arena, 1, sizeof *writer);
    Dataset *datasets = arena_allocate(arena, (size_t)series->field_count, sizeof *datasets);
    if (!writer || !datasets)
        return NULL;
    *writer = (FieldWriter){series, hints, selection_of(fields->cells, &series->slice), datasets};
    Lattice centres = lattice_of_nodes(fields->cells);
    for (int a = 0; a < AXES; a++)
        if (series->slice.fixed[a])
            lattice_fix(&centres, a, series->slice.at[a]);
    for (int n = 0; n < series->field_count; n++) {
        const OutputField *field = &series->fields[n];
        datasets[n] = (Dataset){.selection = &writer->selection,
                                .geometry = fields_geometry_of(fields, field->components[0]),
                                .kind = field->kind,
                                .name = arena_format(arena, "/fields/%s", field->name),
                                .components = field->is_vector ? AXES : 1};
        for (int c = 0; c < datasets[n].components; c++)
            datasets[n].samplers[c] =
                sampler_create_for_results(field->components[c], &centres, fields, arena);
    }
    return arena->exhausted ? NULL : writer;
}

const Selection *field_writer_selection(const FieldWriter *writer)
{
    return &writer->selection;
}

typedef struct {
    const Dataset *dataset;
    Box box;
    double *packed;
} Slab;

/* A cell has the material at its centre or, if that lies in a hole, its largest one. */
static void describe_cells(const Dataset *dataset, const Row *row, double *values)
{
    const Geometry *geometry = dataset->geometry;
    for (int i = 0; i < row->n; i++) {
        const double open = geometry->open ? geometry->open[row->at + i] : 1;
        if (dataset->kind == OUTPUT_OPEN_FRACTION)
            values[i] = open;
        else if (open == 0)
            values[i] = dataset->kind == OUTPUT_MATERIAL ? (double)HOLE : NAN;
        else if (dataset->kind == OUTPUT_MATERIAL && geometry->filling)
            values[i] = geometry->filling[row->at + i];
    }
}

/* Evaluates the cells that some points span, which must fit in a row, and keeps the points. */
static void sample_points(const Slab *slab, const Row *points)
{
    const Dataset *dataset = slab->dataset;
    const Selection *selection = dataset->selection;
    const ptrdiff_t components = dataset->components, stride = selection->stride[0];
    int cell[AXES];
    for (int a = 0; a < AXES; a++)
        cell[a] = selection_cell(selection, a, points->cell[a]);
    Row row = row_of_node(&selection->cells->block, cell);
    row.n = (int)((points->n - 1) * stride + 1);
    double *packed = slab->packed + components * box_index(slab->box, points->cell[0],
                                                           points->cell[1], points->cell[2]);
    for (int c = 0; c < components; c++) {
        double values[ROW_MAX];
        sampler_row(dataset->samplers[c], &row, values);
        describe_cells(dataset, &row, values);
        for (int i = 0; i < points->n; i++)
            packed[i * components + c] = values[i * stride];
    }
}

static void sample_row(const void *context, const Row *points)
{
    const Slab *slab = context;
    const int most = (ROW_MAX - 1) / slab->dataset->selection->stride[0] + 1;
    for (int done = 0; done < points->n; done += most) {
        const Row part = row_part(points, done, lesser_int(most, points->n - done));
        sample_points(slab, &part);
    }
}

static void sample_slab(void *context, Box box, double *packed)
{
    const Dataset *dataset = context;
    sweep_box(&dataset->selection->cells->block, box, sample_row, &(Slab){dataset, box, packed});
}

static void write_positions(HdfFile *file, const char *group, int axis, const double *positions,
                            int64_t count)
{
    hdf_write_array(file, path_format("/%s/%c", group, "xyz"[axis]).text, HDF_DOUBLE, positions,
                    (size_t)count);
}

static void write_axis(HdfFile *file, const FieldWriter *writer, int a)
{
    const Selection *selection = &writer->selection;
    Arena arena = {0};
    const double *faces = selection_faces(selection, a, &arena);
    const double *centres = selection_centres(selection, a, &arena);
    team_allocated(file->team, &arena, file->error);
    write_positions(file, "grid", a, faces, selection->patch.size[a] + 1);
    if (writer->series->name)
        write_positions(file, "centres", a, centres, selection->patch.size[a]);
    if (selection_is_flat(selection, a)) {
        double shown[2];
        selection_display(selection, a, shown);
        write_positions(file, "display", a, shown, 2);
    }
    arena_free(&arena);
}

/* How well values will compress is not known, and chunks and their index add a little. */
static int64_t file_bytes(const FieldWriter *writer)
{
    const SeriesSpec *series = writer->series;
    const int64_t *size = writer->selection.patch.size;
    int64_t bytes = 0;
    for (int n = 0; n < series->field_count; n++)
        bytes += writer->datasets[n].components * size[0] * size[1] * size[2] *
                 (int64_t)(series->single ? sizeof(float) : sizeof(double));
    if (series->compression > 0)
        bytes += bytes / 16 + (int64_t)series->field_count * CHUNK_INDEX_BYTES;
    return bytes + (series->name ? 2 : 1) * (size[0] + size[1] + size[2]) * (int64_t)sizeof(double);
}

static void write_dataset(HdfFile *file, const SeriesSpec *series, Dataset *dataset, double time)
{
    for (int c = 0; c < dataset->components; c++)
        sampler_refresh(dataset->samplers[c], time);
    hdf_write_patch(file, dataset->name, &dataset->selection->patch,
                    (HdfStorage){dataset->components, series->single, series->compression},
                    sample_slab, dataset);
}

bool field_writer_write(FieldWriter *writer, const char *path, int64_t step, double time,
                        Error *error)
{
    const Team *team = writer->selection.cells->block.team;
    const int count = writer->series->field_count;
    HdfFile file;
    hdf_create(&file, team, path, writer->hints, file_bytes(writer), count + 3 * AXES, error);
    hdf_write_attribute(&file, "/", "format_version", HDF_INT64,
                        &(int64_t){FIELD_FILE_FORMAT_VERSION});
    hdf_write_attribute(&file, "/", "step", HDF_INT64, &step);
    hdf_write_attribute(&file, "/", "time", HDF_DOUBLE, &time);
    for (int a = 0; a < AXES; a++)
        write_axis(&file, writer, a);
    for (int n = 0; n < count; n++)
        write_dataset(&file, writer->series, &writer->datasets[n], time);
    if (hdf_close(&file) && team->rank == 0)
        file_publish(path, error);
    return team_agree(team, error);
}
