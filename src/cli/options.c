#include "cli/options.h"

#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const struct {
    const char *name, *operands, *purpose;
} commands[COMMANDS] = {
    [COMMAND_RUN] = {"run", "CASE", "run a case"},
    [COMMAND_CHECK] = {"check", "CASE", "describe a case and its memory; solve and write nothing"},
    [COMMAND_VERIFY] = {"verify", "CASE_OR_DIR...", "run cases and judge their expect sections"},
    [COMMAND_CONVERGE] = {"converge", "CASE",
                          "rerun on finer grids and steps, for an error bar on each monitor"},
    [COMMAND_EXAMPLES] = {"examples", "[NAME [DIR]]", "list the example cases, or copy one to DIR"},
};

typedef enum {
    OPTION_OUT,
    OPTION_SET,
    OPTION_RESUME,
    OPTION_OVERWRITE,
    OPTION_MAX_STEPS,
    OPTION_WALL_LIMIT,
    OPTION_RANKS,
    OPTION_LEVELS,
    OPTION_TARGET,
    OPTION_MAX_CELLS,
    OPTION_QUIET,
    OPTION_HELP,
    OPTION_VERSION,
    OPTIONS,
} Option;

static const struct {
    const char *name, *value, *purpose;
} known[OPTIONS] = {
    {"--out", "DIR", "result folder (default: <case name>.out)"},
    {"--set", "NAME=VALUE", "override a parameter or a key, as n=256 or time.end=5"},
    {"--resume", "", "continue from the newest sound checkpoint, if there is one"},
    {"--overwrite", "", "replace the results, or the example, that the folder holds"},
    {"--max-steps", "N", "pause once the step or iteration count reaches N"},
    {"--wall-limit", "TIME", "pause in time to exit before TIME, as for sbatch --time"},
    {"--ranks", "AxBxC", "process grid (default: the least halo area)"},
    {"--levels", "N", "converge: how many grids, from the case's own (default: 3)"},
    {"--target", "ERROR", "converge: refine until each error bar is within it, as 0.1% or 1e-4"},
    {"--max-cells", "N", "converge: the cell limit (default with --target: 1e7)"},
    {"--quiet", "", "print errors and warnings only"},
    {"--help", "", "print this"},
    {"--version", "", "name the commit, MPI, HDF5 and instruction set"},
};

static bool takes_option(Command command, Option option)
{
    if (option == OPTION_LEVELS || option == OPTION_TARGET || option == OPTION_MAX_CELLS)
        return command == COMMAND_CONVERGE || command == COMMAND_NONE;
    return command != COMMAND_EXAMPLES || option == OPTION_OVERWRITE || option == OPTION_QUIET ||
           option == OPTION_HELP || option == OPTION_VERSION;
}

void options_help(FILE *stream, Command command)
{
    if (command == COMMAND_NONE)
        say(stream,
            "buran solves heat conduction, convection-diffusion and incompressible flow.\n\n");
    say(stream, "Usage:\n");
    for (Command c = COMMAND_RUN; c < COMMANDS; c++)
        if (command == COMMAND_NONE || command == c)
            say(stream, "  buran %s [OPTIONS] %s\n      %s\n", commands[c].name,
                commands[c].operands, commands[c].purpose);
    say(stream, "\nOptions:\n");
    for (int n = 0; n < OPTIONS; n++)
        if (takes_option(command, n))
            say(stream, "  %s %-*s %s\n", known[n].name, 18 - (int)strlen(known[n].name),
                known[n].value, known[n].purpose);
    say(stream, "\nStart it under mpirun or srun for ranks; threads come from OMP_NUM_THREADS.\n"
                "Ctrl-C, SIGTERM, SIGUSR1, the end of a SLURM job, or a file named STOP in the\n"
                "result folder pauses a run.\n\n"
                "Exit status: 0 done, 1 expectation or target missed, 2 bad input, 3 diverged or\n"
                "not converged, 4 input/output or memory failure, 75 paused with a checkpoint.\n");
}

/* Reads digits and moves past them; -1 if there are none, or too many. */
static int64_t read_count(const char **text)
{
    if (!isdigit((unsigned char)**text))
        return -1;
    char *end = NULL;
    errno = 0;
    int64_t count = strtoll(*text, &end, 10);
    *text = end;
    return errno == 0 ? count : -1;
}

