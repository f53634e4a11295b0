/* How fast a control volume exchanges its content, which sets step limits and round-off floors. */
#pragma once

#include "transport/equation.h"

/* Third-order Runge-Kutta reaches this much further along the negative axis than forward Euler. */
static const double RUNGE_KUTTA_REACH = 1.25;

/* The sum of a row's links, with its leak and those to the boundary counted at `edge_share`. */
void rates_conductance(const Equation *equation, const Row *row, double edge_share, double *sum);

/* The link across the lower face of a cell; 0 on a boundary. */
double rates_link(const Equation *equation, int axis, const int cell[AXES]);

/* capacity times the volume that flows out of each cell of a row. */
void rates_outflow(const Equation *equation, const Row *row, double *outflow);

/* The coefficient of a node's own value in its upwind balance. */
void rates_diagonal(const Equation *equation, const Row *row, double *diagonal);

/* The inverses of the longest explicit steps, with sources left out. */
typedef struct {
    double safe;      /* a bounded scheme makes no new extrema */
    double stable;    /* by forward Euler where nothing flows, else by Runge-Kutta */
    double diffusive; /* of diffusion alone, by forward Euler */
} ExplicitRates;

/* Collective. */
ExplicitRates rates_explicit(const Equation *equation);

/* Collective. The diffusive one alone. If `once` is positive, what the links have beyond that
 * diffusivity counts twice. */
double rates_diffusive(const Equation *equation, double once);

ExplicitRates rates_greater(ExplicitRates a, ExplicitRates b);
