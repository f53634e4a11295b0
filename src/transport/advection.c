#include "transport/advection.h"

const AdvectionScheme *advection_scheme(Convection convection)
{
    static const AdvectionScheme *const schemes[CONVECTION_COUNT] = {
        [CONVECTION_CENTRAL] = NULL,
    };
    return schemes[convection];
}
