/* The value that a flow carries through a side of the domain. */
#pragma once

#include "transport/equation.h"

/* `node` lies against the side, and its ghost holds the side's own value. */
static inline double boundary_face_value(const Equation *equation, const Edge *edge,
                                         const double *node, bool enters)
{
    if (enters)
        return node[edge->outward];
    return convection_outflow_value(equation->convection, *node,
                                    edge->reach * (*node - node[-edge->outward]),
                                    node[edge->outward] - *node);
}
