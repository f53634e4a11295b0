#include "physics/flow/wall_grip.h"

#include "physics/flow/wall_friction.h"

static void grip_node(const Flow *flow, int c, const CutNode *node)
{
    const BodyPart *part = &flow->bodies->components[c];
    const WallLink *links = part->links.items;
    const double own =
        bodies_viscosity(flow->bodies, c, cut_index(&part->field.cut, node->node)) / flow->density;
    for (size_t n = node->first; n < node->first + (size_t)node->count; n++) {
        const WallLink *link = &links[n];
        WallLayer layer;
        part->laws[n].grip = 0;
        if (own > 0 && !entry_slips(part->laws[n].entry) &&
            wall_friction_near(flow->setting->wall_friction, node->node,
                               part->equation->grid->stagger, link->normal, &layer))
            part->laws[n].grip =
                link->distance / wall_apparent_distance(link->distance, layer.depth, own,
                                                        wall_law_viscosity(layer)) -
                1;
    }
}

void wall_grip_update(Flow *flow)
{
    const Fields *fields = &flow->setting->fields;
    fields->view(fields->owner, FIELD_EDDY_VISCOSITY);
    flow->bodies->viscosity_at = flow->viscosity_at;
    for (int c = 0; c < flow->bodies->count; c++) {
        const List *nodes = &flow->bodies->components[c].nodes;
#pragma omp parallel for schedule(static) if (nodes->count > 256)
        for (size_t n = 0; n < nodes->count; n++)
            grip_node(flow, c, (const CutNode *)nodes->items + n);
    }
}
