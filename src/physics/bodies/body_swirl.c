#include "physics/bodies/body_swirl.h"

static bool slips_at(const Bodies *bodies, int region, const double point[AXES])
{
    return entry_slips(body_motion_entry(&bodies->motion, region, point));
}

static void mark_held(const Bodies *bodies, const BodyPart *swirl, double *held)
{
    const CutGrid *cut = &swirl->field.cut;
    const CutNode *nodes = swirl->nodes.items;
    const WallLink *links = swirl->links.items;
    for (const CutNode *node = nodes; node < nodes + swirl->nodes.count; node++)
        for (size_t n = node->first; n < node->first + (size_t)node->count; n++)
            if (!slips_at(bodies, links[n].region, links[n].point))
                held[cut_index(cut, node->node)] = 1;
    const Facet *facets = cut->passage->facets;
    for (const Facet *facet = facets; facet < facets + cut->passage->facet_count; facet++)
        if (!slips_at(bodies, facet->region, facet->centre))
            held[cut_index(cut, facet->cell)] = 1;
    halo_exchange(swirl->continued.full_halo, held);
}

static void centre_nodes(CutGrid *cut, const double *held, Arena *arena)
{
    const Block *block = &cut->grid->block;
    const ptrdiff_t first = -(ptrdiff_t)block->origin, end = first + (ptrdiff_t)block->size;
    for (int a = 0; a < block->dimensions; a++) {
        double *offset = block_field(block, arena);
        for (ptrdiff_t at = first; offset && at < end; at++)
            offset[at] = held[at] * cut->centroid[a][at];
        cut->centroid[a] = offset;
    }
}

static void link_by_apertures(const CutGrid *cut, const double *held, CutNode *node)
{
    const ptrdiff_t at = cut_index(cut, node->node);
    for (int side = 0; side < 2 * cut->grid->block.dimensions; side++) {
        const int a = side_axis(side);
        const ptrdiff_t stride = cut->grid->block.stride[a];
        node->position[a] = cut->grid->axis[a].node[node->node[a]];
        if (held[at + side_sign(side) * stride] == 0)
            node->factor[side] = cut->passage->aperture[a][at + side_is_upper(side) * stride];
    }
}

/* Nothing is differenced across such a link, so any distance will do. */
static WallLink link_to_facet(const Facet *facet, const CutNode *node)
{
    WallLink link = {.region = facet->region, .distance = node->width[RADIAL] / 2};
    for (int a = 0; a < AXES; a++) {
        link.point[a] = facet->centre[a];
        link.normal[a] = facet->normal[a];
        link.area[a] = facet->area * facet->normal[a];
    }
    return link;
}

/* Nodes and facets are both in the order of their cells. */
static void relink(BodyPart *swirl, const double *held)
{
    const CutGrid *cut = &swirl->field.cut;
    const Facet *facet = cut->passage->facets, *end = facet + cut->passage->facet_count;
    const WallLink *rays = swirl->links.items;
    CutNode *nodes = swirl->nodes.items;
    List links = {.exhausted = swirl->links.exhausted};
    for (CutNode *node = nodes; node < nodes + swirl->nodes.count; node++) {
        const ptrdiff_t at = cut_index(cut, node->node);
        const size_t first = links.count;
        if (held[at] == 0)
            link_by_apertures(cut, held, node);
        for (int n = 0; held[at] != 0 && n < node->count; n++)
            list_add(&links, rays + node->first + n, 1, sizeof *rays);
        for (; facet < end && cut_index(cut, facet->cell) <= at; facet++)
            if (held[at] == 0 && cut_index(cut, facet->cell) == at) {
                const WallLink link = link_to_facet(facet, node);
                list_add(&links, &link, 1, sizeof link);
            }
        node->first = first;
        node->count = (int)(links.count - first);
    }
    list_free(&swirl->links);
    swirl->links = links;
}

void body_swirl_release(const Bodies *bodies, BodyPart *swirl)
{
    /* No view has used this field yet. */
    double *held = swirl->continued.values;
    mark_held(bodies, swirl, held);
    relink(swirl, held);
    centre_nodes(&swirl->field.cut, held, &bodies->setting->arena);
}
