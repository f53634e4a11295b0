/* A wall with a quadratic drag. A laminar flow slides along it, against a stress. In a turbulent
 * one it is a wall at rest, whose layer follows the drag law in place of the logarithm. */
#include "case/sections.h"

void read_wall_drag(Reader *reader, const Node *node, const Node *roughness, int side,
                    MotionCondition *motion)
{
    if (!node)
        return;
    if (!solves_flow(reader))
        refuse_key(reader, node, "needs a solved flow; add one, or remove it");
    else if (motion->kind != MOTION_UNSTATED)
        refuse_key(reader, node,
                   "is a whole condition on the flow, and the entry has another; keep one of them");
    motion->drag = read_formula(reader, node, OF_SPACE);
    check_sign(reader, motion->drag, false);
    motion->kind = is_turbulent(reader) ? MOTION_VELOCITY : MOTION_STRESS;
    for (int a = 0; is_turbulent(reader) && a < dimensions(reader); a++)
        motion->vector[a] = read_formula_or(reader, NULL, OF_NOTHING, 0);
    if (roughness)
        refuse_key(reader, roughness,
                   "'roughness_length' and 'drag_coefficient' both set the wall's friction; keep "
                   "one of them");
    if (side != NO_SIDE && reading(reader) && case_has_several_densities(reader->spec))
        refuse_later(reader, node, "a drag on a side, in fluids of several densities",
                     "give each part of the side its 'stress'");
}

static void compose_stress(Reader *reader, int side, MotionCondition *motion)
{
    const Case *spec = reader->spec;
    const char *along[AXES] = {"0", "0", "0"};
    const int count = spec->flow.swirls ? AXES : dimensions(reader);
    for (int c = 0; c < count; c++)
        if (c != side_axis(side))
            along[c] = velocity_names[c];
    for (int c = 0; c < count; c++)
        motion->vector[c] =
            c == side_axis(side)
                ? read_formula_or(reader, NULL, OF_NOTHING, 0)
                : compose_formula(reader, motion->drag->origin,
                                  "-%.17g*(%s)*sqrt(%s^2 + %s^2 + %s^2)*%s",
                                  spec->materials[spec->flow.fluid].density->value,
                                  motion->drag->text, along[0], along[1], along[2], along[c]);
}

void compose_wall_drags(Reader *reader, BoundarySpec *boundaries)
{
    for (BoundarySpec *entry = boundaries;
         entry < boundaries + reader->spec->boundary_count && reading(reader); entry++)
        if (entry->motion.drag && entry->motion.kind == MOTION_STRESS && entry->side != NO_SIDE)
            compose_stress(reader, entry->side, &entry->motion);
}
