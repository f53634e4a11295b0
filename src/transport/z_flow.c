#include "transport/z_flow.h"

#include "base/numbers.h"

#include <math.h>

/* A smaller change of density in a step is the round-off of a flow that has no divergence. */
static const double LEAST_COMPRESSION = 1e-10;

enum { STRAIN, COMPRESSION, LAPS, RUNS, MEASURES = RUNS + 2 * AXES };

typedef struct {
    const ZFlow *flow;
    int axis;
    double length;
} FaceJob;

void z_flow_create(ZFlow *flow, const Carrier *carrier, Arena *arena)
{
    const Block *block = &carrier->cells->block;
    *flow = (ZFlow){.carrier = carrier,
                    .density = block_field(block, arena),
                    .halo = halo_create(block, (HaloShape){1, false, sizeof(double)}, arena)};
    for (int a = 0; a < block->dimensions; a++)
        flow->flux[a] = block_field(block, arena);
}

static void flux_row(const void *context, const Row *row)
{
    const FaceJob *job = context;
    const Carrier *carrier = job->flow->carrier;
    const FaceRow faces = {job->axis, {row->cell[0], row->cell[1], row->cell[2]}, row->n};
    double *flux = job->flow->flux[job->axis] + row->at, length = job->length;
    carrier_flux(carrier, carrier->cells, &faces, flux);
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        flux[i] *= length;
}

/* The upwind density belongs with the upwind ratio, even where the velocity jumps. */
static void weigh_row(const void *context, const Row *row)
{
    const FaceJob *job = context;
    const Block *block = &job->flow->carrier->cells->block;
    const int axis = job->axis;
    const int first = block_touches(block, side_of(axis, false)) ? 0 : -1;
    const int last = block_touches(block, side_of(axis, true)) ? block->n[axis] : -1;
    const double *above = job->flow->density + row->at, *below = above - block->stride[axis];
    double *flux = job->flow->flux[axis] + row->at;
    for (int i = 0; i < row->n; i++) {
        const int face = row->cell[axis] + (axis == 0 ? i : 0);
        const bool from_below = face == last || (face != first && flux[i] > 0);
        flux[i] *= from_below ? below[i] : above[i];
    }
}

static void sweep_faces(const ZFlow *flow, RowKernel *kernel, double length)
{
    const Block *block = &flow->carrier->cells->block;
    for (int a = 0; a < block->dimensions; a++) {
        Box faces = block_box(block);
        faces.high[a]++;
        sweep_box(block, faces, kernel, &(FaceJob){flow, a, length});
    }
}

static void inverse_volumes(const Grid *grid, const Row *row, double *inverse)
{
    const double *inverse_width = grid->axis[0].inverse_measure + row->cell[0];
    const double inverse_section = 1 / grid_section(grid, 0, row->cell);
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        inverse[i] = inverse_width[i] * inverse_section;
}

static void measure_row(const void *context, const Row *row)
{
    const ZFlow *flow = context;
    const Block *block = &flow->carrier->cells->block;
    double inverse[ROW_MAX], drained[ROW_MAX], net[ROW_MAX];
    inverse_volumes(flow->carrier->cells, row, inverse);
    for (int i = 0; i < row->n; i++)
        drained[i] = net[i] = 0;
    for (int a = 0; a < block->dimensions; a++) {
        const double *lower = flow->flux[a] + row->at, *upper = lower + block->stride[a];
        double down = 0, up = 0;
#pragma omp simd reduction(max : down, up)
        for (int i = 0; i < row->n; i++) {
            const double outflow = (upper[i] - lower[i]) * inverse[i];
            drained[i] += greater(outflow, 0);
            net[i] += outflow;
            down = greater(-lesser(lower[i], upper[i]) * inverse[i], down);
            up = greater(greater(lower[i], upper[i]) * inverse[i], up);
        }
        tally_peak(&row->tallies[RUNS + 2 * a], &down, 1);
        tally_peak(&row->tallies[RUNS + 2 * a + 1], &up, 1);
        if (block->periodic[a] && block_varies_along(block, a))
            tally_peak(&row->tallies[LAPS], &(double){greater(down, up) / (double)block->cells[a]},
                       1);
    }
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        net[i] = fabs(net[i]);
    tally_peak(&row->tallies[STRAIN], drained, row->n);
    tally_peak(&row->tallies[COMPRESSION], net, row->n);
}

/* Returns the largest change of density. */
static double measure(ZFlow *flow)
{
    Tally tallies[MEASURES];
    sweep_reduce(&flow->carrier->cells->block, measure_row, flow, tallies, MEASURES);
    flow->strain = greater(tallies[STRAIN].peak, tallies[COMPRESSION].peak);
    flow->laps = tallies[LAPS].peak;
    for (int a = 0; a < AXES; a++)
        for (int up = 0; up < 2; up++)
            flow->runs[a][up] = tallies[RUNS + 2 * a + up].peak > 0;
    return tallies[COMPRESSION].peak;
}

static void density_row(const void *context, const Row *row)
{
    const ZFlow *flow = context;
    const Block *block = &flow->carrier->cells->block;
    double inverse[ROW_MAX];
    inverse_volumes(flow->carrier->cells, row, inverse);
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        double net = 0;
        for (int a = 0; a < block->dimensions; a++)
            net += flow->flux[a][at + block->stride[a]] - flow->flux[a][at];
        const double half = 0.5 * net * inverse[i];
        flow->density[at] = half > 0 ? 1 / (1 + half) : 1 - half;
    }
}

void z_flow_update(ZFlow *flow, double length)
{
    sweep_faces(flow, flux_row, length);
    flow->compresses = measure(flow) > LEAST_COMPRESSION;
    if (!flow->compresses)
        return;
    /* With the density of the step's start, the mass fluxes would be of first order. */
    sweep(&flow->carrier->cells->block, density_row, flow);
    halo_exchange(flow->halo, flow->density);
    sweep_faces(flow, weigh_row, length);
    measure(flow);
}
