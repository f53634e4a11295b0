/* Small arithmetic that vectorises, which fmin and fmax do not without relaxed NaN rules. */
#pragma once

#define ALWAYS_INLINE static inline __attribute__((always_inline))

/* The floats in the widest vector. Arrays are padded so that a loop may read a whole last vector
 * and need no scalar remainder. */
enum { LANES = 16 };

ALWAYS_INLINE int whole_vectors(int count)
{
    return (count + LANES - 1) & -LANES;
}

ALWAYS_INLINE double lesser(double a, double b)
{
    return a < b ? a : b;
}

ALWAYS_INLINE double greater(double a, double b)
{
    return a > b ? a : b;
}

/* Fused where the build's target can, and so alike in a vector and alone. */
ALWAYS_INLINE double multiply_add(double a, double b, double c)
{
#ifdef __FP_FAST_FMA
    return __builtin_fma(a, b, c);
#else
    return a * b + c;
#endif
}

/* Orders doubles for qsort. */
static inline int ascending(const void *first, const void *second)
{
    const double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

ALWAYS_INLINE int lesser_int(int a, int b)
{
    return a < b ? a : b;
}

ALWAYS_INLINE int greater_int(int a, int b)
{
    return a > b ? a : b;
}
