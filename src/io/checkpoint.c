#include "io/checkpoint.h"

#include "io/checksum.h"
#include "io/folder.h"
#include "io/hdf.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* The dimensions, whether y is a radius, and whether each axis is periodic. */
enum { KIND_DIMENSIONS, KIND_RADIAL, KIND_PERIODIC, KIND_COUNT = KIND_PERIODIC + AXES };

#define ADVICE "resume with the case as it was, or start afresh with --overwrite or another --out"

static void grid_kind(const Grid *cells, double kind[KIND_COUNT])
{
    kind[KIND_DIMENSIONS] = cells->block.dimensions;
    kind[KIND_RADIAL] = cells->axis[1].radial;
    for (int a = 0; a < AXES; a++)
        kind[KIND_PERIODIC + a] = cells->block.periodic[a];
}

/* A slash would start a group, which might clash with another item. */
static Path item_path(const StateItem *item)
{
    Path path = path_format("/state/%s", item->name);
    for (char *c = path.text + strlen("/state/"); *c; c++)
        if (*c == '/')
            *c = ':';
    return path;
}

/* As "u, v, p", or NULL if memory ran out. */
static const char *solution_names(const State *state, Arena *arena)
{
    const char *names = "";
    for (const StateItem *item = state->first; item && names; item = item->next)
        if (item->role == STATE_SOLUTION)
            names = arena_format(arena, "%s%s%s", names, names[0] ? ", " : "", item->name);
    return names;
}

int64_t checkpoint_bytes(const State *state)
{
    int64_t values = 0;
    for (const StateItem *item = state->first; item; item = item->next)
        if (state_item_is_needed(item))
            values += item->grid ? block_total_cells(&item->grid->block) : item->count;
    return values * (int64_t)sizeof(double);
}

/* Rows on their way between a field and a slab. Without a field they are only summed. */
typedef struct {
    const Block *block;
    double *field;
    bool writing;
    uint64_t checksum;
} Copy;

static void copy_slab(void *context, Box slab, double *packed)
{
    Copy *copy = context;
    int i = slab.low[0], count = slab.high[0] - i;
    size_t bytes = (size_t)count * sizeof(double);
    for (int k = slab.low[2]; k < slab.high[2]; k++) {
        for (int j = slab.low[1]; j < slab.high[1]; j++) {
            double *row = packed + box_index(slab, i, j, k);
            ptrdiff_t at = block_index(copy->block, i, j, k);
            if (copy->writing)
                memcpy(row, copy->field + at, bytes);
            else if (copy->field)
                memcpy(copy->field + at, row, bytes);
            copy->checksum += checksum_row(copy->block, (int[AXES]){i, j, k}, row, count);
        }
    }
}

static void write_checksum(HdfFile *file, const char *name, uint64_t checksum)
{
    hdf_write_attribute(file, name, "checksum", HDF_UINT64, &checksum);
}

static void write_numbers(HdfFile *file, const char *name, const double *values, size_t count)
{
    hdf_write_array(file, name, HDF_DOUBLE, values, count);
    write_checksum(file, name, checksum_values(values, count, 0));
}

static void write_text(HdfFile *file, const char *name, const char *text)
{
    hdf_write_array(file, name, HDF_BYTE, text, strlen(text));
    write_checksum(file, name, checksum_text(text));
}

static void write_item(HdfFile *file, const StateItem *item)
{
    Path name = item_path(item);
    if (!item->grid) {
        write_numbers(file, name.text, item->numbers, (size_t)item->count);
        return;
    }
    Block block = item->grid->block;
    if (item->is_replica)
        memset(block.n, 0, sizeof block.n);
    Copy copy = {.block = &block, .field = *item->field, .writing = true};
    hdf_write_field(file, name.text, copy.block, 1, copy_slab, &copy);
    write_checksum(file, name.text, checksum_merge(file->team, copy.checksum));
}

static void write_grid(HdfFile *file, const Grid *cells)
{
    double kind[KIND_COUNT];
    grid_kind(cells, kind);
    write_numbers(file, "/grid/kind", kind, KIND_COUNT);
    for (int a = 0; a < cells->block.dimensions; a++)
        write_numbers(file, path_format("/grid/%c", "xyz"[a]).text,
                      cells->axis[a].face - cells->block.first[a],
                      (size_t)cells->block.cells[a] + 1);
}

