/* Flexible conjugate gradients: each direction is made conjugate to the last, and followed to the
 * least energy. That asks neither symmetry nor exact arithmetic of the preconditioner. */
#include "linear/krylov.h"

typedef struct {
    const Krylov *krylov;
    float weight;
} Turn;

enum { ENERGY, SLOPE, TALLIES };

static void overlap_row(const void *context, const Row *row)
{
    const Krylov *krylov = context;
    _Alignas(64) double image[ROW_MAX];
    krylov_image(krylov, krylov->direction, row, image);
    krylov_dot(row->tallies, image, krylov->multigrid.finest->x + krylov_index(krylov, row),
               row->n);
}

static void turn_row(const void *context, const Row *row)
{
    const Turn *turn = context;
    const float *correction = turn->krylov->multigrid.finest->x + row->at, weight = turn->weight;
    float *direction = turn->krylov->direction + row->at;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        direction[i] = correction[i] + weight * direction[i];
}

static void line_row(const void *context, const Row *row)
{
    const Krylov *krylov = context;
    const float *direction = krylov->direction + krylov_index(krylov, row);
    _Alignas(64) double image[ROW_MAX];
    krylov_image(krylov, krylov->direction, row, image);
    krylov_dot(&row->tallies[ENERGY], image, direction, row->n);
    krylov_dot(&row->tallies[SLOPE], krylov->r + row->at, direction, row->n);
}

/* `energy` is the last direction's product with A times itself. */
static void turn(Krylov *krylov, double energy)
{
    Level *finest = krylov->multigrid.finest;
    Tally overlap;
    krylov_precondition(krylov, finest->b, finest->x);
    sweep_reduce(krylov_block(krylov), overlap_row, krylov, &overlap, 1);
    sweep(&finest->grid.block, turn_row, &(Turn){krylov, (float)(-tally_sum(&overlap) / energy)});
}

int conjugate_gradients(Krylov *krylov, int max_iterations)
{
    Level *finest = krylov->multigrid.finest;
    double energy = 0;
    int iterations = 0;
    for (; krylov_unfinished(krylov) && iterations < max_iterations; iterations++) {
        if (energy == 0)
            krylov_precondition(krylov, finest->b, krylov->direction);
        else
            turn(krylov, energy);
        Tally line[TALLIES];
        sweep_overlapped_reduce(krylov_block(krylov), finest->halo, krylov->direction, line_row,
                                krylov, line, TALLIES);
        energy = tally_sum(&line[ENERGY]);
        krylov_advance(krylov, krylov->direction, tally_sum(&line[SLOPE]) / energy, NULL);
    }
    return iterations;
}
