/* What a solver tells the run about its work. */
#pragma once

/* How the last step or outer iteration went for one equation. */
typedef struct {
    const char *name;
    double residual;
    int iterations;
    double seconds; /* spent on it so far, by this rank */
} EquationReport;
