#include "io/hdf.h"

#include "base/numbers.h"

#include <string.h>
#include <unistd.h>

enum { SLAB_VALUES = 1 << 20, FILE_OVERHEAD = 8192, OBJECT_OVERHEAD = 1024 };

static hid_t native_type(HdfType type)
{
    const hid_t types[] = {H5T_NATIVE_DOUBLE, H5T_NATIVE_INT64, H5T_NATIVE_UINT64,
                           H5T_NATIVE_UINT8};
    return types[type];
}

/* Closes an identifier of any kind. False also if it was never valid. */
static bool release(hid_t id)
{
    return id >= 0 && H5Idec_ref(id) >= 0;
}

bool hdf_agree(HdfFile *file, bool success, const char *what)
{
    if (!success)
        fail(file->error, STATUS_SYSTEM, "%s: cannot %s %s", file->path.text,
             file->writing ? "write" : "read", what);
    return team_agree(file->team, file->error) && success;
}

/* The format of HDF5 1.8 has checksums on its own structures, and every reader knows it. One rank
 * alone does without MPI-IO, which is slow to open a file. */
static hid_t prepare(HdfFile *file, const Team *team, const char *path, Error *error)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    *file = (HdfFile){.team = team,
                      .error = error,
                      .path = path_format("%s", path),
                      .id = H5I_INVALID_HID,
                      .transfer = H5Pcreate(H5P_DATASET_XFER)};
    hid_t properties = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_libver_bounds(properties, H5F_LIBVER_V18, H5F_LIBVER_V18);
    if (team->size > 1) {
        H5Pset_fapl_mpio(properties, team->comm, MPI_INFO_NULL);
        H5Pset_dxpl_mpio(file->transfer, H5FD_MPIO_COLLECTIVE);
    }
    return properties;
}

static bool reserve(HdfFile *file, int64_t bytes)
{
    if (file->team->rank == 0 && !failed(file->error))
        file_reserve(path_aside(file->path.text).text, bytes, file->error);
    return team_agree(file->team, file->error);
}

/* Neither MPI-IO nor HDF5 recovers well from a full disk, so room is claimed beforehand; and again
 * after creation, which empties the file. HDF5 gives back what is left over. */
void hdf_create(HdfFile *file, const Team *team, const char *path, int64_t bytes, int objects,
                Error *error)
{
    hid_t properties = prepare(file, team, path, error);
    file->writing = true;
    bytes += FILE_OVERHEAD + (int64_t)objects * OBJECT_OVERHEAD;
    if (reserve(file, bytes)) {
        file->id = H5Fcreate(path_aside(path).text, H5F_ACC_TRUNC, H5P_DEFAULT, properties);
        if (hdf_agree(file, file->id >= 0, "the file") && team->size > 1)
            reserve(file, bytes);
    }
    release(properties);
}

void hdf_open(HdfFile *file, const Team *team, const char *path, Error *error)
{
    hid_t properties = prepare(file, team, path, error);
    /* A parallel open of a damaged file can fail on one rank and leave the others waiting. */
    bool readable = team->rank > 0 || release(H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT));
    if (hdf_agree(file, readable, "it as HDF5")) {
        file->id = H5Fopen(path, H5F_ACC_RDONLY, properties);
        hdf_agree(file, file->id >= 0, "it as HDF5");
    }
    release(properties);
}

bool hdf_close(HdfFile *file)
{
    /* With MPI-IO, this is what has every node write out its cache. */
    if (file->writing && !failed(file->error))
        hdf_agree(file, H5Fflush(file->id, H5F_SCOPE_GLOBAL) >= 0, "the file");
    release(file->transfer);
    hdf_agree(file, file->id < 0 || H5Fclose(file->id) >= 0, "the file");
    if (file->writing && file->team->rank == 0) {
        Path aside = path_aside(file->path.text);
        if (failed(file->error) || !file_sync(aside.text, file->error))
            unlink(aside.text);
    }
    return team_agree(file->team, file->error);
}