double options_wall_limit(const char *text)
{
    if (strcasecmp(text, "unlimited") == 0 || strcasecmp(text, "infinite") == 0)
        return 0;
    bool has_days = strchr(text, '-');
    int64_t days = has_days ? read_count(&text) : 0;
    if (days < 0 || (has_days && *text++ != '-'))
        return -1;
    /* The first part is hours after days or before two more parts, and otherwise minutes. */
    double seconds = 0, unit = has_days || strchr(text, ':') != strrchr(text, ':') ? 3600 : 60;
    do {
        int64_t part = read_count(&text);
        if (part < 0 || unit < 1)
            return -1;
        seconds += (double)part * unit;
        unit /= 60;
    } while (*text++ == ':');
    return text[-1] == '\0' ? seconds + 86400 * (double)days : -1;
}

static bool read_ranks(const char *text, int ranks[AXES])
{
    ranks[0] = ranks[1] = ranks[2] = 1;
    for (int a = 0; a < AXES; a++) {
        int64_t count = read_count(&text);
        if (count < 1 || count > INT_MAX)
            return false;
        ranks[a] = (int)count;
        if (tolower((unsigned char)*text) != 'x')
            return *text == '\0';
        text++;
    }
    return false;
}

/* Reads a positive number and moves past it; 0 if there is none. */
static double read_amount(const char **text)
{
    char *end = NULL;
    const double amount = strtod(*text, &end);
    *text = end;
    return amount > 0 && isfinite(amount) ? amount : 0;
}

static const char *take_study_value(StudyPlan *study, Option option, const char *value)
{
    const double amount = read_amount(&value);
    if (option == OPTION_TARGET) {
        study->relative = strcmp(value + strspn(value, " "), "%") == 0;
        study->target = study->relative ? amount / 100 : amount;
        return study->target > 0 && (study->relative || !value[0])
                   ? NULL
                   : "a share such as 0.1%, or an absolute error such as 1e-4";
    }
    const bool whole = amount >= 1 && amount == floor(amount) && !value[0];
    if (option == OPTION_MAX_CELLS) {
        study->max_cells = amount;
        return whole ? NULL : "a whole number, such as 2e6";
    }
    if (!whole || amount < FEWEST_LEVELS || amount > MOST_LEVELS)
        return "a whole number from 2 to 12";
    study->levels = (int)amount;
    return NULL;
}

/* Returns what the value should have been, or NULL if it is good. */
static const char *take_value(Options *options, Option option, const char *value)
{
    RunOptions *run = &options->run;
    switch (option) {
    case OPTION_OUT:
        run->folder = value;
        return value[0] && strlen(value) < PATH_MAX - NAME_MAX ? NULL : "the name of a folder";
    case OPTION_SET:
        options->overrides[options->override_count++] = value;
        return value[0] != '=' && strchr(value, '=') ? NULL : "NAME=VALUE, such as time.end=5";
    case OPTION_MAX_STEPS:
        run->max_steps = read_count(&value);
        return run->max_steps >= 0 && !value[0] ? NULL : "a whole number, such as 1000";
    case OPTION_WALL_LIMIT:
        run->wall_limit = options_wall_limit(value);
        return run->wall_limit >= 0 ? NULL : "minutes, MM:SS, HH:MM:SS, or DAYS-HH[:MM[:SS]]";
    case OPTION_RANKS:
        return read_ranks(value, run->ranks) ? NULL : "ranks along each axis, such as 4x2x1";
    default:
        return take_study_value(&options->study, option, value);
    }
}

static void take_flag(Options *options, Option option)
{
    options->run.resume |= option == OPTION_RESUME;
    options->run.overwrite |= option == OPTION_OVERWRITE;
    options->quiet |= option == OPTION_QUIET;
    options->help |= option == OPTION_HELP;
    options->version |= option == OPTION_VERSION;
}

/* OPTIONS if there is none of that name. */
static Option find_option(const char *word, size_t length)
{
    for (Option option = 0; option < OPTIONS; option++)
        if (strlen(known[option].name) == length && strncmp(known[option].name, word, length) == 0)
            return option;
    return strcmp(word, "-h") == 0 ? OPTION_HELP : OPTIONS;
}

