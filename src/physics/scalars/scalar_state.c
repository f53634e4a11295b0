#include "physics/scalars/scalar_state.h"

#include "physics/materials/enthalpy_balance.h"
#include "transport/explicit.h"

void scalar_recover(Scalar *scalar)
{
    if (scalar_stores_enthalpy(scalar))
        enthalpy_recover(scalar->enthalpy);
}

void scalar_complete_carried(Scalar *scalar)
{
    if (scalar->enthalpy)
        enthalpy_complete(scalar->enthalpy);
    else
        equation_complete(&scalar->equation);
}

void scalar_explicit_update(Scalar *scalar, double step, double anchor_weight, const double *anchor,
                            double *result)
{
    if (scalar_stores_enthalpy(scalar))
        enthalpy_explicit_update(scalar->enthalpy, step, anchor_weight, anchor, result);
    else
        explicit_update(&scalar->equation, step, anchor_weight, anchor, result,
                        scalar->setting->work.residual);
}

Defect scalar_residual(Scalar *scalar, double rate, const double *base)
{
    if (scalar_stores_enthalpy(scalar))
        return enthalpy_residual(scalar->enthalpy, rate, base);
    const Balance balance = {.terms = ALL_TERMS, .rate = rate, .base = base};
    return implicit_residual(&scalar->equation, &balance, true, scalar->setting->work.residual);
}

LinearResult scalar_correct(Scalar *scalar, LinearTarget target)
{
    const Workspace *work = &scalar->setting->work;
    if (scalar_stores_enthalpy(scalar))
        return enthalpy_correct(scalar->enthalpy, &scalar->implicit, target);
    return implicit_correct(&scalar->implicit, &scalar->equation, work->residual, work->correction,
                            target);
}
