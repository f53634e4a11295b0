#include "run/monitor_crossing.h"

#include <math.h>

/* Samples `a` and `b` differ in sign, and any between them are zero. */
static double zero_between(const SampledLine *line, int64_t a, int64_t b)
{
    const double *x = line->positions, *f = line->values;
    if (b > a + 1)
        return (x[a + 1] + x[b - 1]) / 2;
    return x[a] + (x[b] - x[a]) * (f[a] / (f[a] - f[b]));
}

double crossing_find(const SampledLine *line, int nth)
{
    int64_t last_signed = -1;
    for (int64_t i = 0; i < line->count; i++) {
        double value = line->values[i];
        if (value == 0)
            continue;
        if (isnan(value)) {
            last_signed = -1;
            continue;
        }
        if (last_signed >= 0 && (value > 0) != (line->values[last_signed] > 0)) {
            double position = zero_between(line, last_signed, i);
            if (position > line->after && position <= line->until && --nth == 0)
                return position;
        }
        last_signed = i;
    }
    return NAN;
}

static double sample_at(Sampler *sampler, Lattice *point, int axis, double position)
{
    point->at[axis] = position;
    sampler_move(sampler, point);
    return sampler_point(sampler);
}

static double bisect(Sampler *sampler, Lattice *point, int axis, const double ends[2],
                     double otherwise)
{
    enum { HALVINGS = 48 };
    double low = ends[0], high = ends[1];
    const double first = sample_at(sampler, point, axis, low);
    if (!(first * sample_at(sampler, point, axis, high) < 0))
        return otherwise;
    for (int n = 0; n < HALVINGS; n++) {
        const double middle = (low + high) / 2, value = sample_at(sampler, point, axis, middle);
        if (isnan(value))
            return otherwise;
        *(value * first > 0 ? &low : &high) = middle;
    }
    return (low + high) / 2;
}

double crossing_refine(Sampler *sampler, const Lattice *line, int axis, double position)
{
    const Grid *grid = line->grid;
    const double *node = grid->axis[axis].node;
    if (isnan(position))
        return position;
    const int64_t cell = grid_locate(grid, axis, position);
    if (box_size(line->box) == 0 || cell < 0 || cell >= grid->block.n[axis])
        return -INFINITY;
    Lattice point = *line;
    point.fixed[axis] = true;
    point.box.low[axis] = (int)cell;
    point.box.high[axis] = (int)cell + 1;
    position = bisect(sampler, &point, axis, node + cell - (position < node[cell]), position);
    sampler_move(sampler, line);
    return position;
}
