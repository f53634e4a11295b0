#include "transport/explicit.h"

#include "base/numbers.h"
#include "grid/skew.h"
#include "grid/vector.h"
#include "transport/balance.h"
#include "transport/conduction_rows.h"
#include "transport/gains.h"
#include "transport/slivers.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const Equation *equation;
    double step, anchor_weight;
    const double *anchor;
    double *result;
} Update;

static void update_row(const void *context, const Row *row)
{
    const Update *update = context;
    _Alignas(64) double gain[ROW_MAX], inverse[ROW_MAX];
    balance_row(update->equation, ALL_TERMS, row, gain);
    balance_inverse_storage(update->equation, row, inverse);
    const double *f = update->equation->values + row->at, step = update->step;
    double *result = update->result + row->at;
    if (!update->anchor) {
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            result[i] = f[i] + step * inverse[i] * gain[i];
        return;
    }
    const double *anchor = update->anchor + row->at, weight = update->anchor_weight;
#pragma omp simd
    for (int i = 0; i < row->n; i++) {
        double advanced = f[i] + step * inverse[i] * gain[i];
        result[i] = advanced + weight * (anchor[i] - advanced);
    }
}

/* Folding rows and unfolding them costs what about this many stages gain by it. */
enum { FEWEST_FOLDED = 6 };

typedef struct {
    const Equation *equation;
    const ExplicitStage *stages;
    int count;  /* of the stages that are left; a level beyond them is a copy */
    bool wraps; /* the kernel joins the ends of periodic rows itself */
    bool folds;
    Conduction *plain; /* for each level */
    Meter *meter;
    bool threaded;
    Meter *thread_meters; /* NULL, or one for each thread in place of that */
    int outer_level;      /* of OpenMP's nesting, outside the pass */
} Pass;

/* No level outlasts its tile, so it is metered on the way. */
static void meter_sheets(const Pass *pass, const Parcel *parcel, Meter *meter)
{
    const ExplicitStage *stage = &pass->stages[parcel->level];
    const Equation *equation = pass->equation;
    const bool solid = equation->grid->block.dimensions == AXES;
    Sheet sheet = {parcel->box, stage->values, NULL};
    if (pass->folds && reads_folded(pass->plain[parcel->level].layout))
        sheet.straighten = conduction_unfold_row;
    for (int k = parcel->box.low[2]; k < parcel->box.high[2]; k++) {
        sheet.box.low[2] = k;
        sheet.box.high[2] = k + 1;
        if (solid)
            sheet.values = parcel->read[1 + k - parcel->box.low[2]];
        gains_through_sheet_sides(equation, &sheet, stage->duration, meter);
        if (stage->meters_sources)
            gains_from_sheet_sources(equation, &sheet, stage->source, stage->duration,
                                     stage->gathered, meter);
    }
}

/* Threads for which there was no memory take turns at the one meter. */
static void meter_parcel(const Pass *pass, const Parcel *parcel)
{
    if (!pass->threaded || omp_get_level() == pass->outer_level) {
        meter_sheets(pass, parcel, pass->meter);
    } else if (pass->thread_meters) {
        meter_sheets(pass, parcel, &pass->thread_meters[omp_get_thread_num()]);
    } else {
#pragma omp critical(buran_meter)
        meter_sheets(pass, parcel, pass->meter);
    }
}

static void copy_box(const Block *block, const Parcel *parcel)
{
    const Box *box = &parcel->box;
    for (int n = 0; n < box->high[2] - box->low[2]; n++)
        for (int j = box->low[1]; j < box->high[1]; j++) {
            const ptrdiff_t at = block_index(block, box->low[0], j, 0);
            memcpy(parcel->written[n] + at, parcel->read[n + 1] + at,
                   (size_t)(box->high[0] - box->low[0]) * sizeof(double));
        }
}

static void conduct_box(const void *context, const Parcel *parcel)
{
    const Pass *pass = context;
    if (parcel->level >= pass->count) {
        copy_box(&pass->equation->grid->block, parcel);
        return;
    }
    if (pass->stages[parcel->level].duration != 0)
        meter_parcel(pass, parcel);
    conduction_update(&pass->plain[parcel->level], parcel);
}

static void update_box(const void *context, const Parcel *parcel)
{
    const Pass *pass = context;
    const ExplicitStage *stage = &pass->stages[parcel->level];
    if (stage->duration != 0)
        meter_parcel(pass, parcel);
    Equation staged = *pass->equation;
    staged.values = stage->values;
    staged.source = stage->source;
    sweep_alone(&staged.grid->block, parcel->box, update_row,
                &(Update){&staged, stage->step, stage->anchor_weight, stage->anchor, stage->result},
                NULL);
}

