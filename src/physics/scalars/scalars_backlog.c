#include "physics/scalars/scalars_backlog.h"

#include "transport/explicit.h"

#include <omp.h>

enum { MOST_STAGES = 64 };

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

void backlog_add(Scalars *set, double time, double length, double anchor_weight)
{
    Backlog *backlog = set->backlog;
    if (backlog->count == MOST_STAGES)
        backlog_clear(set);
    for (int n = 0; n < set->count; n++) {
        Scalar *scalar = &set->fields[n];
        source_update(&scalar->source, time);
        backlog->stages[n][backlog->count] =
            (ExplicitStage){.time = time,
                            .step = length,
                            .source = scalar->equation.source,
                            .anchor_weight = anchor_weight,
                            .values = scalar->equation.values,
                            .result = scalar->next,
                            .anchor = anchor_weight > 0 ? scalar->base : NULL};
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
    if (explicit_stages(&scalar->equation, stages, count, &schedule) != stages[count - 1].result)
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
