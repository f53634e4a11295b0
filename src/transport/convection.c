#include "transport/convection.h"

#include "base/numbers.h"

#include <math.h>

const char *const convection_names[] = {
    "central",    "upwind",   "linear_upwind", "quick",     "smart",
    "minmod",     "superbee", "van_leer",      "z_minmod",  "z_superbee",
    "z_van_leer", "z_root",   "cabaret",       "bicompact", NULL};

/* The slope at a cell, from the magnitudes of the slopes upwind and downwind of it. */
ALWAYS_INLINE double limited_slope(Convection scheme, double up, double down)
{
    switch (scheme) {
    case CONVECTION_SMART:
        return lesser(4 * up, 0.75 * down + 0.25 * up);
    case CONVECTION_MINMOD:
        return lesser(up, down);
    case CONVECTION_SUPERBEE:
        return greater(lesser(2 * up, down), lesser(up, 2 * down));
    default:
        return 2 * up * (down / greater(up + down, 1e-300));
    }
}

/* Differences and inverse distances on the two sides of the upwind node, and its reach to the face.
 */
typedef struct {
    double up, down, inverse_up, inverse_down, reach;
} Neighbourhood;

ALWAYS_INLINE double change_to_face(Convection scheme, Neighbourhood at)
{
    double up = at.up * at.inverse_up, down = at.down * at.inverse_down;
    if (scheme == CONVECTION_UPWIND)
        return 0;
    if (scheme == CONVECTION_LINEAR_UPWIND)
        return at.reach * up;
    if (scheme == CONVECTION_QUICK)
        return at.reach * (0.75 * down + 0.25 * up);

    /* On a stretched grid the limiter alone does not keep the change within the differences. */
    double bound = lesser(fabs(at.down), (scheme == CONVECTION_SMART ? 2 : 1) * fabs(at.up));
    double change = lesser(at.reach * limited_slope(scheme, fabs(up), fabs(down)), bound);
    return (at.up > 0) == (at.down > 0) ? copysign(change, at.down) : 0;
}

/* The arrays start at the first face. `along` is 1 where the metrics change along the row. */
typedef struct {
    const double *f, *face, *node, *inverse_gap, *flux;
    ptrdiff_t stride;
    int n;
} Stencil;

ALWAYS_INLINE void upwinded_row(Convection scheme, int along, Stencil s, double *values)
{
#pragma omp simd
    for (int i = 0; i < s.n; i++) {
        int m = along * i;
        bool forward = s.flux[i] >= 0;
        double below = s.f[i - s.stride], above = s.f[i];
        double from_below = below - s.f[i - 2 * s.stride], from_above = above - s.f[i + s.stride];
        double inverse_below = s.inverse_gap[m - 1], inverse_above = s.inverse_gap[m + 1];
        double reach_below = s.face[m] - s.node[m - 1], reach_above = s.node[m] - s.face[m];
        Neighbourhood at = {forward ? from_below : from_above,
                            forward ? above - below : below - above,
                            forward ? inverse_below : inverse_above, s.inverse_gap[m],
                            forward ? reach_below : reach_above};
        values[i] = (forward ? below : above) + change_to_face(scheme, at);
    }
}

ALWAYS_INLINE void interpolated_row(int along, Stencil s, double *values)
{
#pragma omp simd
    for (int i = 0; i < s.n; i++) {
        int m = along * i;
        double below = s.f[i - s.stride], weight = (s.face[m] - s.node[m - 1]) * s.inverse_gap[m];
        values[i] = below + weight * (s.f[i] - below);
    }
}

/* Equal weights make the convection of momentum skew-symmetric, and so conserve kinetic energy,
 * on stretched grids too (Verstappen and Veldman's symmetry-preserving form). */
static void averaged_row(Stencil s, double *values)
{
#pragma omp simd
    for (int i = 0; i < s.n; i++)
        values[i] = 0.5 * (s.f[i - s.stride] + s.f[i]);
}

