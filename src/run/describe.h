/* A case in words, as `buran check` prints it. All of it is local, and a NULL stream is silent. */
#pragma once

#include "case/case.h"

#include <stdio.h>

/* The title, the cells, and the ranks and threads that share them. */
void describe_heading(FILE *stream, const Case *spec, const Block *block);

/* The grid, materials, equations, boundaries and time. */
void describe_case(FILE *stream, const Case *spec);

/* How the ranks share the grid. */
void describe_decomposition(FILE *stream, const Block *block);
