#include "io/hdf_parts.h"

#include <errno.h>
#include <unistd.h>

enum { TRANSFER_BYTES = 1 << 28, FILE_OVERHEAD = 8192, OBJECT_OVERHEAD = 1024 };

hid_t hdf_native_type(HdfType type)
{
    const hid_t types[] = {H5T_NATIVE_DOUBLE, H5T_NATIVE_INT64, H5T_NATIVE_UINT64, H5T_NATIVE_UINT8,
                           H5T_NATIVE_FLOAT};
    return types[type];
}

/* Open MPI reports success for a collective write that failed, so errno is asked as well. */
bool hdf_agree(HdfFile *file, bool success, const char *what)
{
    const bool first = !failed(file->error);
    if (file->writing && (disk_is_full(errno) || errno == EIO))
        fail_on_file(file->error, "write it", file->path.text);
    if (!success)
        fail(file->error, STATUS_SYSTEM, "%s: cannot %s %s", file->path.text,
             file->writing ? "write" : "read", what);
    success = team_agree(file->team, file->error) && success;
    file->faulty |= first && !success;
    return success;
}

static bool has_hints(const IoHints *hints)
{
    return hints && hints->count > 0;
}

bool hdf_uses_mpi(const Team *team, const IoHints *hints)
{
    return team->size > 1 || has_hints(hints);
}

static void choose_mpi(hid_t properties, const Team *team, const IoHints *hints)
{
    MPI_Info info;
    MPI_Info_create(&info);
    for (int n = 0; hints && n < hints->count; n++)
        MPI_Info_set(info, hints->keys[n], hints->values[n]);
    H5Pset_fapl_mpio(properties, team->comm, info);
    MPI_Info_free(&info);
}

/* The result folder has its own lock. HDF5's would fail on a file system without locks, where a
 * sound checkpoint would then pass for damaged. */
static hid_t access_without_locks(void)
{
    hid_t properties = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
    H5Pset_file_locking(properties, false, true);
#endif
    return properties;
}

static bool opens_alone(const char *path)
{
    hid_t properties = access_without_locks();
    const bool opened = hdf_release(H5Fopen(path, H5F_ACC_RDONLY, properties));
    hdf_release(properties);
    return opened;
}

/* The format of HDF5 1.8 has checksums on its own structures, and every reader knows it. */
static hid_t prepare(HdfFile *file, const Team *team, const char *path, const IoHints *hints,
                     Error *error)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    *file = (HdfFile){.team = team,
                      .error = error,
                      .path = path_format("%s", path),
                      .id = H5I_INVALID_HID,
                      .transfer = H5Pcreate(H5P_DATASET_XFER)};
    hid_t properties = access_without_locks();
    H5Pset_libver_bounds(properties, H5F_LIBVER_V18, H5F_LIBVER_V18);
    if (hdf_uses_mpi(team, hints)) {
        choose_mpi(properties, team, hints);
        /* With fewer writes by a rank on its own, fewer failures leave the others waiting. */
        H5Pset_coll_metadata_write(properties, true);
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

/* Striping is set only on a file that MPI-IO itself creates. */
static bool remove_aside(HdfFile *file)
{
    if (file->team->rank == 0)
        file_remove(path_aside(file->path.text).text, file->error);
    return team_agree(file->team, file->error);
}

/* Neither MPI-IO nor HDF5 recovers well from a full disk, so room is claimed beforehand; and again
 * after creation, which empties the file. HDF5 gives back what is left over. */
void hdf_create(HdfFile *file, const Team *team, const char *path, const IoHints *hints,
                int64_t bytes, int objects, Error *error)
{
    hid_t properties = prepare(file, team, path, hints, error);
    file->writing = true;
    if (team->rank == 0 && team->size > 1)
        sentry_post(&file->sentry, file->path.text);
    errno = 0;
    bytes += FILE_OVERHEAD + (int64_t)objects * OBJECT_OVERHEAD;
    if (reserve(file, bytes) && (!has_hints(hints) || remove_aside(file))) {
        file->id = H5Fcreate(path_aside(path).text, H5F_ACC_TRUNC, H5P_DEFAULT, properties);
        if (hdf_agree(file, file->id >= 0, "the file") && hdf_uses_mpi(team, hints))
            reserve(file, bytes);
    }
    hdf_release(properties);
}

void hdf_open(HdfFile *file, const Team *team, const char *path, const IoHints *hints, Error *error)
{
    hid_t properties = prepare(file, team, path, hints, error);
    /* A parallel open of a damaged file can fail on one rank and leave the others waiting. */
    if (hdf_agree(file, team->rank > 0 || opens_alone(path), "it as HDF5")) {
        file->id = H5Fopen(path, H5F_ACC_RDONLY, properties);
        hdf_agree(file, file->id >= 0, "it as HDF5");
    }
    hdf_release(properties);
}

bool hdf_close(HdfFile *file)
{
    /* With MPI-IO, this is what has every node write out its cache. */
    if (file->writing && !failed(file->error))
        hdf_agree(file, H5Fflush(file->id, H5F_SCOPE_GLOBAL) >= 0, "the file");
    hdf_release(file->transfer);
    hdf_agree(file, file->id < 0 || H5Fclose(file->id) >= 0, "the file");
    sentry_relieve(&file->sentry);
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
    hid_t attribute =
        H5Acreate2(owner, name, hdf_native_type(type), space, H5P_DEFAULT, H5P_DEFAULT);
    bool written = H5Awrite(attribute, hdf_native_type(type), value) >= 0;
    written = hdf_release(attribute) && written;
    hdf_release(owner);
    hdf_release(space);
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
                H5Aread(attribute, hdf_native_type(type), value) >= 0;
    hdf_release(space);
    hdf_release(attribute);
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
        hdf_release(space);
        hdf_release(dataset);
    }
    return hdf_agree(file, exists == 0 || shape.rank > 0, name) ? shape : (HdfShape){0};
}

