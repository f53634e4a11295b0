/* cases/poisson.yaml and poisson_sphere.yaml by hypre's PCG and PFMG, in slabs along z.
 * Usage: poisson_hypre CELLS SEED CONDUCTIVITY_OF_THE_SPHERE
 *
 * The clock covers the solver's set-up and the solve, but not the assembly of the matrix. */
#include "physics/common/noise.h"

#include <HYPRE_struct_ls.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Symmetric storage keeps the centre and the three lower neighbours. */
enum { ENTRIES = 4 };

typedef struct {
    int n, first, last; /* cells along an edge, and this rank's planes */
    double sphere;      /* its conductivity */
    HYPRE_StructMatrix matrix;
    HYPRE_StructVector b, x;
} System;

static void create(System *s)
{
    HYPRE_StructGrid grid;
    HYPRE_StructGridCreate(MPI_COMM_WORLD, AXES, &grid);
    HYPRE_StructGridSetExtents(grid, (int[]){0, 0, s->first}, (int[]){s->n - 1, s->n - 1, s->last});
    HYPRE_StructGridAssemble(grid);
    HYPRE_StructStencil stencil;
    HYPRE_StructStencilCreate(AXES, ENTRIES, &stencil);
    for (int e = 0; e < ENTRIES; e++)
        HYPRE_StructStencilSetElement(stencil, e, (int[]){-(e == 0), -(e == 1), -(e == 2)});
    HYPRE_StructMatrixCreate(MPI_COMM_WORLD, grid, stencil, &s->matrix);
    HYPRE_StructMatrixSetSymmetric(s->matrix, 1);
    HYPRE_StructMatrixInitialize(s->matrix);
    HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, &s->b);
    HYPRE_StructVectorCreate(MPI_COMM_WORLD, grid, &s->x);
    HYPRE_StructVectorInitialize(s->b);
    HYPRE_StructVectorInitialize(s->x);
}

static double conductivity(const System *s, const int cell[AXES])
{
    double square = 0;
    for (int a = 0; a < AXES; a++)
        square += pow(cell[a] + 0.5 - 0.5 * s->n, 2);
    return square < pow(0.25 * s->n, 2) ? s->sphere : 1;
}

/* To the neighbour on one side: the harmonic mean, or half a cell to the boundary. */
static double conductance(const System *s, const int cell[AXES], int axis, int side)
{
    int other[AXES] = {cell[0], cell[1], cell[2]};
    other[axis] += side;
    if (other[axis] < 0 || other[axis] == s->n)
        return 2;
    double own = conductivity(s, cell), theirs = conductivity(s, other);
    return own == theirs ? own : 2 * own * theirs / (own + theirs);
}

/* `values` has room for the entries of a row. */
static void fill_row(const System *s, int j, int k, int seed, double *values)
{
    int n = s->n, low[AXES] = {0, j, k}, high[AXES] = {n - 1, j, k};
    for (int i = 0; i < n; i++) {
        const int cell[AXES] = {i, j, k};
        double *entries = values + ENTRIES * i;
        entries[AXES] = 0;
        for (int a = 0; a < AXES; a++) {
            double below = conductance(s, cell, a, -1);
            entries[a] = cell[a] > 0 ? -below : 0;
            entries[AXES] += below + conductance(s, cell, a, 1);
        }
    }
    HYPRE_StructMatrixSetBoxValues(s->matrix, low, high, ENTRIES, (int[]){0, 1, 2, 3}, values);
    noise_row(&(Block){0}, seed, &(Row){.cell = {0, j, k}, .n = n}, values);
    for (int i = 0; i < n; i++)
        values[i] /= (double)n * n;
    HYPRE_StructVectorSetBoxValues(s->b, low, high, values);
}

static int solve(const System *s)
{
    HYPRE_StructSolver pcg, pfmg;
    HYPRE_StructPCGCreate(MPI_COMM_WORLD, &pcg);
    HYPRE_StructPCGSetTol(pcg, 1e-8);
    HYPRE_StructPCGSetTwoNorm(pcg, 1);
    HYPRE_StructPFMGCreate(MPI_COMM_WORLD, &pfmg);
    HYPRE_StructPFMGSetMaxIter(pfmg, 1);
    HYPRE_StructPFMGSetTol(pfmg, 0);
    HYPRE_StructPFMGSetZeroGuess(pfmg);
    /* Red-black Gauss-Seidel and seven points on every level are the fastest for a uniform
     * material; weighted Jacobi and Galerkin's operators across a jump. */
    HYPRE_StructPFMGSetRelaxType(pfmg, s->sphere == 1 ? 2 : 1);
    HYPRE_StructPFMGSetRAPType(pfmg, s->sphere == 1 ? 1 : 0);
    HYPRE_StructPFMGSetNumPreRelax(pfmg, 1);
    HYPRE_StructPFMGSetNumPostRelax(pfmg, 1);
    HYPRE_StructPFMGSetSkipRelax(pfmg, 1);
    HYPRE_StructPCGSetPrecond(pcg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, pfmg);
    HYPRE_StructPCGSetup(pcg, s->matrix, s->b, s->x);
    if (HYPRE_StructPCGSolve(pcg, s->matrix, s->b, s->x) != 0)
        MPI_Abort(MPI_COMM_WORLD, 1);
    int iterations;
    HYPRE_StructPCGGetNumIterations(pcg, &iterations);
    return iterations;
}

static double rms(const System *s, double *values)
{
    double sum = 0;
    for (int k = s->first; k <= s->last; k++)
        for (int j = 0; j < s->n; j++) {
            HYPRE_StructVectorGetBoxValues(s->x, (int[]){0, j, k}, (int[]){s->n - 1, j, k}, values);
            for (int i = 0; i < s->n; i++)
                sum += values[i] * values[i];
        }
    MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    return sqrt(sum / pow(s->n, AXES));
}

int main(int count, char **arguments)
{
    if (count != 4)
        return 2;
    int n = (int)strtol(arguments[1], NULL, 10), seed = (int)strtol(arguments[2], NULL, 10);
    double *values = malloc(ENTRIES * (size_t)n * sizeof(double));
    if (!values)
        return 1;
    int rank, ranks;
    MPI_Init(NULL, NULL);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    HYPRE_Init();
    System s = {.n = n, .first = n * rank / ranks, .last = n * (rank + 1) / ranks - 1};
    s.sphere = strtod(arguments[3], NULL);
    create(&s);
    for (int k = s.first; k <= s.last; k++)
        for (int j = 0; j < n; j++)
            fill_row(&s, j, k, seed, values);
    HYPRE_StructMatrixAssemble(s.matrix);
    HYPRE_StructVectorAssemble(s.b);
    HYPRE_StructVectorAssemble(s.x);

    MPI_Barrier(MPI_COMM_WORLD);
    double began = MPI_Wtime();
    int iterations = solve(&s);
    double seconds = MPI_Wtime() - began, answer = rms(&s, values);
    if (rank == 0)
        printf("{\"seconds\": %.9g, \"answer\": %.17g, \"steps\": %d}\n", seconds, answer,
               iterations);
    free(values);
    HYPRE_Finalize();
    return MPI_Finalize();
}