void hdf_write_attribute(HdfFile *file, const char *object, const char *name, HdfType type,
                         const void *value)
{
    if (failed(file->error))
        return;
    hid_t space = H5Screate(H5S_SCALAR), owner = H5Oopen(file->id, object, H5P_DEFAULT);
    hid_t attribute = H5Acreate2(owner, name, native_type(type), space, H5P_DEFAULT, H5P_DEFAULT);
    bool written = H5Awrite(attribute, native_type(type), value) >= 0;
    written = release(attribute) && written;
    release(owner);
    release(space);
    hdf_agree(file, written, name);
}

void hdf_read_attribute(HdfFile *file, const char *object, const char *name, HdfType type,
                        void *value)
{
    if (failed(file->error))
        return;
    hid_t attribute = H5Aopen_by_name(file->id, object, name, H5P_DEFAULT, H5P_DEFAULT);
    hid_t space = H5Aget_space(attribute);
    bool read = H5Sget_simple_extent_npoints(space) == 1 &&
                H5Aread(attribute, native_type(type), value) >= 0;
    release(space);
    release(attribute);
    hdf_agree(file, read, name);
}

HdfShape hdf_shape(HdfFile *file, const char *name)
{
    HdfShape shape = {0};
    if (failed(file->error))
        return shape;
    htri_t exists = H5Lexists(file->id, name, H5P_DEFAULT);
    if (exists > 0) {
        hid_t dataset = H5Dopen2(file->id, name, H5P_DEFAULT), space = H5Dget_space(dataset);
        if (H5Sget_simple_extent_ndims(space) <= HDF_MAX_RANK)
            shape.rank = H5Sget_simple_extent_dims(space, shape.size, NULL);
        release(space);
        release(dataset);
    }
    return hdf_agree(file, exists == 0 || shape.rank > 0, name) ? shape : (HdfShape){0};
}

/* Contiguous and not filled beforehand. */
static hid_t create_dataset(HdfFile *file, const char *name, HdfType type, HdfShape shape)
{
    hid_t space = H5Screate_simple(shape.rank, shape.size, NULL);
    hid_t link = H5Pcreate(H5P_LINK_CREATE), layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_create_intermediate_group(link, 1);
    H5Pset_char_encoding(link, H5T_CSET_UTF8);
    H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
    hid_t dataset = H5Dcreate2(file->id, name, native_type(type), space, link, layout, H5P_DEFAULT);
    release(layout);
    release(link);
    release(space);
    hdf_agree(file, dataset >= 0, name);
    return dataset;
}

