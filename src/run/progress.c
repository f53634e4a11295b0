#include "run/progress.h"

#include "base/numbers.h"

#include <inttypes.h>
#include <math.h>

static void erase_line(const Console *console)
{
    if (!console->terminal || !console->progress)
        return;
    fputs("\r\033[K", console->progress);
    fflush(console->progress);
}

EquationReport worst_equation(const Model *model)
{
    const EquationReport *reports = NULL;
    EquationReport worst = {.name = "-"};
    for (int n = model_reports(model, &reports) - 1; n >= 0; n--)
        if (reports[n].residual >= worst.residual)
            worst = reports[n];
    return worst;
}

/* Writes where the run is, and returns what is left of it: time, or decades of the residual. */
static double describe(const Case *spec, const Model *model, const Clock *clock, char *line,
                       size_t size)
{
    if (spec->time.steady) {
        EquationReport worst = worst_equation(model);
        snprintf(line, size, "iteration %" PRId64 "  residual %.2e (%.16s)", clock->step,
                 worst.residual, worst.name);
        return log10(worst.residual / spec->solver.tolerance);
    }
    snprintf(line, size, "step %" PRId64 "  t = %.6g  dt = %.3g  %.0f%%", clock->step, clock->time,
             clock->size, floor(100 * clock->time / spec->time.end));
    return spec->time.end - clock->time;
}

void progress_show(Progress *progress, const Model *model, const Clock *clock)
{
    const Console *console = progress->console;
    double elapsed = wall_seconds() - progress->started;
    if (!console->progress || elapsed < progress->next_elapsed)
        return;
    char line[128], left[64] = "";
    double distance = describe(progress->spec, model, clock, line, sizeof line);
    if (!progress->begun || distance > progress->first_distance) {
        progress->begun = true;
        progress->first_elapsed = elapsed;
        progress->first_distance = distance;
    }
    double covered = progress->first_distance - distance;
    if (covered > 0 && distance > 0)
        snprintf(left, sizeof left, ", about %s left",
                 phrase_seconds((elapsed - progress->first_elapsed) * distance / covered).text);
    erase_line(console);
    /* A log without a report, as of `verify`, has lines only for runs that take a while. */
    if (console->terminal || console->report || progress->next_elapsed > 0)
        say(console->progress, "%s  %s%s%s", line, phrase_seconds(elapsed).text, left,
            console->terminal ? "" : "\n");
    progress->next_elapsed =
        elapsed + (console->terminal ? 0.2 : greater(2, lesser(elapsed / 2, 60)));
}

void progress_finish(const Progress *progress)
{
    if (progress->begun)
        erase_line(progress->console);
}
