#include "physics/flow/centrifugal.h"

#include "base/numbers.h"
#include "transport/turning.h"

#include <math.h>

/* The swirl on both sides of a row of radial nodes, and what turns it into angular velocity. */
typedef struct {
    const double *inner, *outer;
    double inner_radius, outer_radius, per_inner, per_outer;
} Rings;

static Rings rings_about(const Velocity *velocity, const Row *row)
{
    const Equation *swirl = &velocity->components[SWIRL];
    const double *radius = swirl->grid->axis[RADIAL].node + row->cell[1];
    const double *outer = swirl->values + row->at;
    return (Rings){outer - swirl->grid->block.stride[RADIAL], outer,        radius[-1], radius[0],
                   radius[-1] > 0 ? 1 / radius[-1] : 0,       1 / radius[0]};
}

/* These weights give the plane just the energy that central convection takes from the swirl, and
 * rigid rotation its exact pressure. */
void centrifugal_add(const Velocity *velocity, const Row *row, double *gain)
{
    const Equation *v = &velocity->components[RADIAL];
    const Axis *y = &velocity->grids[SWIRL].axis[RADIAL];
    const Rings w = rings_about(velocity, row);
    const int j = row->cell[1];
    const double inertia = turning_inertia(y, j);
    const double scale = v->capacity * v->grid->axis[RADIAL].measure[j] * y->inverse_gap[j] / 2;
    const double inner = scale * (inertia * w.per_inner * w.per_inner - 1);
    const double outer = scale * (1 - inertia * w.per_outer * w.per_outer);
    const double *width = v->grid->axis[0].measure + row->cell[0];
    for (int i = 0; i < row->n; i++) {
        const double force = inner * w.inner[i] * w.inner[i] + outer * w.outer[i] * w.outer[i];
        gain[i] +=
            (v->open ? v->open[row->at + i] : 1) * equation_heft(v, row->at + i) * width[i] * force;
    }
}

enum { ROTATION, WAVES, ACCELERATION, PEAKS };

/* The square of the frequency is Rayleigh's discriminant, 2 (w/r^2) d(r w)/dr. */
static void spin_row(const void *context, const Row *row)
{
    const Velocity *velocity = context;
    const Rings w = rings_about(velocity, row);
    const double *open = velocity->components[RADIAL].open;
    const double per_area = 2 / (w.outer_radius * w.outer_radius - w.inner_radius * w.inner_radius);
    double peaks[PEAKS][ROW_MAX];
    for (int i = 0; i < row->n; i++) {
        const double wet = !open || open[row->at + i] > 0;
        const double inner = wet * w.inner[i] * w.per_inner, outer = wet * w.outer[i] * w.per_outer;
        const double vorticity =
            (w.outer_radius * w.outer[i] - w.inner_radius * w.inner[i]) * per_area;
        peaks[ROTATION][i] = greater(fabs(inner), fabs(outer));
        peaks[WAVES][i] = fabs((inner + outer) * vorticity);
        peaks[ACCELERATION][i] = greater(inner * w.inner[i], outer * w.outer[i]);
    }
    for (int p = 0; p < PEAKS; p++)
        tally_peak(&row->tallies[p], peaks[p], row->n);
}

Spin centrifugal_spin(const Velocity *velocity)
{
    if (!velocity_swirls(velocity))
        return (Spin){0};
    Tally peaks[PEAKS];
    sweep_reduce(&velocity->grids[RADIAL].block, spin_row, velocity, peaks, PEAKS);
    return (Spin){peaks[ROTATION].peak, sqrt(peaks[WAVES].peak), peaks[ACCELERATION].peak};
}
