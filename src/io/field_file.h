/* The fields of a case's `output`, at the cell centres, as HDF5 files. */
#pragma once

#include "case/case.h"
#include "physics/fields.h"

enum { FIELD_FILE_FORMAT_VERSION = 1 };

typedef struct FieldWriter FieldWriter;

/* Local; NULL if memory ran out. */
FieldWriter *field_writer_create(const OutputSpec *output, Fields *fields, Arena *arena);

/* Collective. */
bool field_writer_write(FieldWriter *writer, const char *path, int64_t step, double time,
                        Error *error);
