/* Small arithmetic that vectorises, which fmin and fmax do not without relaxed NaN rules. */
#pragma once

#define ALWAYS_INLINE static inline __attribute__((always_inline))

ALWAYS_INLINE double lesser(double a, double b)
{
    return a < b ? a : b;
}

ALWAYS_INLINE double greater(double a, double b)
{
    return a > b ? a : b;
}

ALWAYS_INLINE int lesser_int(int a, int b)
{
    return a < b ? a : b;
}

ALWAYS_INLINE int greater_int(int a, int b)
{
    return a > b ? a : b;
}
