#include "cli/main.h"

#include "cli/commands.h"
#include "cli/examples.h"
#include "cli/startup.h"
#include "cli/stopping.h"

/* For what needs no case: help, the version, the examples, or a mistake in the arguments. */
static Status answer(const Options *options, int rank, Error *error)
{
    Console console = startup_console(rank, false);
    if (failed(error))
        return report_error(&console, error);
    if (options->help)
        options_help(console.report, options->command);
    else if (options->version)
        startup_print_version(console.report);
    else if (rank == 0)
        command_examples(options, options->quiet ? NULL : console.report, error);
    return report_error(&console, error);
}

static Status dispatch(const Options *options, const Team *team)
{
    static Status (*const commands[COMMANDS])(const Invocation *) = {
        [COMMAND_RUN] = command_run,
        [COMMAND_CHECK] = command_check,
        [COMMAND_VERIFY] = command_verify,
        [COMMAND_CONVERGE] = command_converge,
    };
    Invocation invocation = {options, team, startup_console(team->rank, options->quiet)};
    startup_threads(team, &invocation.console);
    return commands[options->command](&invocation);
}

int buran_main(int count, char **arguments)
{
    double started = wall_seconds();
    Arena arena = {0};
    Error error = {0};
    Options options;
    bool has_case = options_parse(&options, count, arguments, &arena, &error) && !options.help &&
                    !options.version && options.command != COMMAND_EXAMPLES;
    options.run.started = options.run.case_started = started;
    options.run.signalled = stopping_signals(has_case && options.command != COMMAND_CHECK);

    /* On a login node MPI may be unable to start, and --help must work all the same. */
    Status status;
    if (has_case || startup_launched()) {
        Team team;
        startup_mpi(&team);
        stopping_job_end(&team, &options.run);
        has_case = team_agree(&team, &error) && has_case;
        status = has_case ? dispatch(&options, &team) : answer(&options, team.rank, &error);
        startup_finish(&team);
    } else {
        status = answer(&options, 0, &error);
    }
    arena_free(&arena);
    return (int)status;
}
