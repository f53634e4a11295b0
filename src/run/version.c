#include "buran/version.h"

#include "commit.h"

#if defined(__AVX512F__)
#define INSTRUCTION_SET "AVX-512"
#elif defined(__AVX2__)
#define INSTRUCTION_SET "AVX2"
#elif defined(__AVX__)
#define INSTRUCTION_SET "AVX"
#elif defined(__SSE2__)
#define INSTRUCTION_SET "SSE2"
#elif defined(__ARM_FEATURE_SVE)
#define INSTRUCTION_SET "SVE"
#elif defined(__ARM_NEON)
#define INSTRUCTION_SET "NEON"
#elif defined(__VSX__)
#define INSTRUCTION_SET "VSX"
#else
#define INSTRUCTION_SET "generic"
#endif

#if defined(__GNUC__) && !defined(__clang__)
#define COMPILER "GCC " __VERSION__
#else
#define COMPILER __VERSION__
#endif

const char *buran_build(void)
{
    return "buran " BURAN_VERSION ", commit " BURAN_COMMIT ", " COMPILER
           ", instruction set " INSTRUCTION_SET;
}
