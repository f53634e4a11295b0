#include "physics/flow/carried_pressure.h"

#include "base/numbers.h"

typedef struct {
    const Projection *projection;
    double density;
} Job;

/* Where the fluid yields less, phi is steeper for the same change of the velocity. */
static void weigh_faces(const double *mobility, ptrdiff_t stride, int n, FacePair *flux)
{
    for (int i = 0; i < n; i++)
        flux->storage[1][i] = flux->upper[i] * mobility[i + stride];
    for (int i = 0; i < n; i++)
        flux->storage[0][i] *= mobility[i];
    flux->upper = flux->storage[1];
}

static void carry_row(const void *context, const Row *row)
{
    const Job *job = context;
    const Projection *projection = job->projection;
    const Grid *cells = projection->potential.grid;
    const double *phi = projection->potential.values + row->at, density = job->density;
    double gain[ROW_MAX], inverse_volume[ROW_MAX];
    for (int i = 0; i < row->n; i++)
        gain[i] = 0;
    for (int a = 0; a < cells->block.dimensions; a++) {
        const ptrdiff_t stride = cells->block.stride[a];
        FacePair flux;
        carrier_flux_pair(&projection->boundary->velocity->carrier, cells, a, row, &flux);
        if (projection->mobility[a])
            weigh_faces(projection->mobility[a] + row->at, stride, row->n, &flux);
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            gain[i] += greater(flux.lower[i], 0) * (phi[i] - phi[i - stride]) +
                       greater(-flux.upper[i], 0) * (phi[i] - phi[i + stride]);
    }
    if (projection->stiffness)
        for (int i = 0; i < row->n; i++)
            inverse_volume[i] = projection->stiffness[row->at + i] /
                                grid_volume(cells, row->cell[0] + i, row->cell[1], row->cell[2]);
    else
        balance_inverse_storage(&projection->potential, row, inverse_volume);
    double *pressure = projection->pressure.values + row->at;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        pressure[i] += density * gain[i] * inverse_volume[i];
}

void carried_pressure_add(Projection *projection, double density)
{
    sweep(&projection->potential.grid->block, carry_row, &(Job){projection, density});
}
