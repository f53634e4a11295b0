#include "physics/common/noise.h"

/* Output number `count` of Steele, Lea and Flood's SplitMix64 generator. */
static uint64_t split_mix(uint64_t state, int64_t count)
{
    uint64_t bits = state + ((uint64_t)count + 1) * UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

void noise_row(const Block *block, int seed, const Row *row, double *values)
{
    uint64_t state = split_mix(0, seed);
    for (int a = AXES - 1; a > 0; a--)
        state = split_mix(state, block->first[a] + row->cell[a]);
    const int64_t first = block->first[0] + row->cell[0];
    for (int i = 0; i < row->n; i++)
        values[i] = (double)(int64_t)(split_mix(state, first + i) >> 11) * 0x1p-52 - 1;
}
