/* The cases of a study: the same problem, with every cell split in two along each axis from one
 * level to the next, and shorter steps. Level 0 is the case as it was given. */
#pragma once

#include "case/case.h"

/* What a case was loaded from. */
typedef struct {
    const Case *spec;
    const char *const *overrides;
    int override_count;
} Coarsest;

/* Local, and needs no case of that level. */
double refined_cells(const Case *coarsest, int level);

/* Collective. Its text, as that of any case, reproduces it. */
Case *refined_case(const Coarsest *coarsest, int level, const Team *team, Error *error);

/* The order at which its error should fall: 1 or 2. */
double refined_formal_order(const Case *coarsest);