/* Takes "--name", "--name=value" or "--name value", and moves past what it took. */
static bool take_option(Options *options, char ***rest, Error *error)
{
    const char *word = **rest, *equals = strchr(word, '=');
    int length = (int)strcspn(word, "=");
    Option option = find_option(word, (size_t)length);
    if (option == OPTIONS)
        return fail(error, STATUS_BAD_INPUT, "buran: %.*s: unknown option; see buran --help",
                    length, word);
    const char *name = known[option].name;
    options->given |= 1U << option;
    if (!known[option].value[0]) {
        take_flag(options, option);
        return !equals || fail(error, STATUS_BAD_INPUT, "buran: %s: it takes no value", name);
    }
    const char *value = equals ? equals + 1 : *++*rest;
    if (!value || (!equals && strncmp(value, "--", 2) == 0))
        return fail(error, STATUS_BAD_INPUT, "buran: %s: the value is missing; write %s %s", name,
                    name, known[option].value);
    const char *wanted = take_value(options, option, value);
    return !wanted || fail(error, STATUS_BAD_INPUT, "buran: %s: cannot use '%.200s'; write %s",
                           name, value, wanted);
}

static bool take_command(Options *options, const char *word, Error *error)
{
    for (Command c = COMMAND_RUN; c < COMMANDS; c++) {
        if (strcmp(word, commands[c].name) == 0) {
            options->command = c;
            options->run.subcommand = commands[c].name;
            return true;
        }
    }
    return fail(error, STATUS_BAD_INPUT,
                "buran: %s: unknown command; use run, check, verify, converge or examples, as in "
                "buran run CASE",
                word);
}

static bool check_whole(const Options *options, Error *error)
{
    const char *name = options->run.subcommand;
    if (options->command == COMMAND_NONE)
        return fail(error, STATUS_BAD_INPUT,
                    "buran: a command is missing; use buran run CASE, or see buran --help");
    for (Option option = 0; option < OPTIONS; option++)
        if (options->given >> option & 1 && !takes_option(options->command, option))
            return fail(error, STATUS_BAD_INPUT, "buran: %s: %s does not take it; use buran %s %s",
                        known[option].name, name, name, commands[options->command].operands);
    if (options->command == COMMAND_EXAMPLES)
        return options->path_count <= 2 ||
               fail(error, STATUS_BAD_INPUT,
                    "buran: %s: examples copies one case; use buran examples NAME [DIR]",
                    options->paths[2]);
    if (options->path_count == 0)
        return fail(error, STATUS_BAD_INPUT, "buran: %s: the case is missing; use buran %s %s",
                    name, name, commands[options->command].operands);
    if (options->path_count > 1 && options->command != COMMAND_VERIFY)
        return fail(error, STATUS_BAD_INPUT,
                    "buran: %s: %s takes one case, and has %s already; an override needs --set",
                    options->paths[1], name, options->paths[0]);
    if (options->run.resume && options->run.overwrite)
        return fail(error, STATUS_BAD_INPUT,
                    "buran: --resume keeps results and --overwrite replaces them; choose one");
    return true;
}

bool options_parse(Options *options, int count, char **arguments, Arena *arena, Error *error)
{
    *options = (Options){.paths = arena_allocate(arena, (size_t)count, sizeof(char *)),
                         .overrides = arena_allocate(arena, (size_t)count, sizeof(char *)),
                         .run.max_steps = NO_STEP_LIMIT};
    if (!options->paths || !options->overrides)
        return fail(error, STATUS_SYSTEM, "buran: out of memory");
    bool operands_only = false;
    for (char **rest = arguments + 1; rest < arguments + count && !failed(error); rest++) {
        if (!operands_only && strcmp(*rest, "--") == 0)
            operands_only = true;
        else if (!operands_only && (*rest)[0] == '-')
            take_option(options, &rest, error);
        else if (options->command == COMMAND_NONE)
            take_command(options, *rest, error);
        else
            options->paths[options->path_count++] = *rest;
    }
    return !failed(error) && (options->help || options->version || check_whole(options, error));
}
