#include "geometry/spline.h"

#include "base/numbers.h"

#include <math.h>
#include <stdlib.h>

/* A patch passes through all the points under its weight, and the nearest few beyond in each
 * direction, which carry it across the gaps between survey tracks. */
enum { MOST_OWN = 40, SECTORS = 8, EACH_SECTOR = 4, RING = SECTORS * EACH_SECTOR };
enum { LINEAR_TERMS = 3, MOST_TERMS = MOST_OWN + RING + LINEAR_TERMS, DEEPEST = 40 };

/* How far a square's weight reaches, in half widths. */
static const double OVERLAP = 1.5;

/* Keeps a patch solvable whose points all lie on one line. */
static const double SLACK = 1e-13;

typedef struct {
    double at[2], weight;
} Knot;

/* A square of the quadtree. Knots are relative to its centre, in units of `unit`. */
struct Spline {
    double centre[2], half;
    Spline *quarters; /* four, or NULL for a leaf */
    int count;
    Knot *knots;
    double unit, linear[LINEAR_TERMS];
};

static bool reaches(const Spline *square, const double at[2])
{
    const double reach = OVERLAP * square->half;
    return fabs(at[0] - square->centre[0]) < reach && fabs(at[1] - square->centre[1]) < reach;
}

static double distance(const double p[2], const double q[2])
{
    return sqrt((p[0] - q[0]) * (p[0] - q[0]) + (p[1] - q[1]) * (p[1] - q[1]));
}

static double kernel(const double p[2], const double q[2])
{
    const double r = distance(p, q);
    return r * r * r;
}

/* Gaussian elimination with row pivoting. Column n holds the right side, and then the answer. */
static void solve(int n, double rows[][MOST_TERMS + 1])
{
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            pivot = fabs(rows[i][k]) > fabs(rows[pivot][k]) ? i : pivot;
        for (int j = k; j <= n; j++) {
            const double kept = rows[k][j];
            rows[k][j] = rows[pivot][j];
            rows[pivot][j] = kept;
        }
        for (int i = k + 1; i < n && rows[k][k] != 0; i++) {
            const double factor = rows[i][k] / rows[k][k];
#pragma omp simd
            for (int j = k + 1; j <= n; j++)
                rows[i][j] -= factor * rows[k][j];
        }
    }
    for (int k = n - 1; k >= 0; k--) {
        for (int j = k + 1; j < n; j++)
            rows[k][n] -= rows[k][j] * rows[j][n];
        rows[k][n] = rows[k][k] != 0 ? rows[k][n] / rows[k][k] : 0;
    }
}

static void to_patch(const Spline *patch, const double at[2], double local[2])
{
    for (int a = 0; a < 2; a++)
        local[a] = (at[a] - patch->centre[a]) / patch->unit;
}

static bool fit(Spline *patch, const Sounding *points, int count, Arena *arena)
{
    Knot *knots = patch->knots = arena_allocate(arena, (size_t)count, sizeof *knots);
    if (!knots)
        return false;
    patch->count = count;
    patch->unit = patch->half;
    for (int i = 0; i < count; i++)
        patch->unit = greater(patch->unit, distance(points[i].at, patch->centre));
    for (int i = 0; i < count; i++)
        to_patch(patch, points[i].at, knots[i].at);

    /* Heights count from one of them, so that a level surface is exactly level. */
    const int n = count + LINEAR_TERMS;
    double rows[MOST_TERMS][MOST_TERMS + 1] = {{0}};
    for (int i = 0; i < count; i++) {
        for (int j = 0; j < i; j++)
            rows[i][j] = rows[j][i] = kernel(knots[i].at, knots[j].at);
        for (int l = 0; l < LINEAR_TERMS; l++)
            rows[i][count + l] = rows[count + l][i] = l < 2 ? knots[i].at[l] : 1;
        rows[i][n] = points[i].height - points[0].height;
    }
    rows[count][count] = rows[count + 1][count + 1] = -SLACK;
    solve(n, rows);
    for (int i = 0; i < count; i++)
        knots[i].weight = rows[i][n];
    for (int l = 0; l < LINEAR_TERMS; l++)
        patch->linear[l] = rows[count + l][n];
    patch->linear[2] += points[0].height;
    return true;
}

