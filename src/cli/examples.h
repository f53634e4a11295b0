/* `buran examples`: the cases that come with the program. For one rank alone; it needs no MPI. */
#pragma once

#include "cli/options.h"

/* Lists them, or copies the one that the options name. */
bool command_examples(const Options *options, FILE *report, Error *error);