ALWAYS_INLINE void scheme_row(Convection scheme, int along, Stencil s, double *values)
{
    switch (scheme) {
    case CONVECTION_CENTRAL:
        interpolated_row(along, s, values);
        break;
    case CONVECTION_UPWIND:
        upwinded_row(CONVECTION_UPWIND, along, s, values);
        break;
    case CONVECTION_LINEAR_UPWIND:
        upwinded_row(CONVECTION_LINEAR_UPWIND, along, s, values);
        break;
    case CONVECTION_QUICK:
        upwinded_row(CONVECTION_QUICK, along, s, values);
        break;
    case CONVECTION_SMART:
        upwinded_row(CONVECTION_SMART, along, s, values);
        break;
    case CONVECTION_MINMOD:
        upwinded_row(CONVECTION_MINMOD, along, s, values);
        break;
    case CONVECTION_SUPERBEE:
        upwinded_row(CONVECTION_SUPERBEE, along, s, values);
        break;
    default:
        upwinded_row(CONVECTION_VAN_LEER, along, s, values);
        break;
    }
}

/* A staggered node on the boundary has nothing upwind of it to give a slope. Without one, the
 * pressure next to an inlet would be first order. */
static void average_behind_inlets(int along, Stencil s, double *values)
{
    if (s.inverse_gap[-1] > 0 && s.inverse_gap[along * (s.n - 1) + 1] > 0)
        return;
    for (int i = 0; i < s.n; i++) {
        const double *gap = s.inverse_gap + along * i;
        if ((gap[-1] == 0 && s.flux[i] >= 0) || (gap[1] == 0 && s.flux[i] < 0))
            values[i] = 0.5 * (s.f[i - s.stride] + s.f[i]);
    }
}

void convection_face_values(Convection scheme, const Grid *grid, const double *field,
                            const FaceRow *faces, const double *flux, double *values)
{
    const Axis *axis = &grid->axis[faces->axis];
    const int *cell = faces->cell, m = cell[faces->axis];
    const Stencil stencil = {.f = field + block_index(&grid->block, cell[0], cell[1], cell[2]),
                             .face = axis->face + m,
                             .node = axis->node + m,
                             .inverse_gap = axis->inverse_gap + m,
                             .flux = flux,
                             .stride = grid->block.stride[faces->axis],
                             .n = faces->n};
    if (scheme == CONVECTION_CENTRAL && grid->stagger != CELL_CENTRED)
        averaged_row(stencil, values);
    else if (faces->axis == 0)
        scheme_row(scheme, 1, stencil, values);
    else
        scheme_row(scheme, 0, stencil, values);
    if (faces->axis == grid->stagger && scheme != CONVECTION_CENTRAL && scheme != CONVECTION_UPWIND)
        average_behind_inlets(faces->axis == 0, stencil, values);
}

/* Second order where the boundary's value continues the interior, and upwind where a boundary
 * layer too thin to resolve lies between them. */
double convection_outflow_value(Convection scheme, double node, double from_interior,
                                double to_boundary)
{
    if (scheme == CONVECTION_UPWIND || (from_interior > 0) != (to_boundary > 0))
        return node;
    return node + (fabs(from_interior) < fabs(to_boundary) ? from_interior : to_boundary);
}

bool convection_is_bounded(Convection scheme)
{
    return scheme != CONVECTION_CENTRAL && scheme != CONVECTION_LINEAR_UPWIND &&
           scheme != CONVECTION_QUICK;
}

double convection_stable_courant(Convection scheme)
{
    switch (scheme) {
    case CONVECTION_CENTRAL:
        return 1.7;
    case CONVECTION_QUICK:
        return 1.6;
    case CONVECTION_LINEAR_UPWIND:
        return 0.62;
    case CONVECTION_UPWIND:
        return 1.25;
    default:
        return 1;
    }
}

double convection_safe_courant(Convection scheme)
{
    if (!convection_is_bounded(scheme))
        return 0.75 * convection_stable_courant(scheme);
    return scheme == CONVECTION_UPWIND ? 1 : scheme == CONVECTION_SMART ? 1.0 / 3 : 0.5;
}
