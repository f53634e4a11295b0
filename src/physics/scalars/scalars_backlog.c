#include "physics/scalars/scalars_backlog.h"

#include "base/numbers.h"
#include "physics/scalars/scalar_account.h"
#include "transport/explicit.h"

#include <omp.h>

enum { MOST_STAGES = 64 };

/* Metering a face costs as much as updating ten cells, so the Euler steps of a large grid are only
 * sampled. A sample stands for up to a number of steps, and for a share of the time so far. */
enum { FEWEST_SAMPLED_CELLS = 100000, MOST_SAMPLED_STEPS = 16 };
static const double SAMPLED_SHARE = 0.25;

struct Backlog {
    int count;
    ExplicitStage (*stages)[MOST_STAGES]; /* of each field */
};

static bool stands_alone(const Scalar *scalar)
{
    return !equation_flow(&scalar->equation) && !scalar->equation.open &&
           !scalar->nonlinear_walls && !scalar->source.uses_fields && !scalar->source.uses_time;
}

void backlog_create(Scalars *set)
{
    Setting *setting = set->setting;
    bool possible = !setting->spec->time.steady && !set->velocity && !set->rates_change &&
                    !setting->geometry->moves && set->count > 0 && set->count == set->total;
    for (int n = 0; n < set->count; n++)
        possible &= stands_alone(&set->fields[n]);
    set->backlog = possible ? arena_allocate(&setting->arena, 1, sizeof(Backlog)) : NULL;
    if (set->backlog)
        set->backlog->stages =
            arena_allocate(&setting->arena, (size_t)set->count, sizeof *set->backlog->stages);
}

bool backlog_is_empty(const Scalars *set)
{
    return !set->backlog || set->backlog->count == 0;
}

/* With nothing that changes in time, the gains only decay, and ever more smoothly. */
bool backlog_samples(const Scalars *set, int field)
{
    const Scalar *scalar = &set->fields[field];
    bool samples = set->backlog && !scalar->trend && !source_follows_time(&scalar->source) &&
                   block_total_cells(&set->setting->cells.block) >= FEWEST_SAMPLED_CELLS;
    for (int side = 0; side < SIDES; side++)
        samples &= !scalar->sides[side].unsteady;
    return samples;
}

/* The time for which a stage's gains count. A sample lies in the middle of its span. */
static double metered_duration(Books *books, Stage stage)
{
    if (books->is_sampled == 0)
        return stage.share * stage.length;
    const double span = 2 * (stage.time + stage.length / 2 - books->covered);
    if (span < lesser(SAMPLED_SHARE * (books->covered - books->sampled_since),
                      MOST_SAMPLED_STEPS * stage.length))
        return 0;
    books->covered += span;
    return span;
}

void backlog_add(Scalars *set, Stage stage)
{
    Backlog *backlog = set->backlog;
    if (backlog->count == MOST_STAGES)
        backlog_clear(set);
    for (int n = 0; n < set->count; n++) {
        Scalar *scalar = &set->fields[n];
        source_update(&scalar->source, stage.time);
        const double duration = metered_duration(&scalar->account.books, stage);
        const bool sweeps = !scalar_book_plain_sources(scalar, duration);
        backlog->stages[n][backlog->count] =
            (ExplicitStage){.time = stage.time,
                            .step = stage.length,
                            .source = scalar->equation.source,
                            .anchor_weight = stage.anchor_weight,
                            .values = scalar->equation.values,
                            .result = scalar->next,
                            .anchor = stage.anchor_weight > 0 ? scalar->base : NULL,
                            .duration = duration,
                            .meters_sources = sweeps,
                            .gathered = sweeps ? account_gather(&scalar->account) : NULL};
    }
    backlog->count++;
}

static void close_at(void *scalar, double time)
{
    scalar_sample_boundaries(scalar, time);
}

static void take_stages(Scalar *scalar, const ExplicitStage *stages, int count)
{
    const double started = omp_get_wtime();
    EdgeSchedule schedule = {.owner = scalar};
    for (int side = 0; side < SIDES; side++) {
        schedule.unsteady[side] = scalar->sides[side].unsteady;
        if (schedule.unsteady[side])
            schedule.close = close_at;
    }
    if (explicit_stages(&scalar->equation, stages, count, &schedule, &scalar->account.meter) !=
        stages[count - 1].result)
        equation_swap(&scalar->equation, &scalar->next);
    scalar->equation.complete = false;
    *scalar->report = (EquationReport){
        .name = scalar->spec->name, .seconds = scalar->report->seconds + omp_get_wtime() - started};
}

void backlog_clear(Scalars *set)
{
    if (backlog_is_empty(set))
        return;
    for (int n = 0; n < set->count; n++)
        take_stages(&set->fields[n], set->backlog->stages[n], set->backlog->count);
    set->backlog->count = 0;
    scalars_settle(set, set->setting->fields.time);
}
