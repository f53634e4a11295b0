#include "physics/common/fft_demand.h"

bool fft_demand_check(const Case *spec, const Implicit *implicit, const char *name,
                      const char *cause, Error *error)
{
    const char *obstacle = linear_obstacle(implicit->solver);
    if (spec->solver.linear != LINEAR_FFT || !obstacle)
        return true;
    return fail_at(error, spec->solver.linear_origin,
                   "fft needs an equation that separates, and that of %s does not, since %s; use "
                   "auto or multigrid",
                   name, cause ? cause : obstacle);
}

bool fft_demand_foresee(const Case *spec, const Equation *equation, const char *name,
                        const char *cause, Error *error)
{
    if (spec->solver.linear != LINEAR_FFT)
        return true;
    Arena arena = {0};
    Implicit implicit;
    const bool separates =
        implicit_create(&implicit, equation, true, 0, LINEAR_FFT, &arena, error) &&
        fft_demand_check(spec, &implicit, name, cause, error);
    arena_free(&arena);
    return separates;
}
