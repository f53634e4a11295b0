/* Where a run speaks. A stream is NULL on all ranks but the first, and where it is silenced. */
#pragma once

#include "base/say.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct {
    FILE *report, *progress, *warnings;
    bool terminal; /* progress may redraw one line */
} Console;

/* On a clock that never goes back. */
double wall_seconds(void);

/* Quantities as people read them: "3 min 20 s", "1.5 GB". */
typedef struct {
    char text[32];
} Phrase;

Phrase phrase_seconds(double seconds);
Phrase phrase_bytes(double bytes);

static inline const char *plural(long long count)
{
    return count == 1 ? "" : "s";
}
