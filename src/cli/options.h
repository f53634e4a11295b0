/* The command line. Reading it needs no MPI. */
#pragma once

#include "study/study.h"

typedef enum {
    COMMAND_NONE,
    COMMAND_RUN,
    COMMAND_CHECK,
    COMMAND_VERIFY,
    COMMAND_CONVERGE,
    COMMAND_EXAMPLES,
    COMMANDS
} Command;

typedef struct {
    Command command;
    unsigned given; /* a bit for each option */
    bool help, version, quiet;
    int path_count, override_count;
    const char **paths, **overrides;
    RunOptions run; /* its folder is NULL without --out */
    StudyPlan study;
} Options;

bool options_parse(Options *options, int count, char **arguments, Arena *arena, Error *error);

/* Of one command, or with COMMAND_NONE of the program. */
void options_help(FILE *stream, Command command);

/* Seconds from a time spelled as for `sbatch --time`; 0 is no limit, and -1 a misspelling. */
double options_wall_limit(const char *text);
