/* What the readers see of the world while they are fuzzed. The linker diverts their calls here, so
 * that a case can name any path, and still opens no file. */
#pragma once

#include "base/arena.h"

/* Stands for every file whose path ends so. */
typedef struct {
    const char *ending;
    const void *bytes;
    size_t size;
} SandboxFile;

/* The list ends with an entry of zeros. Beside it, any name ending in ".h5" is a small voxel map.
 */
void sandbox_offer(const SandboxFile *files);

/* Ends the program with a message, as a sanitizer would. */
void demand(bool holds, const char *property, const char *evidence);
