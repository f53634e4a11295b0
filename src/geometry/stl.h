/* STL files, as text or binary. */
#pragma once

#include "geometry/mesh.h"

/* Parses `size` bytes that are followed by a zero. A failure is reported at `origin`, or at its
 * line in a text file. */
bool stl_parse(const char *bytes, size_t size, const char *file, Origin origin, Mesh *mesh,
               Arena *arena, Error *error);
