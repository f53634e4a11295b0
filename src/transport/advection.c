#include "transport/advection.h"

#include "transport/compact.h"
#include "transport/z_scheme.h"

const AdvectionScheme *advection_scheme(Convection convection)
{
    static const AdvectionScheme *const schemes[CONVECTION_COUNT] = {
        [CONVECTION_CABARET] = &cabaret_scheme, [CONVECTION_BICOMPACT] = &bicompact_scheme,
        [CONVECTION_Z_MINMOD] = &z_scheme,      [CONVECTION_Z_SUPERBEE] = &z_scheme,
        [CONVECTION_Z_VAN_LEER] = &z_scheme,    [CONVECTION_Z_ROOT] = &z_scheme,
    };
    return schemes[convection];
}
