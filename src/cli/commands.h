/* The subcommands. Each is collective, prints its own errors, and returns the exit status. */
#pragma once

#include "cli/options.h"
#include "io/files.h"

typedef struct {
    const Options *options;
    const Team *team;
    Console console;
} Invocation;

Status command_run(const Invocation *invocation);
Status command_check(const Invocation *invocation);
Status command_verify(const Invocation *invocation);
Status command_converge(const Invocation *invocation);

/* With the overrides of the command line. */
Case *load_case(const Invocation *invocation, const char *path, Error *error);

/* The file's name without its folder and extension. */
Path case_name(const char *path);

/* Prints the error, if there is one, and returns its status. */
Status report_error(const Console *console, const Error *error);
