/* The fields of a series, on the whole grid or a slice of it, as HDF5 files. */
#pragma once

#include "io/selection.h"
#include "physics/common/fields.h"

enum { FIELD_FILE_FORMAT_VERSION = 1 };

typedef struct FieldWriter FieldWriter;

/* Local; NULL if memory ran out. */
FieldWriter *field_writer_create(const SeriesSpec *series, const IoHints *hints, Fields *fields,
                                 Arena *arena);

const Selection *field_writer_selection(const FieldWriter *writer);

/* Collective. */
bool field_writer_write(FieldWriter *writer, const char *path, int64_t step, double time,
                        Error *error);
