#include "physics/flow/wall_drag.h"

#include "physics/common/fault.h"
#include "physics/common/hole_condition.h"

#include <math.h>

static void check_place(const Grid *cells, const BoundarySpec *entry, const double position[AXES],
                        Error *error)
{
    const Formula *drag = entry ? entry->motion.drag : NULL;
    const double coefficient = formula_at_point(drag, position, 0);
    if (drag && !(coefficient > 0 && isfinite(coefficient)))
        fail_at(error, drag->origin,
                "`%s` is undefined or not above zero at %s; mend it, or use `where` and 'slip'",
                drag->text, place_of(cells, position).text);
}

static void check_side(const Flow *flow, int side, Error *error)
{
    const Setting *setting = flow->setting;
    const Patches *patches = &flow->boundary.pressure[side];
    for (size_t face = 0; face < patches->faces; face++) {
        if (patches->owner[face] == NO_BOUNDARY ||
            flow_boundary_open_area(&flow->boundary, side, face) == 0)
            continue;
        int cell[AXES];
        double position[AXES];
        box_cell(patches->lattice.box, face, cell);
        for (int a = 0; a < AXES; a++)
            position[a] = lattice_position(&patches->lattice, a, cell[a]);
        check_place(&setting->cells, &setting->spec->boundaries[patches->owner[face]], position,
                    error);
    }
}

bool wall_drag_check(const Flow *flow, Error *error)
{
    const Setting *setting = flow->setting;
    for (int side = 0; side < SIDES; side++)
        check_side(flow, side, error);
    for (size_t f = 0; flow->bodies && f < setting->passage->facet_count; f++) {
        const Facet *facet = &setting->passage->facets[f];
        check_place(&setting->cells,
                    body_motion_entry(&flow->bodies->motion, facet->region, facet->centre),
                    facet->centre, error);
    }
    return team_agree(setting->team, error);
}