hid_t hdf_create_dataset(HdfFile *file, const char *name, HdfType type, HdfShape shape,
                         const HdfShape *chunk, int compression)
{
    hid_t space = H5Screate_simple(shape.rank, shape.size, NULL);
    hid_t link = H5Pcreate(H5P_LINK_CREATE), layout = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_create_intermediate_group(link, 1);
    H5Pset_char_encoding(link, H5T_CSET_UTF8);
    H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
    if (chunk) {
        H5Pset_chunk(layout, chunk->rank, chunk->size);
        H5Pset_shuffle(layout);
        H5Pset_deflate(layout, (unsigned)compression);
    }
    hid_t dataset =
        H5Dcreate2(file->id, name, hdf_native_type(type), space, link, layout, H5P_DEFAULT);
    hdf_release(layout);
    hdf_release(link);
    hdf_release(space);
    hdf_agree(file, dataset >= 0, name);
    return dataset;
}

static size_t box_bytes(const HdfBox *box, HdfType type)
{
    size_t bytes = H5Tget_size(hdf_native_type(type));
    for (int d = 0; d < box->shape.rank; d++)
        bytes *= box->shape.size[d];
    return bytes;
}

/* Local. Halves the box until it is far below the 2 GB at which MPI-IO fails.
 * NOLINTNEXTLINE(misc-no-recursion) */
static bool transfer_alone(const HdfFile *file, hid_t dataset, HdfType type, HdfBox box, char *data)
{
    if (box_bytes(&box, type) == 0)
        return true;
    if (box_bytes(&box, type) > TRANSFER_BYTES) {
        int d = 0;
        while (box.shape.size[d] == 1)
            d++;
        HdfBox rest = box;
        box.shape.size[d] /= 2;
        rest.start[d] += box.shape.size[d];
        rest.shape.size[d] -= box.shape.size[d];
        return transfer_alone(file, dataset, type, box, data) &&
               transfer_alone(file, dataset, type, rest, data + box_bytes(&box, type));
    }
    hid_t stored = H5Dget_space(dataset), element = hdf_native_type(type);
    hid_t memory = H5Screate_simple(box.shape.rank, box.shape.size, NULL);
    herr_t result =
        H5Sselect_hyperslab(stored, H5S_SELECT_SET, box.start, NULL, box.shape.size, NULL);
    if (result >= 0)
        result = file->writing ? H5Dwrite(dataset, element, memory, stored, H5P_DEFAULT, data)
                               : H5Dread(dataset, element, memory, stored, H5P_DEFAULT, data);
    hdf_release(memory);
    hdf_release(stored);
    return result >= 0;
}

void hdf_write_array(HdfFile *file, const char *name, HdfType type, const void *values,
                     size_t count)
{
    if (failed(file->error))
        return;
    const HdfBox all = {.shape = {1, {count}}};
    hid_t dataset = hdf_create_dataset(file, name, type, all.shape, NULL, 0);
    bool written = failed(file->error) || file->team->rank > 0 ||
                   transfer_alone(file, dataset, type, all, (char *)values);
    hdf_agree(file, hdf_release(dataset) && written, name);
}

void *hdf_read_array(HdfFile *file, const char *name, HdfType type, size_t *count, Arena *arena)
{
    HdfShape shape = hdf_shape(file, name);
    if (!hdf_agree(file, shape.rank == 1, name))
        return NULL;
    *count = shape.size[0];
    size_t element = H5Tget_size(hdf_native_type(type));
    void *values = arena_allocate(arena, *count + 1, element);
    if (!team_allocated(file->team, arena, file->error))
        return NULL;
    hid_t dataset = H5Dopen2(file->id, name, H5P_DEFAULT);
    bool read = file->team->rank > 0 ||
                transfer_alone(file, dataset, type, (HdfBox){.shape = shape}, values);
    if (!hdf_agree(file, hdf_release(dataset) && read, name))
        return NULL;
    team_broadcast(file->team, 0, values, *count * element);
    return values;
}

void hdf_read_box(HdfFile *file, const char *name, HdfBox box, double *values)
{
    if (failed(file->error))
        return;
    hid_t dataset = H5Dopen2(file->id, name, H5P_DEFAULT);
    bool read = transfer_alone(file, dataset, HDF_DOUBLE, box, (char *)values);
    hdf_agree(file, hdf_release(dataset) && read, name);
}