/* Keeps the nearest points of a sector in order. */
static void offer(const Spline *square, const Sounding *point, const Sounding *nearest[EACH_SECTOR])
{
    for (int n = 0; n < EACH_SECTOR && point; n++)
        if (!nearest[n] ||
            distance(point->at, square->centre) < distance(nearest[n]->at, square->centre)) {
            const Sounding *displaced = nearest[n];
            nearest[n] = point;
            point = displaced;
        }
}

/* Writes the square's own points and then its ring, and returns how many they are together. */
static size_t choose(const Spline *square, const Sounding *points, size_t count, Sounding *chosen,
                     size_t *own)
{
    const Sounding *ring[SECTORS][EACH_SECTOR] = {{0}};
    size_t taken = 0;
    for (const Sounding *point = points; point < points + count; point++) {
        const double x = point->at[0] - square->centre[0], y = point->at[1] - square->centre[1];
        if (reaches(square, point->at))
            chosen[taken++] = *point;
        else
            offer(square, point, ring[4 * (x < 0) + 2 * (y < 0) + (fabs(x) < fabs(y))]);
    }
    *own = taken;
    for (int n = 0; n < RING; n++)
        if (ring[n / EACH_SECTOR][n % EACH_SECTOR])
            chosen[taken++] = *ring[n / EACH_SECTOR][n % EACH_SECTOR];
    return taken;
}

/* NOLINTNEXTLINE(misc-no-recursion): at most DEEPEST levels. */
static bool build(Spline *square, int depth, const Sounding *points, size_t count, Arena *arena)
{
    Sounding *chosen = malloc(count * sizeof *chosen);
    if (!chosen)
        return false;
    size_t own = 0;
    count = choose(square, points, count, chosen, &own);
    bool built = true;
    if (own <= MOST_OWN || depth == DEEPEST) {
        built = fit(square, chosen, (int)lesser((double)count, MOST_OWN + RING), arena);
    } else {
        built = (square->quarters = arena_allocate(arena, 4, sizeof *square)) != NULL;
        const double half = square->half / 2;
        for (int q = 0; q < 4 && built; q++) {
            square->quarters[q] = (Spline){.centre = {square->centre[0] + (q & 1 ? half : -half),
                                                      square->centre[1] + (q & 2 ? half : -half)},
                                           .half = half};
            built = build(&square->quarters[q], depth + 1, chosen, count, arena);
        }
    }
    free(chosen);
    return built;
}

const Spline *spline_create(const Sounding *points, size_t count, const Bounds *area, Arena *arena)
{
    Spline *root = arena_allocate(arena, 1, sizeof *root);
    if (!root)
        return NULL;
    for (int a = 0; a < 2; a++) {
        root->centre[a] = (area->low[a] + area->high[a]) / 2;
        root->half = greater(root->half, (area->high[a] - area->low[a]) / 2);
    }
    arena->exhausted |= !build(root, 0, points, count, arena);
    return arena->exhausted ? NULL : root;
}

static double patch_height(const Spline *patch, const double at[2])
{
    double local[2];
    to_patch(patch, at, local);
    double rise = patch->linear[0] * local[0] + patch->linear[1] * local[1];
    for (int i = 0; i < patch->count; i++)
        rise += patch->knots[i].weight * kernel(patch->knots[i].at, local);
    return patch->linear[2] + rise;
}

/* A running weighted mean. */
typedef struct {
    double weight, height;
} Blend;

/* NOLINTNEXTLINE(misc-no-recursion): at most DEEPEST levels. */
static void blend_in(const Spline *square, const double at[2], Blend *blend)
{
    if (!reaches(square, at))
        return;
    if (square->quarters) {
        for (int q = 0; q < 4; q++)
            blend_in(&square->quarters[q], at, blend);
        return;
    }
    double weight = 1;
    for (int a = 0; a < 2; a++) {
        const double s = (at[a] - square->centre[a]) / (OVERLAP * square->half), bump = 1 - s * s;
        weight *= bump * bump * bump;
    }
    if (weight <= 0)
        return;
    blend->weight += weight;
    blend->height += weight / blend->weight * (patch_height(square, at) - blend->height);
}

double spline_height(const Spline *spline, const double at[2])
{
    double held[2];
    for (int a = 0; a < 2; a++)
        held[a] = lesser(greater(at[a], spline->centre[a] - 1.1 * spline->half),
                         spline->centre[a] + 1.1 * spline->half);
    Blend blend = {0};
    blend_in(spline, held, &blend);
    return blend.height;
}
