#include "cli/commands.h"

#include "io/initial_file.h"
#include "run/describe.h"
#include "run/memory.h"
#include "run/monitors.h"

#include <string.h>

Case *load_case(const Invocation *invocation, const char *path, Error *error)
{
    const Options *options = invocation->options;
    return case_load(invocation->team, path, options->overrides, options->override_count, error);
}

Path case_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    Path name = path_format("%s", slash ? slash + 1 : path);
    char *dot = strrchr(name.text, '.');
    if (dot && dot != name.text)
        *dot = '\0';
    return name;
}

Status report_error(const Console *console, const Error *error)
{
    if (failed(error))
        say(console->warnings, "%s\n", error->message);
    return error->status;
}

/* Runs the one case of the command line, once or as a study. */
static Status solve(const Invocation *invocation, const StudyPlan *study)
{
    Error error = {0};
    const char *path = invocation->options->paths[0];
    Case *spec = load_case(invocation, path, &error);
    if (!spec)
        return report_error(&invocation->console, &error);
    RunOptions options = invocation->options->run;
    Path folder = path_format("%s.out", case_name(path).text);
    if (!options.folder)
        options.folder = folder.text;
    const Coarsest coarsest = {spec, invocation->options->overrides,
                               invocation->options->override_count};
    const Console *console = &invocation->console;
    Status status = study ? study_run(&coarsest, study, invocation->team, &options, console, &error)
                          : run_case(spec, invocation->team, &options, console, NULL, &error);
    report_error(&invocation->console, &error);
    case_free(spec);
    return status;
}

Status command_run(const Invocation *invocation)
{
    return solve(invocation, NULL);
}

Status command_converge(const Invocation *invocation)
{
    return solve(invocation, &invocation->options->study);
}

/* Builds what a run would, so that whatever `run` refuses, `check` does too. */
static void check_model(const Invocation *invocation, const Case *spec, Error *error)
{
    const Console *console = &invocation->console;
    Model *model = model_create(spec, invocation->team, invocation->options->run.ranks, error);
    if (!model)
        return;
    Arena arena = {0};
    describe_decomposition(console->report, &model_grid(model)->block);
    model_set_reader(model, initial_file_read);
    if (model_start(model, error) && monitors_create(spec, model, &arena, error)) {
        model_describe(model, console->report);
        model_advise(model, console->warnings);
    }
    arena_free(&arena);
    model_destroy(model);
}

Status command_check(const Invocation *invocation)
{
    Error error = {0};
    FILE *report = invocation->console.report;
    Case *spec = load_case(invocation, invocation->options->paths[0], &error);
    if (spec) {
        describe_case(report, spec);
        memory_describe(report, spec, invocation->team->size);
        if (memory_suffices(spec, invocation->team, invocation->console.warnings, &error))
            check_model(invocation, spec, &error);
        case_free(spec);
    }
    return report_error(&invocation->console, &error);
}
