#include "grid/sum.h"

#include "base/numbers.h"

#include <math.h>
#include <string.h>

/* A batch of parts, each under 2^39 units, adds up exactly in a double. */
enum { BIN_BITS = 40, LOWEST_EXPONENT = -1020, BATCH = 1024, EXPONENT_BIAS = 1023 };
static const double LARGEST_TERM = 1e290;

ALWAYS_INLINE int64_t magnitude_bits(double value)
{
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits & INT64_MAX;
}

static double power_of_two(int64_t exponent)
{
    int64_t bits = (exponent + EXPONENT_BIAS) << 52;
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static int64_t unit_exponent(int64_t bin)
{
    return LOWEST_EXPONENT + bin * BIN_BITS;
}

Tally tally_empty(void)
{
    return (Tally){.top = TALLY_BINS - 1, .peak = -INFINITY};
}

static void raise_top(Tally *tally, int64_t top)
{
    int64_t shift = top - tally->top;
    if (shift <= 0)
        return;
    for (int64_t b = TALLY_BINS - 1; b >= 0; b--) {
        tally->high[b] = b >= shift ? tally->high[b - shift] : 0;
        tally->low[b] = b >= shift ? tally->low[b - shift] : 0;
    }
    tally->top = top;
}

/* Keeps `low` in [0, 2^32), so that a total has one spelling. */
static void deposit(Tally *tally, int64_t b, int64_t high, int64_t low)
{
    const int64_t radix = INT64_C(1) << 32;
    int64_t total = tally->low[b] + low;
    tally->low[b] = total & (radix - 1);
    tally->high[b] += high + (total - tally->low[b]) / radix;
}

static void add_batch(Tally *tally, const double *terms, int count, int64_t largest)
{
    if (largest > magnitude_bits(LARGEST_TERM)) {
        tally->undefined = 1;
        return;
    }
    /* Every term must round to zero in the bin above the top one. */
    raise_top(tally, ((largest >> 52) - EXPONENT_BIAS + 1 - LOWEST_EXPONENT) / BIN_BITS);

    double rounder[TALLY_BINS];
    for (int b = 0; b < TALLY_BINS; b++)
        rounder[b] = 1.5 * power_of_two(unit_exponent(tally->top - b) + 52);
    double first = 0, second = 0, third = 0;
#pragma omp simd reduction(+ : first, second, third)
    for (int n = 0; n < count; n++) {
        double part = (terms[n] + rounder[0]) - rounder[0], rest = terms[n] - part;
        first += part;
        part = (rest + rounder[1]) - rounder[1];
        second += part;
        third += ((rest - part) + rounder[2]) - rounder[2];
    }
    const double totals[TALLY_BINS] = {first, second, third};
    for (int b = 0; b < TALLY_BINS; b++)
        deposit(tally, b, 0, (int64_t)(totals[b] * power_of_two(-unit_exponent(tally->top - b))));
}

void tally_add(Tally *tally, const double *terms, int count)
{
    for (int start = 0; start < count; start += BATCH) {
        int size = lesser_int(BATCH, count - start);
        int64_t largest = 0;
        for (int n = 0; n < size; n++) {
            int64_t bits = magnitude_bits(terms[start + n]);
            largest = bits > largest ? bits : largest;
        }
        add_batch(tally, terms + start, size, largest);
    }
}

void tally_add_products(Tally *tally, const double *a, const double *b, int count)
{
    _Alignas(64) double products[BATCH];
    for (int start = 0; start < count; start += BATCH) {
        int size = lesser_int(BATCH, count - start);
        for (int n = 0; n < size; n++)
            products[n] = a[start + n] * b[start + n];
        tally_add(tally, products, size);
    }
}

/* Maps the bits of a double to an integer of the same order, and back. */
ALWAYS_INLINE int64_t ordered(int64_t bits)
{
    return bits < 0 ? bits ^ INT64_MAX : bits;
}

ALWAYS_INLINE int64_t rank_of(double value)
{
    int64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return magnitude_bits(value) > magnitude_bits(INFINITY) ? INT64_MAX : ordered(bits);
}

void tally_peak(Tally *tally, const double *candidates, int count)
{
    int64_t best = rank_of(tally->peak);
    for (int n = 0; n < count; n++) {
        int64_t rank = rank_of(candidates[n]);
        best = rank > best ? rank : best;
    }
    best = ordered(best);
    memcpy(&tally->peak, &best, sizeof best);
}

void tally_merge(Tally *into, const Tally *from)
{
    raise_top(into, from->top);
    int64_t shift = into->top - from->top;
    for (int64_t b = shift; b < TALLY_BINS; b++)
        deposit(into, b, from->high[b - shift], from->low[b - shift]);
    into->undefined |= from->undefined;
    tally_peak(into, &from->peak, 1);
}

double tally_sum(const Tally *tally)
{
    if (tally->undefined)
        return NAN;
    double sum = 0;
    for (int b = 0; b < TALLY_BINS; b++) {
        double units = (double)tally->high[b] * 0x1p32 + (double)tally->low[b];
        sum += units * power_of_two(unit_exponent(tally->top - b));
    }
    return sum;
}
