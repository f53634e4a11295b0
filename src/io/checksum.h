/* Checksums that do not depend on how the data is shared out: the sum, modulo 2^64, of a hash of
 * each value's bits and global place. Changing any one value changes the sum. */
#pragma once

#include "grid/state.h"

/* Local: `count` values whose first has the global index `first`. */
uint64_t checksum_values(const double *values, size_t count, int64_t first);
uint64_t checksum_text(const char *text);

/* Local: the part of a field's checksum from the row of `count` nodes that starts at `cell`. */
uint64_t checksum_row(const Block *block, const int cell[AXES], const double *values, int count);

/* Collective. */
uint64_t checksum_merge(const Team *team, uint64_t part);
uint64_t checksum_solution(const State *state);
