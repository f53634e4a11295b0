#include "cli/case_list.h"
#include "cli/commands.h"
#include "cli/verdicts.h"
#include "io/folder.h"

#include <string.h>

typedef struct {
    const Invocation *invocation;
    CaseList cases;
    int met, missed, failures; /* expectations, and cases that gave no answer */
    Status status;
} Verification;

/* Of several statuses, the exit status is the one that most needs attention. */
static void note_status(Verification *verification, Status status)
{
    static const Status gravest_first[] = {STATUS_BAD_INPUT, STATUS_SYSTEM, STATUS_DIVERGED,
                                           STATUS_MISSED, STATUS_PAUSED};
    for (size_t n = 0; n < sizeof gravest_first / sizeof *gravest_first; n++) {
        if (gravest_first[n] == status || gravest_first[n] == verification->status) {
            verification->status = gravest_first[n];
            return;
        }
    }
}

/* Cases of one name from different folders become NAME, NAME.2, ... */
static Path distinct_name(const CaseList *cases, int index)
{
    Path name = case_name(cases->paths[index]);
    int twins = 0;
    for (int n = 0; n < index; n++)
        twins += strcmp(case_name(cases->paths[n]).text, name.text) == 0;
    return twins > 0 ? path_format("%s.%d", name.text, twins + 1) : name;
}

/* A verification replaces its own earlier results unasked, but never those of `buran run`. */
static Path choose_folder(const Verification *verification, int index, RunOptions *options)
{
    const CaseList *cases = &verification->cases;
    const Team *team = verification->invocation->team;
    Path name = distinct_name(cases, index), folder = path_format("%s.out", name.text);
    if (options->folder && cases->count == 1 && !cases->from_folder)
        folder = path_format("%s", options->folder);
    else if (options->folder)
        folder = path_join(options->folder, folder.text);
    if (team->rank == 0 && !options->overwrite) {
        if (!options->folder && folder_holds_results(folder.text) &&
            !folder_written_by(folder.text, options->subcommand))
            folder = path_format("%s.verify.out", name.text);
        options->overwrite =
            !options->resume && folder_written_by(folder.text, options->subcommand);
    }
    team_broadcast(team, 0, &folder, sizeof folder);
    team_broadcast(team, 0, &options->overwrite, sizeof options->overwrite);
    return folder;
}

static Status judge(Verification *verification, const Case *spec, const double *monitors,
                    const char *folder, Error *error)
{
    const Invocation *invocation = verification->invocation;
    int missed = verdicts_print(spec, monitors, &invocation->console);
    verification->met += spec->expectation_count - missed;
    verification->missed += missed;
    if (missed > 0)
        note_status(verification, STATUS_MISSED);
    if (invocation->team->rank == 0)
        verdicts_write(spec, monitors, folder, error);
    return team_agree(invocation->team, error) ? STATUS_OK : error->status;
}

static Status run_and_judge(Verification *verification, int index, const Case *spec, Error *error)
{
    const Invocation *invocation = verification->invocation;
    FILE *report = invocation->console.report;
    Console console = invocation->console;
    console.report = NULL;
    RunOptions options = invocation->options->run;
    Path folder = choose_folder(verification, index, &options);
    options.folder = folder.text;
    options.case_started = wall_seconds();
    say(report, "%s%s%s\n", spec->path, spec->title && spec->title[0] ? ": " : "",
        spec->title ? spec->title : "");

    Arena arena = {0};
    double *monitors = arena_allocate(&arena, (size_t)spec->monitor_count, sizeof *monitors);
    Status status = STATUS_SYSTEM;
    if (team_allocated(invocation->team, &arena, error) && monitors)
        status = run_case(spec, invocation->team, &options, &console, monitors, error);
    if (status == STATUS_OK && monitors)
        status = judge(verification, spec, monitors, folder.text, error);
    if (status == STATUS_OK || status == STATUS_PAUSED)
        say(report, "  %s; results are in %s\n\n",
            status == STATUS_OK ? phrase_seconds(wall_seconds() - options.case_started).text
                                : "paused, to be continued with --resume",
            folder.text);
    arena_free(&arena);
    return status;
}

static Status verify_case(Verification *verification, int index)
{
    const Invocation *invocation = verification->invocation;
    const char *path = verification->cases.paths[index];
    Error error = {0};
    Case *spec = load_case(invocation, path, &error);
    Status status = error.status;
    if (spec && spec->expectation_count == 0)
        say(invocation->console.warnings, "warning: %s has no expect section, and was not run\n",
            path);
    else if (spec)
        status = run_and_judge(verification, index, spec, &error);
    if (spec)
        case_free(spec);
    verification->failures += failed(&error);
    report_error(&invocation->console, &error);
    note_status(verification, status);
    return status;
}

static Status conclude(const Verification *verification)
{
    const Console *console = &verification->invocation->console;
    int judged = verification->met + verification->missed, failures = verification->failures;
    if (judged == 0 && verification->status == STATUS_OK) {
        say(console->warnings, "buran: verify: nothing to verify; name a case that has an expect "
                               "section, or a folder with one\n");
        return STATUS_BAD_INPUT;
    }
    if (judged == 0)
        return verification->status;
    say(console->report, "%d of %d expectation%s met", verification->met, judged, plural(judged));
    if (failures > 0)
        say(console->report, "; %d case%s gave no answer", failures, plural(failures));
    say(console->report, "\n");
    return verification->status;
}

Status command_verify(const Invocation *invocation)
{
    const Options *options = invocation->options;
    Verification verification = {.invocation = invocation};
    Arena arena = {0};
    Error error = {0};
    case_list_gather(&verification.cases, options->paths, options->path_count, invocation->team,
                     &arena, &error);
    for (int n = 0; n < verification.cases.count; n++)
        if (verify_case(&verification, n) == STATUS_PAUSED)
            break;
    arena_free(&arena);
    return failed(&error) ? report_error(&invocation->console, &error) : conclude(&verification);
}
