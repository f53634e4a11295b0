/* Implicit solves, by defect correction: the residual has the full scheme, and the matrix that
 * corrects it is upwind. Every function is collective. */
#pragma once

#include "linear/solver.h"
#include "transport/balance.h"

/* Fields that the equations of a case take turns to use. */
typedef struct {
    double *residual, *correction;
} Workspace;

/* The balance to be met: terms = rate*capacity*volume*(f - base). A steady one has no base. */
typedef struct {
    unsigned terms;
    double rate;
    const double *base;
    RowKernel *add_term; /* or NULL; adds the owner's term to the residual along a row */
    const void *owner;
} Balance;

/* 2-norms. */
typedef struct {
    double residual;
    double load;  /* what drives the solution: the stored amount, or the steady right-hand side */
    double floor; /* what round-off alone leaves in the residual */
    double gross; /* the sum of the load's magnitudes */
} Defect;

/* Local. The b of A f = b along a row, for the equation linearised about its present values. */
void implicit_steady_load(const Equation *equation, const Row *row, double *load);

/* Writes the residual. The load and the floor are found only if `measure` is set. */
Defect implicit_residual(Equation *equation, const Balance *balance, bool measure,
                         double *residual);

typedef struct {
    const Equation *equation;
    Operator matrix;
    LinearSolver *solver; /* NULL until created */
    double *flux[AXES], *sink, *transfer[SIDES];
    double relaxation; /* the share of the diagonal that is added to it */
    bool current;      /* the solver holds the matrix, and only the rate could change it */
    double rate, uniform_sink;
} Implicit;

/* With `convects` unset the matrix leaves the flow out, and is symmetric. */
bool implicit_create(Implicit *implicit, const Equation *equation, bool convects, double relaxation,
                     LinearMethod method, Arena *arena, Error *error);

/* Builds the matrix for the equation's present coefficients and a rate. */
void implicit_update(Implicit *implicit, double rate, bool coefficients_changed);

/* Solves for the correction that removes `residual`, which is overwritten, and adds it. */
LinearResult implicit_correct(Implicit *implicit, Equation *equation, double *residual,
                              double *correction, LinearTarget target);

/* The same by a single multigrid cycle, given about the residual's norm. Where that would not be
 * safe it solves to the target. Returns the number of iterations. */
int implicit_cycle(Implicit *implicit, Equation *equation, double *residual, double norm,
                   double *correction, LinearTarget target);

/* What the steady sources and fluxes add up to in a pocket that nothing drains, if that is more
 * than `share` of their magnitudes there; else 0. `work` is a field. */
double implicit_pocket_excess(const Implicit *implicit, double share, double *work);
