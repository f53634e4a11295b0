/* Explicit vectors, for loops that compilers leave scalar or end with a scalar remainder. Each
 * lane is rounded as a scalar would be, so the width does not change the bits. */
#pragma once

#include "base/numbers.h"

#include <stdint.h>
#include <string.h>

#if defined(__AVX512F__)
#include <immintrin.h>
enum { WIDTH = 16 /* floats */ };
#elif defined(__AVX2__)
enum { WIDTH = 8 };
#else
enum { WIDTH = 4 };
#endif

typedef float Floats __attribute__((vector_size(4 * WIDTH), aligned(4)));
typedef int32_t Mask __attribute__((vector_size(4 * WIDTH), aligned(4)));

enum { HALF_WIDTH = WIDTH / 2 /* doubles */ };
typedef double Doubles __attribute__((vector_size(4 * WIDTH), aligned(8)));
typedef int64_t Words __attribute__((vector_size(4 * WIDTH), aligned(8)));
typedef float HalfFloats __attribute__((vector_size(2 * WIDTH), aligned(4)));

/* In these two, `count` is from 1 to HALF_WIDTH, and the other lanes are zero. */
ALWAYS_INLINE Doubles doubles_load(const double *from, int count)
{
    if (count == HALF_WIDTH)
        return *(const Doubles *)from;
#if defined(__AVX512F__)
    return _mm512_maskz_loadu_pd((__mmask8)((1U << count) - 1), from);
#else
    Doubles values = {0};
    memcpy(&values, from, (size_t)count * sizeof(double));
    return values;
#endif
}

ALWAYS_INLINE Doubles doubles_widen(const float *from, int count)
{
#if defined(__AVX512F__)
    if (count == HALF_WIDTH)
        return _mm512_cvtps_pd(_mm256_loadu_ps(from));
    __m512 first = _mm512_maskz_loadu_ps((__mmask16)((1U << count) - 1), from);
    return _mm512_cvtps_pd(_mm512_castps512_ps256(first));
#else
    HalfFloats values = {0};
    memcpy(&values, from, (size_t)count * sizeof(float));
    return __builtin_convertvector(values, Doubles);
#endif
}

ALWAYS_INLINE Doubles doubles_all(double value)
{
    return value - (Doubles){0};
}

/* Fused where the build's target can, in every lane alike. */
ALWAYS_INLINE Doubles doubles_multiply_add(Doubles a, Doubles b, Doubles c)
{
#if defined(__AVX512F__)
    return _mm512_fmadd_pd(a, b, c);
#else
    return a * b + c;
#endif
}

ALWAYS_INLINE void doubles_store(double *to, Doubles values, int count)
{
    if (count == HALF_WIDTH)
        *(Doubles *)to = values;
    else
#if defined(__AVX512F__)
        _mm512_mask_storeu_pd(to, (__mmask8)((1U << count) - 1), values);
#else
        memcpy(to, &values, (size_t)count * sizeof(double));
#endif
}

/* The order depends on the width, so this is for sums that are exact. */
ALWAYS_INLINE double doubles_sum(Doubles values)
{
#if defined(__AVX512F__)
    return _mm512_reduce_add_pd(values);
#else
    double sum = 0;
    for (int lane = 0; lane < HALF_WIDTH; lane++)
        sum += values[lane];
    return sum;
#endif
}

ALWAYS_INLINE Words words_greater(Words a, Words b)
{
#if defined(__AVX512F__)
    return (Words)_mm512_max_epi64((__m512i)a, (__m512i)b);
#else
    return (a & (a > b)) | (b & ~(a > b));
#endif
}

ALWAYS_INLINE int64_t words_greatest(Words words)
{
#if defined(__AVX512F__)
    return _mm512_reduce_max_epi64((__m512i)words);
#else
    int64_t greatest = words[0];
    for (int lane = 1; lane < HALF_WIDTH; lane++)
        greatest = words[lane] > greatest ? words[lane] : greatest;
    return greatest;
#endif
}

ALWAYS_INLINE Floats lanes_load(const float *from)
{
    return *(const Floats *)from;
}

ALWAYS_INLINE void lanes_store(float *to, Floats values)
{
    *(Floats *)to = values;
}

/* `count` is from 1 to WIDTH. */
ALWAYS_INLINE void lanes_store_first(float *to, Floats values, int count)
{
#if defined(__AVX512F__)
    _mm512_mask_storeu_ps(to, (__mmask16)((1U << count) - 1), values);
#else
    if (count == WIDTH)
        lanes_store(to, values);
    else
        memcpy(to, &values, (size_t)count * sizeof(float));
#endif
}

ALWAYS_INLINE Floats lanes_where(Mask mask, Floats values)
{
    return (Floats)(mask & (Mask)values);
}

ALWAYS_INLINE Floats lanes_select(Mask mask, Floats chosen, Floats other)
{
    return (Floats)((mask & (Mask)chosen) | (~mask & (Mask)other));
}

ALWAYS_INLINE Floats lanes_positive_part(Floats values)
{
#if defined(__AVX512F__)
    return _mm512_max_ps(values, _mm512_setzero_ps());
#else
    return lanes_where(values > 0, values);
#endif
}

/* Every other lane, from lane `start`, which is 0 or 1. */
ALWAYS_INLINE Mask lanes_alternate(int start)
{
    static const int32_t pattern[LANES + 1] = {-1, 0,  -1, 0,  -1, 0,  -1, 0, -1,
                                               0,  -1, 0,  -1, 0,  -1, 0,  -1};
    return *(const Mask *)(pattern + start);
}
