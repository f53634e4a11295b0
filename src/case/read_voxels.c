/* Voxel maps: a dataset of whole numbers in an HDF5 file, which rank 0 reads alone. */
#include "base/input.h"
#include "case/shapes.h"
#include "geometry/voxels.h"

#include <hdf5.h>
#include <math.h>
#include <string.h>

static const double MOST_VOXELS = 2e9;

typedef struct {
    Reader *reader;
    const Node *file, *dataset; /* the nodes to blame */
    const char *path, *name;
    int *count;
    int32_t *labels;
} Loading;

/* Datasets are shaped (z, y, x), and may leave out the axes that the grid lacks. */
static void take_shape(Loading *job, hid_t dataset)
{
    hsize_t sizes[H5S_MAX_RANK];
    const hid_t space = H5Dget_space(dataset);
    const int rank = H5Sget_simple_extent_dims(space, sizes, NULL);
    H5Sclose(space);
    const int wanted = dimensions(job->reader);
    double total = 1;
    bool fits = rank >= wanted && rank <= AXES;
    for (int a = 0; a < AXES && fits; a++) {
        const hsize_t size = a < rank ? sizes[rank - 1 - a] : 1;
        total *= (double)size;
        fits = a < wanted ? size > 0 : size == 1;
        job->count[a] = (int)size;
    }
    if (!fits)
        refuse(job->reader, job->dataset,
               "the dataset '%s' of '%s' does not suit a %dD grid; shape it %s", job->name,
               job->path, wanted, WORDS("(x)", "(y, x)", "(z, y, x)")[wanted - 1]);
    else if (total > MOST_VOXELS)
        refuse(job->reader, job->dataset, "the map has %.3g voxels; the limit is %.3g", total,
               MOST_VOXELS);
}

static size_t voxel_count(const int count[AXES])
{
    return (size_t)count[0] * (size_t)count[1] * (size_t)count[2];
}

/* Stops a conversion that would change a label. */
static H5T_conv_ret_t keep_exact(H5T_conv_except_t exception, hid_t from, hid_t to, void *source,
                                 void *target, void *context)
{
    (void)exception, (void)from, (void)to, (void)source, (void)target, (void)context;
    return H5T_CONV_ABORT;
}

static void take_labels(Loading *job, hid_t dataset)
{
    take_shape(job, dataset);
    if (!reading(job->reader))
        return;
    job->labels = arena_allocate(job->reader->arena, voxel_count(job->count), sizeof(int32_t));
    const hid_t transfer = H5Pcreate(H5P_DATASET_XFER);
    H5Pset_type_conv_cb(transfer, keep_exact, NULL);
    if (job->labels &&
        H5Dread(dataset, H5T_NATIVE_INT32, H5S_ALL, H5S_ALL, transfer, job->labels) < 0)
        refuse(job->reader, job->dataset,
               "cannot read the dataset '%s' of '%s' as whole numbers; store the labels as "
               "integers of at most 32 bits",
               job->name, job->path);
    H5Pclose(transfer);
}

static void load(Loading *job)
{
    if (!input_check(job->path, false, origin_of(job->reader, job->file), job->reader->error))
        return;
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    const hid_t file = H5Fopen(job->path, H5F_ACC_RDONLY, H5P_DEFAULT);
    if (file < 0) {
        refuse(job->reader, job->file,
               "'%s' is not an HDF5 file, is cut short or is still being written; write it again",
               job->path);
        return;
    }
    const hid_t dataset = H5Dopen2(file, job->name, H5P_DEFAULT);
    if (dataset < 0) {
        refuse(job->reader, job->dataset, "'%s' has no dataset '%s'; name the map with 'dataset'",
               job->path, job->name);
    } else {
        take_labels(job, dataset);
        H5Dclose(dataset);
    }
    H5Fclose(file);
}

/* Where the map ends on a side of the domain it reaches on, so that no surface lies there. */
static void place(Reader *reader, Node *box, VoxelMap *map)
{
    const Bounds domain = domain_bounds(reader), given = read_bounds(reader, box);
    for (int a = 0; a < AXES; a++) {
        const bool used = a < dimensions(reader), stated = isfinite(given.low[a]);
        const double low = stated ? given.low[a] : used ? domain.low[a] : -1;
        const double high = stated ? given.high[a] : used ? domain.high[a] : 1;
        map->extent.low[a] = low;
        map->extent.high[a] = high;
        map->reach.low[a] = low <= domain.low[a] ? -INFINITY : low;
        map->reach.high[a] = high >= domain.high[a] ? INFINITY : high;
    }
}

static bool read_map(Reader *reader, Node *node, VoxelMap *map)
{
    Keys keys = {.known = WORDS("file", "dataset", "box", "label", "materials")};
    Node *file = read_keys(reader, node, keys) ? require(reader, node, "file", "map.h5") : NULL;
    if (!file)
        return false;
    one_of(reader, node, WORDS("label", "materials"));
    place(reader, node_find(node, "box"), map);
    const Node *dataset = node_find(node, "dataset");
    Loading job = {.reader = reader, .file = file, .dataset = dataset ? dataset : node};
    job.name = read_text(reader, dataset, "material");
    job.path = read_path(reader, file);
    job.count = map->count;
    if (reader->team->rank == 0 && reading(reader))
        load(&job);
    size_t bytes = sizeof map->count;
    share_bytes(reader, map->count, &bytes, reader->arena);
    bytes = voxel_count(map->count) * sizeof(int32_t);
    map->labels = share_bytes(reader, job.labels, &bytes, reader->arena);
    return reading(reader);
}

static int32_t read_label(Reader *reader, const Node *node)
{
    return (int32_t)read_count(reader, node, INT32_MIN, INT32_MAX, 0);
}

const Shape *read_voxels(Reader *reader, Node *node)
{
    VoxelMap map = {0};
    if (!read_map(reader, node, &map))
        return NULL;
    const Node *label = node_find(node, "label");
    return shape_voxels(&map, read_label(reader, label), !label, reader->arena);
}

int read_voxel_regions(Reader *reader, Node *node, Region *regions)
{
    VoxelMap map = {0};
    if (!read_map(reader, node, &map))
        return 0;
    const Node *materials = node_find(node, "materials");
    if (materials->kind != NODE_MAP || materials->count == 0)
        refuse(reader, materials, "expected a material for each label; write {1: steel, 2: none}");
    forbid(reader, node->parent, WORDS("material", "outside"),
           "cannot go with a voxel map that lists 'materials'; remove it");
    int count = 0;
    FOR_CHILDREN (entry, materials) {
        if (!reading(reader))
            break;
        Node key = *entry;
        key.kind = NODE_TEXT;
        key.text = entry->key;
        key.place = entry->key_place;
        const int32_t label = read_label(reader, &key);
        regions[count++] = (Region){
            .name = arena_format(reader->arena, "%s_%d", node->parent->key, (int)label),
            .origin = origin_of(reader, entry),
            .material = read_material_name(reader, entry),
            .shape = shape_voxels(&map, label, false, reader->arena),
        };
    }
    return count;
}
