#include "run/snapshots.h"

#include "io/field_file.h"
#include "io/slice_files.h"
#include "io/xdmf.h"

typedef struct {
    const SeriesSpec *spec;
    FieldWriter *writer;
    bool due;
    int64_t last_step; /* of a slice that this process has written, or -1 */
} Series;

struct Snapshots {
    int count;
    Series *series;
    double *intervals;
};

void snapshots_create(Job *job)
{
    const OutputSpec *output = &job->spec->output;
    const size_t count = (size_t)output->series_count;
    Series *series = arena_allocate(&job->instruments, count, sizeof *series);
    double *intervals = arena_allocate(&job->instruments, count, sizeof *intervals);
    job->snapshots = arena_allocate(&job->instruments, 1, sizeof *job->snapshots);
    if (!series || !intervals || !job->snapshots)
        return;
    *job->snapshots = (Snapshots){output->series_count, series, intervals};
    for (size_t n = 0; n < count; n++) {
        const SeriesSpec *spec = &output->series[n];
        FieldWriter *writer =
            field_writer_create(spec, &output->hints, model_fields(job->model), &job->instruments);
        series[n] = (Series){.spec = spec, .writer = writer, .last_step = -1};
        intervals[n] = spec->every;
    }
}

Timetable snapshots_timetable(const Job *job)
{
    return (Timetable){job->spec->time.end, job->snapshots->count, job->snapshots->intervals};
}

bool snapshots_fall_due(Job *job, double earlier_moment)
{
    bool any = false;
    for (int n = 0; n < job->snapshots->count; n++) {
        Series *series = &job->snapshots->series[n];
        series->due = passes_multiple(earlier_moment, job_moment(job), series->spec->every);
        any |= series->due;
    }
    return any;
}

static bool write_entry(Job *job, const Series *series, const char *folder, const char *xdmf,
                        const char *file, int64_t number)
{
    const XdmfEntry entry = {series->spec, field_writer_selection(series->writer), file, number,
                             job_moment(job)};
    if (field_writer_write(series->writer, path_join(folder, file).text, job->clock.step,
                           job->clock.time, job->error) &&
        job->team->rank == 0)
        xdmf_append(path_join(folder, xdmf).text, &entry, job->error);
    return team_agree(job->team, job->error);
}

/* A step that has its file gets another in its place only if a resume has changed the output. */
static bool write_whole(Job *job, const Series *series)
{
    const char *folder = job->options->folder;
    const bool has_file = job->marks[MARK_FIELD_STEP] == (double)job->clock.step;
    if (has_file && !job->output_changed)
        return true;
    job->output_changed = false;
    job->marks[MARK_FIELD_STEP] = (double)job->clock.step;
    job->marks[MARK_FIELD_FILES] += !has_file;
    const int64_t number = (int64_t)job->marks[MARK_FIELD_FILES] - 1;
    if (has_file && job->team->rank == 0)
        xdmf_rewind(path_join(folder, SERIES_FILE).text, number, job->error);
    return team_agree(job->team, job->error) &&
           write_entry(job, series, folder, SERIES_FILE, field_file_name(number).text, number);
}

/* The step that a run resumes from may have its file already, which is then replaced. */
static bool write_slice(Job *job, Series *series)
{
    const char *name = series->spec->name, *results = job->options->folder;
    const int64_t step = job->clock.step;
    if (series->last_step == step)
        return true;
    const Path folder = slice_folder(results, name), xdmf = slice_series_name(name);
    if (series->last_step < 0 && job->team->rank == 0 &&
        slice_make_folder(results, name, job->error))
        xdmf_rewind(path_join(folder.text, xdmf.text).text, step, job->error);
    series->last_step = step;
    return team_agree(job->team, job->error) &&
           write_entry(job, series, folder.text, xdmf.text, slice_file_name(name, step).text, step);
}

bool snapshots_write_due(Job *job)
{
    job_enter(job, PHASE_FIELDS);
    for (int n = 0; n < job->snapshots->count; n++) {
        Series *series = &job->snapshots->series[n];
        if (series->due &&
            !(series->spec->name ? write_slice(job, series) : write_whole(job, series)))
            return false;
    }
    return true;
}

bool snapshots_write_all(Job *job)
{
    for (int n = 0; n < job->snapshots->count; n++)
        job->snapshots->series[n].due = true;
    return snapshots_write_due(job);
}
