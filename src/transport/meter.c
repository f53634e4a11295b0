#include "transport/meter.h"

#include <math.h>

void meter_clear(Meter *meter)
{
    const Tally empty = tally_empty();
    for (int e = 0; e < ENTRIES; e++)
        meter->sums[e] = empty;
    meter->count = 0;
}

void meter_restart(Meter *meter, const Tally like[ENTRIES])
{
    for (int e = 0; e < ENTRIES; e++)
        meter->sums[e] = (Tally){.top = like[e].top, .peak = -INFINITY};
    meter->count = 0;
}

void meter_flush(Meter *meter)
{
    _Alignas(64) double leaving[METER_ROOM];
    double *entering = meter->crossings;
    const int count = meter->count;
    int64_t enters = 0, leaves = 0;
#pragma omp simd reduction(| : enters, leaves)
    for (int i = 0; i < count; i++) {
        const double inward = entering[i];
        leaves |= inward < 0;
        enters |= !(inward <= 0);
        leaving[i] = inward < 0 ? -inward : 0;
        entering[i] = inward < 0 ? 0 : inward;
    }
    if (enters)
        tally_add(&meter->sums[ENTRY_IN], entering, count);
    if (leaves)
        tally_add(&meter->sums[ENTRY_OUT], leaving, count);
    meter->count = 0;
}

void meter_retract(Meter *meter, double inward)
{
    if (inward != 0)
        tally_add(&meter->sums[inward < 0 ? ENTRY_OUT : ENTRY_IN], &(double){-fabs(inward)}, 1);
}

void meter_merge(Meter *into, Meter *from)
{
    meter_flush(from);
    for (int e = 0; e < ENTRIES; e++)
        tally_merge(&into->sums[e], &from->sums[e]);
}

void meter_pack(Meter *meter, double numbers[METER_NUMBERS])
{
    meter_flush(meter);
    for (const Tally *sum = meter->sums; sum < meter->sums + ENTRIES; sum++) {
        *numbers++ = (double)sum->top;
        *numbers++ = (double)sum->undefined;
        for (int b = 0; b < TALLY_BINS; b++) {
            *numbers++ = (double)sum->high[b];
            *numbers++ = (double)sum->low[b];
        }
    }
}

void meter_unpack(Meter *meter, const double numbers[METER_NUMBERS])
{
    meter_clear(meter);
    for (Tally *sum = meter->sums; sum < meter->sums + ENTRIES; sum++) {
        sum->top = (int64_t)*numbers++;
        sum->undefined = (int64_t)*numbers++;
        for (int b = 0; b < TALLY_BINS; b++) {
            sum->high[b] = (int64_t)*numbers++;
            sum->low[b] = (int64_t)*numbers++;
        }
    }
}

void meter_sweep(Meter *meter, const Block *block, Box box, MeterKernel *kernel,
                 const void *context)
{
    if (!sweep_is_threaded(block, box)) {
        kernel(context, box, meter);
        return;
    }
#pragma omp parallel
    {
        Meter own;
        meter_clear(&own);
        kernel(context, sweep_thread_share(box), &own);
        meter_flush(&own);
#pragma omp critical(buran_meter)
        meter_merge(meter, &own);
    }
}