static bool write_aside(const char *path, const IoHints *hints, const Grid *cells,
                        const State *state, const CheckpointLabel *label, const char *names,
                        Error *error)
{
    int64_t bytes = checkpoint_bytes(state) + (int64_t)(strlen(label->case_text) + strlen(names));
    int objects = 2 * AXES;
    for (int a = 0; a < AXES; a++)
        bytes += cells->block.cells[a] * (int64_t)sizeof(double);
    for (const StateItem *item = state->first; item; item = item->next)
        objects++;

    HdfFile file;
    hdf_create(&file, cells->block.team, path, hints, bytes, objects, error);
    hdf_write_attribute(&file, "/", "format_version", HDF_INT64,
                        &(int64_t){CHECKPOINT_FORMAT_VERSION});
    hdf_write_attribute(&file, "/", "step", HDF_INT64, &label->step);
    hdf_write_attribute(&file, "/", "time", HDF_DOUBLE, &label->time);
    write_text(&file, "/case", label->case_text);
    write_text(&file, "/build", label->build);
    write_text(&file, "/solution", names);
    write_grid(&file, cells);
    for (const StateItem *item = state->first; item; item = item->next)
        if (state_item_is_needed(item))
            write_item(&file, item);
    return hdf_close(&file);
}

static bool confirm_checksum(HdfFile *file, const char *name, uint64_t checksum)
{
    uint64_t stored = 0;
    hdf_read_attribute(file, name, "checksum", HDF_UINT64, &stored);
    return hdf_agree(file, stored == checksum, path_format("%s: its checksum is wrong", name).text);
}

static const double *read_numbers(HdfFile *file, const char *name, size_t *count, Arena *arena)
{
    const double *values = hdf_read_array(file, name, HDF_DOUBLE, count, arena);
    return values && confirm_checksum(file, name, checksum_values(values, *count, 0)) ? values
                                                                                      : NULL;
}

static const char *read_text(HdfFile *file, const char *name, Arena *arena)
{
    size_t length = 0;
    const char *text = hdf_read_array(file, name, HDF_BYTE, &length, arena);
    return text && confirm_checksum(file, name, checksum_text(text)) ? text : NULL;
}

static void match_format(HdfFile *file)
{
    int64_t version = CHECKPOINT_FORMAT_VERSION;
    hdf_read_attribute(file, "/", "format_version", HDF_INT64, &version);
    if (version != CHECKPOINT_FORMAT_VERSION)
        fail(file->error, STATUS_BAD_INPUT,
             "%s: format_version is %" PRId64 ", and this buran reads %d; resume with the buran "
             "that wrote it",
             file->path.text, version, CHECKPOINT_FORMAT_VERSION);
}

/* Another build's pow() may place stretched faces a few bits away. */
static void match_axis(HdfFile *file, const Grid *cells, int a, Arena *arena)
{
    size_t count = 0;
    const char name = "xyz"[a];
    const double *stored = read_numbers(file, path_format("/grid/%c", name).text, &count, arena);
    if (!stored)
        return;
    const Axis *axis = &cells->axis[a];
    if ((int64_t)count != cells->block.cells[a] + 1) {
        fail(file->error, STATUS_BAD_INPUT,
             "%s: grid.%c: the checkpoint has %zu cells and the case %" PRId64 "; " ADVICE,
             file->path.text, name, count - 1, cells->block.cells[a]);
        return;
    }
    const double *face = axis->face - cells->block.first[a];
    double slack = 1e-13 * (fabs(axis->from) + fabs(axis->to));
    for (size_t i = 0; i < count; i++)
        if (fabs(stored[i] - face[i]) > slack)
            fail(file->error, STATUS_BAD_INPUT,
                 "%s: grid.%c: face %zu is at %.15g in the checkpoint and at %.15g in the "
                 "case; " ADVICE,
                 file->path.text, name, i, stored[i], face[i]);
}

static void match_grid(HdfFile *file, const Grid *cells, Arena *arena)
{
    static const char *const differences[KIND_COUNT] = {"grid: the number of axes",
                                                        "grid.coordinates", "grid.x.periodic",
                                                        "grid.y.periodic", "grid.z.periodic"};
    size_t count = 0;
    const double *stored = read_numbers(file, "/grid/kind", &count, arena);
    if (!hdf_agree(file, count == KIND_COUNT, "/grid/kind") || !stored)
        return;
    double kind[KIND_COUNT];
    grid_kind(cells, kind);
    for (int n = 0; n < KIND_COUNT; n++)
        if (stored[n] != kind[n])
            fail(file->error, STATUS_BAD_INPUT, "%s: %s is not that of the checkpoint; " ADVICE,
                 file->path.text, differences[n]);
    for (int a = 0; a < cells->block.dimensions; a++)
        match_axis(file, cells, a, arena);
}

