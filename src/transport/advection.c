#include "transport/advection.h"

#include "transport/compact.h"

const AdvectionScheme *advection_scheme(Convection convection)
{
    static const AdvectionScheme *const schemes[CONVECTION_COUNT] = {
        [CONVECTION_CABARET] = &cabaret_scheme,
        [CONVECTION_BICOMPACT] = &bicompact_scheme,
    };
    return schemes[convection];
}
