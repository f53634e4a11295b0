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
