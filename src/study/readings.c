#include "study/readings.h"

#include "study/between_cells.h"
#include "study/noise.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char heading[] = "monitor,steps,value,smooth,noise\n";

/* An iteration gains about a digit in its last tenth, so its change there bounds what is left. */
static const double LAST_STRETCH = 0.1;
enum { FEWEST_TO_JUDGE = 10 };

/* The last row of the monitors' history that is no later than `step`, or NULL. */
static const char *history_row(const char *history, int64_t step)
{
    const char *row = NULL;
    for (const char *end = history ? strchr(history, '\n') : NULL;
         end && end[1] && strtoll(end + 1, NULL, 10) <= step; end = strchr(end + 1, '\n'))
        row = end + 1;
    return row;
}

/* Moves past a comma and the number after it. */
static double next_number(const char **text)
{
    char *end = NULL;
    if (**text != ',')
        return NAN;
    const double number = strtod(*text + 1, &end);
    *text = end;
    return number;
}

/* A steady run ends short of its limit, and a `stop` condition is overshot by up to a step. */
static void add_drift(Readings *readings, const Job *job, Arena *arena)
{
    const TimeSpec *time = &job->spec->time;
    const int64_t steps = job->clock.step;
    if (time->steady ? steps < FEWEST_TO_JUDGE : clock_at_end(&job->clock, time->end))
        return;
    const int64_t back = time->steady ? (int64_t)(LAST_STRETCH * (double)steps) : 1;
    const char *history = file_read(path_join(job->options->folder, MONITORS_FILE).text, arena);
    const char *row = history_row(history, steps - back);
    if (!row)
        return;
    const int64_t span = steps - strtoll(row, NULL, 10);
    if (time->steady && span > 2 * back)
        return;
    row += strcspn(row, ",");
    next_number(&row);
    for (int m = 0; m < job->spec->monitor_count; m++) {
        Reading *reading = &readings->monitors[m];
        const double drift = fabs(reading->value - next_number(&row));
        if (isfinite(drift))
            reading->noise += time->steady ? drift : drift / (double)span;
    }
}

static void write_readings(const Readings *readings, const Job *job)
{
    const Path path = path_join(job->options->folder, READINGS_FILE);
    FILE *stream = file_begin(path.text, job->error);
    if (!stream)
        return;
    fputs(heading, stream);
    for (int m = 0; m < job->spec->monitor_count; m++) {
        const Reading *reading = &readings->monitors[m];
        fprintf(stream, "%s,%" PRId64 ",%.17g,%.17g,%.17g\n", job->spec->monitors[m].name,
                readings->steps, reading->value, reading->smooth, reading->noise);
    }
    file_finish(stream, path.text, job->error);
}

static void share(Readings *readings, const Job *job)
{
    team_broadcast(job->team, 0, &readings->steps, sizeof readings->steps);
    team_broadcast(job->team, 0, readings->monitors,
                   (size_t)job->spec->monitor_count * sizeof(Reading));
}

bool readings_take(Readings *readings, Job *job)
{
    readings->steps = job->clock.step;
    Reading *monitors = readings->monitors;
    for (int m = 0; m < job->spec->monitor_count && !failed(job->error); m++) {
        monitors[m].value = monitors_values(job->monitors)[m];
        monitors[m].smooth = between_cells_value(job, m, monitors);
        monitors[m].noise = noise_of_monitor(job, m, monitors);
    }
    Arena arena = {0};
    if (job->team->rank == 0 && !failed(job->error)) {
        add_drift(readings, job, &arena);
        if (!arena.exhausted)
            write_readings(readings, job);
    }
    const bool taken = team_allocated(job->team, &arena, job->error);
    arena_free(&arena);
    share(readings, job);
    return taken;
}

static bool parse_readings(Readings *readings, const Case *spec, const char *text)
{
    if (!text || strncmp(text, heading, strlen(heading)) != 0)
        return false;
    text += strlen(heading);
    for (int m = 0; m < spec->monitor_count; m++) {
        const char *name = spec->monitors[m].name;
        if (strncmp(text, name, strlen(name)) != 0)
            return false;
        text += strlen(name);
        const double steps = next_number(&text);
        Reading *reading = &readings->monitors[m];
        reading->value = next_number(&text);
        reading->smooth = next_number(&text);
        reading->noise = next_number(&text);
        if (*text++ != '\n' || !(steps >= 0 && steps < (double)INT64_MAX))
            return false;
        readings->steps = (int64_t)steps;
    }
    return true;
}

bool readings_recall(Readings *readings, const Job *job)
{
    Arena arena = {0};
    const Path path = path_join(job->options->folder, READINGS_FILE);
    bool found =
        job->team->rank == 0 && parse_readings(readings, job->spec, file_read(path.text, &arena));
    arena_free(&arena);
    team_broadcast(job->team, 0, &found, sizeof found);
    share(readings, job);
    return found;
}