/* The order of the fields may have changed. */
static void match_fields(HdfFile *file, const State *state, Arena *arena)
{
    const char *stored = read_text(file, "/solution", arena), *names = solution_names(state, arena);
    const char *list = stored ? arena_format(arena, ", %s, ", stored) : NULL;
    if (!team_allocated(file->team, arena, file->error) || !list || !names)
        return;
    bool same = strlen(stored) == strlen(names);
    for (const StateItem *item = state->first; item; item = item->next)
        if (item->role == STATE_SOLUTION && !strstr(list, path_format(", %s, ", item->name).text))
            same = false;
    if (!same)
        fail(file->error, STATUS_BAD_INPUT,
             "%s: the set of fields has changed: the checkpoint holds %s, and the case solves "
             "%s; " ADVICE,
             file->path.text, stored, names);
}

/* History that has another shape belongs to other settings. */
static bool holds(HdfFile *file, const char *name, const StateItem *item)
{
    HdfShape stored = hdf_shape(file, name), wanted = {1, {(hsize_t)item->count}};
    if (item->grid)
        wanted = hdf_field_shape(&item->grid->block, 1);
    bool same = stored.rank > 0 && memcmp(stored.size, wanted.size, sizeof stored.size) == 0;
    return hdf_agree(file, same || item->role == STATE_HISTORY, name) && same;
}

/* False if the file lacks it. */
static bool read_item(HdfFile *file, const StateItem *item, bool keep, Arena *arena)
{
    Path name = item_path(item);
    if (!holds(file, name.text, item))
        return false;
    if (item->grid) {
        Copy copy = {.block = &item->grid->block, .field = keep ? *item->field : NULL};
        hdf_read_field(file, name.text, copy.block, copy_slab, &copy);
        confirm_checksum(file, name.text,
                         checksum_merge(file->team, item->is_replica ? 0 : copy.checksum));
    } else {
        size_t count = 0;
        const double *values = read_numbers(file, name.text, &count, arena);
        if (values && keep)
            memcpy(item->numbers, values, count * sizeof(double));
    }
    return !failed(file->error);
}

/* Tests every checksum, and changes nothing in the state. */
static void examine(HdfFile *file, const Grid *cells, const State *state, CheckpointLabel *label,
                    Arena *arena)
{
    match_format(file);
    hdf_read_attribute(file, "/", "step", HDF_INT64, &label->step);
    hdf_read_attribute(file, "/", "time", HDF_DOUBLE, &label->time);
    label->case_text = read_text(file, "/case", arena);
    label->build = read_text(file, "/build", arena);
    match_grid(file, cells, arena);
    match_fields(file, state, arena);
    for (const StateItem *item = state->first; item; item = item->next)
        read_item(file, item, false, arena);
}

bool checkpoint_read(const char *path, const IoHints *hints, const Grid *cells, State *state,
                     CheckpointLabel *label, bool *damaged, Arena *arena, Error *error)
{
    HdfFile file;
    hdf_open(&file, cells->block.team, path, hints, error);
    examine(&file, cells, state, label, arena);
    for (StateItem *item = state->first; item; item = item->next)
        item->restored = read_item(&file, item, true, arena);
    bool read = hdf_close(&file);
    *damaged = file.faulty;
    return read;
}

/* MPI-IO can lose a write without a word, and the file is about to push out a sound one. */
static bool reads_back(const char *path, const IoHints *hints, const Grid *cells,
                       const State *state, Arena *arena, Error *error)
{
    const Team *team = cells->block.team;
    const Path aside = path_aside(path);
    Error fault = {0};
    HdfFile file;
    hdf_open(&file, team, aside.text, hints, &fault);
    examine(&file, cells, state, &(CheckpointLabel){0}, arena);
    if (hdf_close(&file))
        return true;
    if (team->rank == 0)
        file_remove(aside.text, &fault);
    return fail(error, STATUS_SYSTEM, "%s%s", fault.message,
                file.faulty ? "; the disk did not keep what was written, and may be full" : "");
}

bool checkpoint_write(const char *folder, const IoHints *hints, const Grid *cells,
                      const State *state, const CheckpointLabel *label, Error *error)
{
    const Team *team = cells->block.team;
    Path newest = path_join(folder, CHECKPOINT_FILE), previous = path_join(folder, PREVIOUS_FILE);
    Arena arena = {0};
    const char *names = solution_names(state, &arena);
    if (team_allocated(team, &arena, error) && names &&
        write_aside(newest.text, hints, cells, state, label, names, error) &&
        (!hdf_uses_mpi(team, hints) ||
         reads_back(newest.text, hints, cells, state, &arena, error)) &&
        team->rank == 0 &&
        (!file_exists(newest.text) || file_rename(newest.text, previous.text, error)))
        file_publish(newest.text, error);
    arena_free(&arena);
    return team_agree(team, error);
}
