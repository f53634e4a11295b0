/* What libFuzzer calls. BURAN_FUZZ_TARGET names the reader. */
#include "mutations.h"
#include "sandbox.h"
#include "targets.h"

#include <stdlib.h>
#include <string.h>

enum { THOROUGH_ONE_IN = 32 };

int LLVMFuzzerTestOneInput(const char *bytes, size_t size);
size_t LLVMFuzzerMutate(char *bytes, size_t size, size_t room);
size_t LLVMFuzzerCustomMutator(char *bytes, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerCustomCrossOver(const char *first, size_t first_size, const char *second,
                                 size_t second_size, char *child, size_t room, unsigned seed);

static Target *chosen_target(void)
{
    Target *target = target_named(getenv("BURAN_FUZZ_TARGET"));
    demand(target != NULL, "BURAN_FUZZ_TARGET names a reader", "see scripts/fuzz.sh");
    return target;
}

int LLVMFuzzerTestOneInput(const char *bytes, size_t size)
{
    unsigned sum = 0;
    for (size_t n = 0; n < size; n++)
        sum += (unsigned char)bytes[n];
    chosen_target()((Input){bytes, size, .thorough = sum % THOROUGH_ONE_IN == 0});
    return 0;
}

size_t LLVMFuzzerCustomMutator(char *bytes, size_t size, size_t room, unsigned seed)
{
    size_t changed = 0;
    if (seed % 3 == 0)
        changed = mutate_number(bytes, size, room, seed / 3);
    else if (seed % 3 == 1 && chosen_target() == target_named("case"))
        changed = mutate_tree(bytes, size, room, bytes, size, seed / 3);
    return changed ? changed : LLVMFuzzerMutate(bytes, size, room);
}

size_t LLVMFuzzerCustomCrossOver(const char *first, size_t first_size, const char *second,
                                 size_t second_size, char *child, size_t room, unsigned seed)
{
    if (first_size > room || chosen_target() != target_named("case"))
        return 0;
    memcpy(child, first, first_size);
    return mutate_tree(child, first_size, room, second, second_size, seed);
}
