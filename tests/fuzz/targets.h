/* The readers under test. Each takes the bytes of a file, and aborts if a property fails. */
#pragma once

#include "base/error.h"

#include <stddef.h>

typedef struct {
    Error error;
    double value; /* of what was accepted: a formula or table at 0.5, or a shape's volume in 3D */
} Outcome;

typedef struct {
    const char *bytes;
    size_t size;
    bool thorough; /* data also go through a whole case, and shapes are cut into cells */
} Input;

typedef Outcome Target(Input input);

/* "case", "formula", "table", "stl", "terrain" or "shapes"; NULL for another name. */
Target *target_named(const char *name);