void hdf_write_array(HdfFile *file, const char *name, HdfType type, const void *values,
                     size_t count)
{
    if (failed(file->error))
        return;
    hid_t dataset = create_dataset(file, name, type, (HdfShape){1, {count}});
    bool written = failed(file->error) || file->team->rank > 0 ||
                   H5Dwrite(dataset, native_type(type), H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    hdf_agree(file, release(dataset) && written, name);
}

void *hdf_read_array(HdfFile *file, const char *name, HdfType type, size_t *count, Arena *arena)
{
    HdfShape shape = hdf_shape(file, name);
    if (!hdf_agree(file, shape.rank == 1, name))
        return NULL;
    *count = shape.size[0];
    size_t element = H5Tget_size(native_type(type));
    void *values = arena_allocate(arena, *count + 1, element);
    hid_t dataset = H5Dopen2(file->id, name, H5P_DEFAULT);
    bool read = values && (file->team->rank > 0 || H5Dread(dataset, native_type(type), H5S_ALL,
                                                           H5S_ALL, H5P_DEFAULT, values) >= 0);
    if (!hdf_agree(file, release(dataset) && read, name))
        return NULL;
    team_broadcast(file->team, 0, values, *count * element);
    return values;
}

HdfShape hdf_field_shape(const Block *block, int components)
{
    return (HdfShape){components > 1 ? AXES + 1 : AXES,
                      {(hsize_t)block->cells[2], (hsize_t)block->cells[1], (hsize_t)block->cells[0],
                       components > 1 ? (hsize_t)components : 0}};
}

typedef struct {
    const Block *block;
    int components;
    SlabVisitor *visit;
    void *context;
    hid_t dataset;
} Passage;

/* A rank whose slab is empty still takes part. */
static bool pass_slab(const HdfFile *file, const Passage *passage, Box slab, double *packed)
{
    hsize_t start[HDF_MAX_RANK] = {0}, count[HDF_MAX_RANK] = {[AXES] = passage->components};
    bool empty = box_size(slab) == 0;
    for (int a = 0; a < AXES; a++) {
        start[AXES - 1 - a] = (hsize_t)passage->block->first[a] + (hsize_t)slab.low[a];
        count[AXES - 1 - a] = empty ? 1 : (hsize_t)slab.high[a] - (hsize_t)slab.low[a];
    }
    hid_t stored = H5Dget_space(passage->dataset);
    hid_t memory = H5Screate_simple(H5Sget_simple_extent_ndims(stored), count, NULL);
    if (empty) {
        H5Sselect_none(stored);
        H5Sselect_none(memory);
    } else {
        H5Sselect_hyperslab(stored, H5S_SELECT_SET, start, NULL, count, NULL);
    }
    if (file->writing && !empty)
        passage->visit(passage->context, slab, packed);
    herr_t result =
        file->writing
            ? H5Dwrite(passage->dataset, H5T_NATIVE_DOUBLE, memory, stored, file->transfer, packed)
            : H5Dread(passage->dataset, H5T_NATIVE_DOUBLE, memory, stored, file->transfer, packed);
    if (!file->writing && !empty && result >= 0)
        passage->visit(passage->context, slab, packed);
    release(memory);
    release(stored);
    return result >= 0;
}

/* Slabs also keep each transfer far below the 2 GB at which MPI-IO fails. */
static void pass_field(HdfFile *file, const char *name, const Passage *passage)
{
    const Block *block = passage->block;
    int axis = block->dimensions - 1, layers = block->n[axis];
    size_t layer = (size_t)passage->components;
    for (int a = 0; a < axis; a++)
        layer *= (size_t)block->n[a];
    int thickness = lesser_int(layers, greater_int(1, (int)(SLAB_VALUES / layer)));
    int own_slabs = (layers + thickness - 1) / thickness;
    int slabs = (int)team_max(file->team, own_slabs);

    Arena arena = {0};
    double *packed = arena_allocate(&arena, layer * (size_t)thickness, sizeof(double));
    team_allocated(file->team, &arena, file->error);
    Box slab = block_box(block);
    slab.high[axis] = 0;
    for (int s = 0; s < slabs && !failed(file->error); s++) {
        slab.low[axis] = slab.high[axis];
        slab.high[axis] = lesser_int(layers, slab.low[axis] + thickness);
        hdf_agree(file, pass_slab(file, passage, slab, packed), name);
    }
    arena_free(&arena);
    hdf_agree(file, release(passage->dataset), name);
}

void hdf_write_field(HdfFile *file, const char *name, const Block *block, int components,
                     SlabVisitor *fill, void *context)
{
    if (failed(file->error))
        return;
    hid_t dataset = create_dataset(file, name, HDF_DOUBLE, hdf_field_shape(block, components));
    pass_field(file, name, &(Passage){block, components, fill, context, dataset});
}

void hdf_read_field(HdfFile *file, const char *name, const Block *block, SlabVisitor *take,
                    void *context)
{
    HdfShape stored = hdf_shape(file, name), wanted = hdf_field_shape(block, 1);
    if (!hdf_agree(file, memcmp(stored.size, wanted.size, sizeof stored.size) == 0, name))
        return;
    hid_t dataset = H5Dopen2(file->id, name, H5P_DEFAULT);
    hdf_agree(file, dataset >= 0, name);
    pass_field(file, name, &(Passage){block, 1, take, context, dataset});
}
