/* An HDF5 file that a team has open. Every function is collective, and after a failure on any rank
 * all later ones do nothing, so that a caller need only look at the result of hdf_close. */
#pragma once

#include "case/case.h"
#include "io/files.h"
#include "io/sentry.h"

#include <hdf5.h>

typedef struct {
    const Team *team;
    Error *error; /* alike on all ranks */
    Path path;
    hid_t id, transfer;
    Sentry sentry;
    bool writing;
    bool faulty; /* the failure is the file's, and not a want of memory */
} HdfFile;

typedef enum { HDF_DOUBLE, HDF_INT64, HDF_UINT64, HDF_BYTE, HDF_FLOAT } HdfType;

enum { HDF_MAX_RANK = AXES + 1 };

/* Slowest dimension first. */
typedef struct {
    int rank;
    hsize_t size[HDF_MAX_RANK];
} HdfShape;

/* A new file, of about `bytes` of data in `objects` datasets. It is written aside; hdf_close leaves
 * it there, on the disk and ready for file_publish, or removes it after a failure. `hints` may be
 * NULL. */
void hdf_create(HdfFile *file, const Team *team, const char *path, const IoHints *hints,
                int64_t bytes, int objects, Error *error);
void hdf_open(HdfFile *file, const Team *team, const char *path, const IoHints *hints,
              Error *error);
bool hdf_close(HdfFile *file);

/* Turns a local success into the team's; `what` names the object at fault. */
bool hdf_agree(HdfFile *file, bool success, const char *what);

/* Of one value, on the object at a path such as "/". */
void hdf_write_attribute(HdfFile *file, const char *object, const char *name, HdfType type,
                         const void *value);
void hdf_read_attribute(HdfFile *file, const char *object, const char *name, HdfType type,
                        void *value);

/* A rank of 0 if there is no such dataset. Its group must exist. */
HdfShape hdf_shape(HdfFile *file, const char *name);

/* Arrays that all ranks hold alike. Groups are made as needed. */
void hdf_write_array(HdfFile *file, const char *name, HdfType type, const void *values,
                     size_t count);

/* The array, followed by a zero and owned by the arena, or NULL after a failure. */
void *hdf_read_array(HdfFile *file, const char *name, HdfType type, size_t *count, Arena *arena);

/* A box of a dataset, from `start`. */
typedef struct {
    hsize_t start[HDF_MAX_RANK];
    HdfShape shape;
} HdfBox;

/* Each rank reads a box of its own, which may overlap the others'. */
void hdf_read_box(HdfFile *file, const char *name, HdfBox box, double *values);

/* Fields pass through a buffer of a few megabytes, a slab of the block at a time. There the nodes
 * are placed by box_index, each with its components side by side. */
typedef void SlabVisitor(void *context, Box slab, double *packed);

/* The dataset of a field: (z, y, x), and then the components if there are several. */
HdfShape hdf_field_shape(const Block *block, int components);
void hdf_write_field(HdfFile *file, const char *name, const Block *block, int components,
                     SlabVisitor *fill, void *context);
void hdf_read_field(HdfFile *file, const char *name, const Block *block, SlabVisitor *take,
                    void *context);

/* The part of a global array that a rank holds, x first. It may be empty. */
typedef struct {
    int64_t size[AXES], first[AXES];
    int n[AXES];
} HdfPatch;

typedef struct {
    int components;
    bool single;
    int compression; /* the level of deflate, or 0 for a contiguous dataset */
} HdfStorage;

/* As hdf_write_field, with slabs that count from the patch's first value. */
void hdf_write_patch(HdfFile *file, const char *name, const HdfPatch *patch, HdfStorage storage,
                     SlabVisitor *fill, void *context);

/* One rank alone does without MPI-IO, which is slow to open a file, unless it has hints for it. */
bool hdf_uses_mpi(const Team *team, const IoHints *hints);
