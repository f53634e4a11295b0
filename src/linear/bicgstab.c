/* Van der Vorst's BiCGStab, preconditioned from the right, and restarted where it would break
 * down. The stored direction and image are scaled by the gain, as the cycle's input is. */
#include "linear/krylov.h"

#include <math.h>

/* Below this cosine with the shadow, the residual's product with it is mostly rounding. */
static const double LOST_SHADOW = 1e-7;

typedef struct {
    const Krylov *krylov;
    bool restart;
    float of_direction, of_image;
} Turn;

static void turn_row(const void *context, const Row *row)
{
    const Turn *turn = context;
    const Krylov *krylov = turn->krylov;
    const ptrdiff_t at = krylov_index(krylov, row);
    const float *input = krylov->multigrid.finest->b + at, *image = krylov->image + at;
    float *direction = krylov->direction + at, *shadow = krylov->shadow + at;
    if (turn->restart) {
#pragma omp simd
        for (int i = 0; i < row->n; i++)
            direction[i] = shadow[i] = input[i];
        return;
    }
    const float of_direction = turn->of_direction, of_image = turn->of_image;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        direction[i] = input[i] + (of_direction * direction[i] + of_image * image[i]);
}

static void shadow_row(const void *context, const Row *row)
{
    const Krylov *krylov = context;
    const ptrdiff_t at = krylov_index(krylov, row);
    _Alignas(64) double image[ROW_MAX];
    krylov_image(krylov, krylov->multigrid.finest->x, row, image);
    float *kept = krylov->image + at;
    const double factor = 1 / krylov->multigrid.scale;
#pragma omp simd
    for (int i = 0; i < row->n; i++)
        kept[i] = (float)(factor * image[i]);
    krylov_dot(row->tallies, image, krylov->shadow + at, row->n);
}

static void least_residual_row(const void *context, const Row *row)
{
    const Krylov *krylov = context;
    _Alignas(64) double image[ROW_MAX];
    krylov_image(krylov, krylov->multigrid.finest->x, row, image);
    tally_add_products(&row->tallies[0], image, krylov->r + row->at, row->n);
    tally_add_products(&row->tallies[1], image, image, row->n);
}

/* A step that would divide by zero is skipped. */
static double step_length(double numerator, double denominator)
{
    return denominator == 0 ? 0 : numerator / denominator;
}

/* Steps so as to leave r normal to the shadow, with which its product is `rho`. */
static double step_across_shadow(Krylov *krylov, double rho)
{
    Level *finest = krylov->multigrid.finest;
    Tally tally;
    krylov_precondition(krylov, krylov->direction, finest->x);
    sweep_overlapped_reduce(krylov_block(krylov), finest->halo, finest->x, shadow_row, krylov,
                            &tally, 1);
    double length = step_length(rho, tally_sum(&tally));
    krylov_advance(krylov, finest->x, length, NULL);
    return length * krylov->multigrid.scale;
}

/* Steps to the least residual, and renews `rho`. */
static double step_downhill(Krylov *krylov, double *rho)
{
    Level *finest = krylov->multigrid.finest;
    Tally tallies[2];
    krylov_precondition(krylov, finest->b, finest->x);
    sweep_overlapped_reduce(krylov_block(krylov), finest->halo, finest->x, least_residual_row,
                            krylov, tallies, 2);
    double length = step_length(tally_sum(&tallies[0]), tally_sum(&tallies[1]));
    double omega = length * krylov->multigrid.scale * krylov->gain;
    *rho = krylov_advance(krylov, finest->x, length, krylov->shadow);
    return omega;
}

int bicgstab(Krylov *krylov, int max_iterations)
{
    Turn turn = {.krylov = krylov, .restart = true};
    double rho = 0, shadow_norm = 0;
    int iterations = 0;
    while (krylov_unfinished(krylov) && iterations < max_iterations) {
        iterations++;
        if (turn.restart) {
            shadow_norm = krylov->gain * krylov->norm;
            rho = shadow_norm * krylov->norm;
        }
        sweep(&krylov->multigrid.finest->grid.block, turn_row, &turn);
        double last_rho = rho, alpha = step_across_shadow(krylov, rho);
        if (!krylov_unfinished(krylov))
            break;
        double omega = step_downhill(krylov, &rho);
        double beta = krylov->gain * alpha * (rho / last_rho);
        turn.of_direction = (float)(beta / omega);
        turn.of_image = (float)-beta;
        turn.restart =
            !isnormal(turn.of_direction) || fabs(rho) < LOST_SHADOW * shadow_norm * krylov->norm;
    }
    return iterations;
}
