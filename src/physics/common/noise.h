/* Random numbers that are a function of a node's global index, and so of no decomposition. */
#pragma once

#include "grid/sweep.h"

/* Uniform in [-1, 1]. */
void noise_row(const Block *block, int seed, const Row *row, double *values);
