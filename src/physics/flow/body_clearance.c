#include "physics/flow/body_clearance.h"

/* Whether the node's faces along an axis have their whole links, and their whole fluxes. */
static bool has_whole_faces(const Flow *flow, int c, int axis, const int node[AXES])
{
    const Equation *component = &flow->velocity.components[c];
    const Grid *grid = component->grid;
    const double *width = flow->setting->cells.axis[c].width + node[c];
    bool whole = true;
    for (int upper = 0; upper < 2; upper++) {
        const ptrdiff_t at = row_of_node(&grid->block, node).at + upper * grid->block.stride[axis];
        const double *aperture = flow->velocity.carrier.aperture[axis] + at;
        const double link = flow->viscosity * grid->axis[axis].opening[node[axis] + upper] *
                            grid_section(grid, axis, node);
        whole &= component->link[axis][at] == link;
        for (int before = 0; before < 2; before++)
            whole &= (axis != c && width[-before] == 0) ||
                     aperture[-before * grid->block.stride[c]] == 1;
    }
    return whole;
}

typedef struct {
    const Flow *flow;
    int component;
} Survey;

static void survey_row(const void *context, const Row *row)
{
    const Survey *job = context;
    const Equation *component = &job->flow->velocity.components[job->component];
    for (int i = 0; i < row->n; i++) {
        const int node[AXES] = {row->cell[0] + i, row->cell[1], row->cell[2]};
        bool clear =
            component->open[row->at + i] == 1 && component->convected_share[row->at + i] == 1;
        for (int a = 0; clear && a < job->flow->velocity.count; a++)
            clear = has_whole_faces(job->flow, job->component, a, node);
        job->flow->clear[job->component][row->at + i] = clear;
    }
}

void body_clearance_find(Flow *flow)
{
    Setting *setting = flow->setting;
    if (!flow->bodies || setting->spec->time.steady || !flow_has_plain_fluid(flow))
        return;
    for (int c = 0; c < flow->velocity.count; c++) {
        const Block *block = &flow->velocity.grids[c].block;
        flow->clear[c] = arena_allocate(&setting->arena, block->size, sizeof(bool));
        if (!flow->clear[c])
            return;
        sweep(block, survey_row, &(Survey){flow, c});
        const List *cut = &flow->bodies->components[c].nodes;
        for (size_t n = 0; n < cut->count; n++)
            flow->clear[c][row_of_node(block, ((const CutNode *)cut->items)[n].node).at] = false;
    }
}

void body_clearance_view(const Flow *flow, Flow *plain)
{
    *plain = *flow;
    plain->bodies = NULL;
    for (int c = 0; c < flow->velocity.count; c++) {
        Equation *component = &plain->velocity.components[c];
        plain->velocity.carrier.aperture[c] = NULL;
        component->carrier = &plain->velocity.carrier;
        component->open = component->live = component->convected_share = NULL;
        for (int a = 0; a < AXES; a++)
            component->link[a] = NULL;
    }
}
