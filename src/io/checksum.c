#include "io/checksum.h"

#include <string.h>

/* The output function of SplitMix64, which is one-to-one. */
static uint64_t hash(uint64_t bits, int64_t place)
{
    uint64_t z = bits + ((uint64_t)place + 1) * 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

uint64_t checksum_values(const double *values, size_t count, int64_t first)
{
    uint64_t sum = 0;
    for (size_t n = 0; n < count; n++) {
        uint64_t bits;
        memcpy(&bits, &values[n], sizeof bits);
        sum += hash(bits, first + (int64_t)n);
    }
    return sum;
}

uint64_t checksum_text(const char *text)
{
    uint64_t sum = 0;
    for (int64_t n = 0; text[n]; n++)
        sum += hash((unsigned char)text[n], n);
    return sum;
}

uint64_t checksum_row(const Block *block, const int cell[AXES], const double *values, int count)
{
    int64_t first = 0;
    for (int a = AXES - 1; a >= 0; a--)
        first = first * block->cells[a] + block->first[a] + cell[a];
    return checksum_values(values, (size_t)count, first);
}

uint64_t checksum_merge(const Team *team, uint64_t part)
{
    /* In halves, so that the sum cannot overflow inside MPI. */
    uint64_t halves[2] = {part >> 32, part & UINT32_MAX};
    MPI_Allreduce(MPI_IN_PLACE, halves, 2, MPI_UINT64_T, MPI_SUM, team->comm);
    return (halves[0] << 32) + halves[1];
}

static uint64_t checksum_field(const Block *block, const double *field)
{
    uint64_t sum = 0;
#pragma omp parallel for collapse(2) reduction(+ : sum)
    for (int k = 0; k < block->n[2]; k++)
        for (int j = 0; j < block->n[1]; j++)
            sum += checksum_row(block, (int[AXES]){0, j, k}, field + block_index(block, 0, j, k),
                                block->n[0]);
    return checksum_merge(block->team, sum);
}

uint64_t checksum_solution(const State *state)
{
    uint64_t sum = 0;
    int64_t place = 0;
    for (const StateItem *item = state->first; item; item = item->next)
        if (item->role == STATE_SOLUTION && item->grid)
            sum += hash(checksum_field(&item->grid->block, *item->field), place++);
    return sum;
}
