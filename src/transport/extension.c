#include "transport/extension.h"

#include "base/numbers.h"

#include <math.h>

enum { TERMS = AXES + 1 };

/* Leaves the plane level along an axis on which the points do not spread. */
static const double RIDGE = 1e-7;

/* The normal equations of a plane through weighted points, with the right-hand side last. */
typedef struct {
    double moments[TERMS][TERMS + 1];
    double least, most;
} Fit;

typedef struct {
    const Equation *equation;
    double *wall_value;
} Extension;

static void add_point(Fit *fit, const double offset[AXES], double weight, double value)
{
    const double terms[TERMS + 1] = {offset[0], offset[1], offset[2], 1, value};
    for (int r = 0; r < TERMS; r++)
        for (int c = 0; c <= TERMS; c++)
            fit->moments[r][c] += weight * terms[r] * terms[c];
    fit->least = lesser(value, fit->least);
    fit->most = greater(value, fit->most);
}

static void add_neighbour(Fit *fit, const Equation *equation, const int cell[AXES],
                          const int step[AXES])
{
    const Grid *grid = equation->grid;
    const ptrdiff_t at =
        block_index(&grid->block, cell[0] + step[0], cell[1] + step[1], cell[2] + step[2]);
    if (equation->live[at] == 0)
        return;
    double offset[AXES], squared = 0;
    for (int a = 0; a < AXES; a++) {
        const Axis *axis = &grid->axis[a];
        offset[a] = (axis->node[cell[a] + step[a]] - axis->node[cell[a]]) / axis->width[cell[a]];
        squared += step[a] * step[a];
    }
    add_point(fit, offset, equation->live[at] / (squared * squared), equation->values[at]);
}

/* Eliminating the slopes leaves the value at the origin. */
static double value_at_origin(Fit *fit)
{
    const double ridge = RIDGE * fit->moments[AXES][AXES];
    for (int p = 0; p < AXES; p++) {
        fit->moments[p][p] += ridge;
        for (int r = p + 1; r < TERMS; r++) {
            const double factor = fit->moments[r][p] / fit->moments[p][p];
            for (int c = p; c <= TERMS; c++)
                fit->moments[r][c] -= factor * fit->moments[p][c];
        }
    }
    return fit->moments[AXES][TERMS] / fit->moments[AXES][AXES];
}

static void extend_to(const Extension *job, const int cell[AXES], ptrdiff_t at)
{
    const Equation *equation = job->equation;
    const int dimensions = equation->grid->block.dimensions;
    const int reach[AXES] = {GHOSTS, dimensions > 1 ? GHOSTS : 0, dimensions > 2 ? GHOSTS : 0};
    Fit fit = {.least = INFINITY, .most = -INFINITY};
    for (int k = -reach[2]; k <= reach[2]; k++)
        for (int j = -reach[1]; j <= reach[1]; j++)
            for (int i = -reach[0]; i <= reach[0]; i++)
                add_neighbour(&fit, equation, cell, (int[]){i, j, k});
    const double wall = job->wall_value[at];
    if (fit.moments[AXES][AXES] == 0) {
        equation->values[at] = isnan(wall) ? equation->values[at] : wall;
        job->wall_value[at] = isnan(wall) ? INFINITY : wall;
        return;
    }
    double value = fit.least == fit.most ? fit.least : value_at_origin(&fit);
    if (equation->carrier)
        value = lesser(greater(value, fmin(fit.least, wall)), fmax(fit.most, wall));
    equation->values[at] = value;
}

static void extend_row(const void *context, const Row *row)
{
    const Extension *job = context;
    for (int i = 0; i < row->n; i++)
        if (job->equation->live[row->at + i] == 0 && !isinf(job->wall_value[row->at + i]))
            extend_to(job, (int[]){row->cell[0] + i, row->cell[1], row->cell[2]}, row->at + i);
}

void extension_fill(Equation *equation, double *wall_value)
{
    halo_exchange(equation->full_halo, equation->values);
    sweep(&equation->grid->block, extend_row, &(Extension){equation, wall_value});
    equation->complete = false;
}
