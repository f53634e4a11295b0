/* Private to conduction and its passes: what follows the loop along a row. */
#pragma once

#include "transport/conduction.h"

static inline bool reads_folded(RowLayout layout)
{
    return layout == ROWS_FOLDED || layout == ROWS_UNFOLDING;
}

static inline bool changes_layout(RowLayout layout)
{
    return layout == ROWS_FOLDING || layout == ROWS_UNFOLDING;
}

static inline double edge_gain(const Conduction *job, const Edge *edge, double supply,
                               double conductance, double f)
{
    return job->edge_share * edge->exposure * (supply - conductance * f);
}

/* Adds what the sides along y and z conduct into `n` cells, from `cell` on. */
void conduction_close_row(const Conduction *job, const int cell[AXES], int n, const double *f,
                          double *result);

/* Copies a whole folded row into the order of its cells. */
void conduction_unfold_row(double *to, const double *from, int n);

/* Copies a whole row into the layout that the stage leaves. */
void conduction_refold_row(const Conduction *job, double *to, const double *from);