/* Ranks that exchange rows choose alike, since their rows are equally long. */
static Skew plan_passes(Pass *pass, const EdgeSchedule *schedule)
{
    const int count = pass->count;
    const Block *block = &pass->equation->grid->block;
    const bool plain = conduction_is_plain(pass->equation);
    const bool whole = plain && block->ranks[0] == 1 && skew_suits_whole_rows(block) &&
                       !schedule->unsteady[side_of(0, false)] &&
                       !schedule->unsteady[side_of(0, true)];
    pass->wraps = whole && block->periodic[0];
    pass->folds = whole && count >= FEWEST_FOLDED;
    for (int n = 0; pass->folds && n < count; n++)
        pass->folds = conduction_can_fold(pass->equation, &pass->stages[n]);
    Skew skew = {.block = block,
                 .whole_rows = pass->wraps || pass->folds,
                 .kernel = plain ? conduct_box : update_box,
                 .context = pass};
    for (int side = pass->wraps ? 2 : 0; side < 2 * block->dimensions; side++)
        skew.cut[side] = !block_touches(block, side) || schedule->unsteady[side];
    return skew;
}

static RowLayout layout_of(const Pass *pass, int stage, int count)
{
    if (!pass->folds)
        return ROWS_STRAIGHT;
    return stage == 0 ? ROWS_FOLDING : stage < count - 1 ? ROWS_FOLDED : ROWS_UNFOLDING;
}

/* Only the rim waits for neighbours and boundaries, so a halo of one layer serves any depth. */
static void run_pass(const Pass *pass, const Skew *skew, const EdgeSchedule *schedule)
{
    Halo *halo = pass->equation->stencil_halo;
    for (int level = 0; level < lesser_int(skew->levels, pass->count); level++) {
        halo_start_from(halo, skew->fields[level], pass->wraps);
        if (level == 0)
            skew_core(skew);
        if (schedule->close)
            schedule->close(schedule->owner, pass->stages[level].time);
        halo_finish(halo);
        skew_rim(skew, level);
    }
    if (skew->levels > pass->count)
        skew_rim(skew, pass->count);
}

static void plan_levels(const Pass *pass, Skew *skew, int done)
{
    skew->fields[0] = pass->stages->values;
    for (int level = 0; level < lesser_int(skew->levels, pass->count); level++) {
        skew->fields[level + 1] = pass->stages[level].result;
        if (conduction_is_plain(pass->equation))
            pass->plain[level] =
                conduction_plan(pass->equation, &pass->stages[level],
                                layout_of(pass, done + level, done + pass->count), pass->wraps);
    }
    if (skew->levels > pass->count)
        skew->fields[skew->levels] = skew->fields[0];
}

/* Passes in place take their levels in pairs, so an odd stage is followed by a copy. */
static double *take_stages(Pass pass, const EdgeSchedule *schedule, bool may_overwrite)
{
    const Equation *equation = pass.equation;
    const ExplicitStage *stages = pass.stages;
    const int count = pass.count;
    Conduction plain[SKEW_DEEPEST];
    pass.plain = plain;
    Skew skew = plan_passes(&pass, schedule);
    skew.in_place = may_overwrite && conduction_is_plain(equation) && skew_suits_in_place(&skew);
    const int group = skew.in_place ? 2 : 1, groups = (count + group - 1) / group;
    const int depth = skew_depth(&skew) / group;
    for (int passes = (groups + depth - 1) / depth, done = 0; passes > 0; passes--) {
        pass.stages = stages + done;
        pass.count = count - done;
        skew.levels = (groups - done / group) / passes * group;
        plan_levels(&pass, &skew, done);
        run_pass(&pass, &skew, schedule);
        done += skew.levels;
    }
    return skew.fields[skew.levels];
}

static double *take_stages_on_threads(Pass pass, const EdgeSchedule *schedule, bool may_overwrite)
{
    const int threads = omp_get_max_threads();
    pass.threaded = true;
    pass.outer_level = omp_get_level();
    Meter *meters = pass.thread_meters = malloc((size_t)threads * sizeof *meters);
    for (int t = 0; meters && t < threads; t++)
        meter_clear(&meters[t]);
    double *result = take_stages(pass, schedule, may_overwrite);
    for (int t = 0; meters && t < threads; t++)
        meter_merge(pass.meter, &meters[t]);
    free(meters);
    return result;
}

double *explicit_stages(const Equation *equation, const ExplicitStage *stages, int count,
                        const EdgeSchedule *schedule, Meter *meter)
{
    bool anchored = false;
    for (int n = 0; n < count; n++)
        anchored |= stages[n].anchor != NULL;
    const Block *block = &equation->grid->block;
    const Pass pass = {.equation = equation, .stages = stages, .count = count, .meter = meter};
    return sweep_is_threaded(block, block_box(block))
               ? take_stages_on_threads(pass, schedule, !anchored)
               : take_stages(pass, schedule, !anchored);
}

void explicit_update(Equation *equation, double step, double anchor_weight, const double *anchor,
                     double *result, double *kept)
{
    if (equation->open) {
        slivers_update(equation, step, result, kept);
        if (anchor)
            vector_combine(&equation->grid->block, result, 1 - anchor_weight, result, anchor_weight,
                           anchor);
        return;
    }
    if (conduction_is_plain(equation)) {
        const ExplicitStage stage = {.step = step,
                                     .source = equation->source,
                                     .anchor_weight = anchor_weight,
                                     .values = equation->values,
                                     .result = result,
                                     .anchor = anchor};
        take_stages((Pass){.equation = equation, .stages = &stage, .count = 1}, &(EdgeSchedule){0},
                    false);
        return;
    }
    equation_sweep(equation, update_row, &(Update){equation, step, anchor_weight, anchor, result},
                   NULL, 0);
}
