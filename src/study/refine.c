#include "study/refine.h"

#include "case/tree.h"
#include "physics/common/step.h"

#include <inttypes.h>
#include <stdio.h>

typedef struct {
    Arena arena;
    const char **items;
    int count;
} Overrides;

/* Nothing can vary along a period of one cell. */
static int64_t axis_factor(const AxisPlan *axis, int level)
{
    return axis->periodic && axis_plan_cells(axis) == 1 ? 1 : INT64_C(1) << level;
}

double refined_cells(const Case *coarsest, int level)
{
    double cells = 1;
    for (int a = 0; a < coarsest->grid.dimensions; a++) {
        const AxisPlan *axis = &coarsest->grid.axes[a];
        cells *= (double)axis_plan_cells(axis) * (double)axis_factor(axis, level);
    }
    return cells;
}

/* The ratio of neighbouring widths becomes its root, so that every face stays a face and all levels
 * come from one mapping. Keeping the stretch would move the faces by a share of a cell. */
static double refined_stretch(const Segment *segment, int64_t factor)
{
    const int64_t halves = segment->cluster == CLUSTER_BOTH ? 2 : 1;
    const int64_t steps = (segment->cells - 1) / halves;
    const int64_t finer_steps = (segment->cells * factor - 1) / halves;
    return pow(segment->stretch, (double)finer_steps / (double)(factor * steps));
}

static void refine_axis(Overrides *list, const AxisPlan *axis, const Node *node, int level)
{
    const int64_t factor = axis_factor(axis, level);
    for (int s = 0; s < axis->segment_count && factor > 1; s++) {
        const Segment *segment = &axis->segments[s];
        char key[32];
        snprintf(key, sizeof key, node->kind == NODE_LIST ? "grid.%s.%d" : "grid.%s", node->key, s);
        list->items[list->count++] =
            arena_format(&list->arena, "%s.cells=%" PRId64, key, segment->cells * factor);
        if (segment->stretch > 1)
            list->items[list->count++] = arena_format(&list->arena, "%s.stretch=%.17g", key,
                                                      refined_stretch(segment, factor));
    }
}

static bool diffuses(const Case *spec)
{
    bool any = spec->flow.kind == FLOW_SOLVED;
    for (int n = 0; n < spec->transported_count; n++) {
        const TransportedSpec *field = &spec->transported[n];
        const Formula *diffusivity = field->diffusivity;
        any |= field->is_heat || (!field->steady && diffusivity &&
                                  !(formula_is_constant(diffusivity) && diffusivity->value == 0));
    }
    return any;
}

/* The stable step of explicit diffusion falls as the square of the cells' width. */
static bool quarters_step(const Case *spec)
{
    return step_explicit_share(&spec->time) > 0 && diffuses(spec);
}

/* A fixed step is divided as it is taken, which is shortened to land on the output times. */
static void refine_step(Overrides *list, const Case *spec, int level)
{
    const TimeSpec *time = &spec->time;
    if (time->step == 0) {
        list->items[list->count++] =
            arena_format(&list->arena, "time.refinement=%.17g", ldexp(time->refinement, level));
        return;
    }
    const double interval = case_landing_interval(spec);
    const double taken = interval / ceil(interval / time->step * (1 - 1e-12));
    list->items[list->count++] = arena_format(
        &list->arena, "time.step=%.17g", ldexp(taken, quarters_step(spec) ? -2 * level : -level));
}

static void list_overrides(Overrides *list, const Coarsest *coarsest, int level, Error *error)
{
    const Case *spec = coarsest->spec;
    size_t most = (size_t)coarsest->override_count + 2;
    for (int a = 0; a < spec->grid.dimensions; a++)
        most += 2 * (size_t)spec->grid.axes[a].segment_count;
    list->items = arena_allocate(&list->arena, most, sizeof *list->items);
    const Node *root = tree_parse(spec->text, spec->path, false, &list->arena, error);
    if (!list->items || !root)
        return;
    for (int n = 0; n < coarsest->override_count; n++)
        list->items[list->count++] = coarsest->overrides[n];
    /* A steady level that stopped on the way would have no answer to compare. */
    if (spec->time.steady && spec->stop_when)
        list->items[list->count++] = "stop=null";
    if (!spec->time.steady && level > 0)
        refine_step(list, spec, level);
    const Node *grid = node_find_any_case(root, "grid");
    for (int a = 0; a < spec->grid.dimensions; a++)
        refine_axis(list, &spec->grid.axes[a], node_find_any_case(grid, (char[]){"xyz"[a], '\0'}),
                    level);
}

Case *refined_case(const Coarsest *coarsest, int level, const Team *team, Error *error)
{
    Overrides list = {0};
    list_overrides(&list, coarsest, level, error);
    Case *spec = team_allocated(team, &list.arena, error)
                     ? case_load(team, coarsest->spec->path, list.items, list.count, error)
                     : NULL;
    arena_free(&list.arena);
    return spec;
}

double refined_formal_order(const Case *coarsest)
{
    const TimeSpec *time = &coarsest->time;
    bool first =
        coarsest->flow.kind == FLOW_SOLVED && coarsest->flow.convection == CONVECTION_UPWIND;
    for (int n = 0; n < coarsest->transported_count; n++)
        first |= coarsest->transported[n].convection == CONVECTION_UPWIND;
    first |= time->scheme == SCHEME_WEIGHTED && time->weight != 0.5 && !quarters_step(coarsest);
    return first ? 1 : 2;
}
