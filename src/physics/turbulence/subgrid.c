#include "physics/turbulence/subgrid.h"

#include "base/numbers.h"
#include "physics/turbulence/velocity_gradient.h"
#include "physics/wall_layers/wall_distance.h"

#include <float.h>

/* Heights in wall units: van Driest's, and the top of the viscous sublayer. */
static const double DAMPING_HEIGHT = 26, SUBLAYER = 5;

/* Beyond this many mixing lengths from a wall, its limit would change the viscosity by less than
 * a hundredth of the molecular one. */
static const double LENGTHS_FELT = 40;
enum { FARTHEST_REACH = 64 };

struct Subgrid {
    const WallFriction *walls;
    Setting *setting;
    double *squared_lengths[AXES]; /* each axis's factor of the square of the mixing length */
    WallDistance nearest;          /* for Smagorinsky's model */
};

static void set_lengths(Subgrid *subgrid)
{
    const Grid *cells = &subgrid->setting->cells;
    const double constant = subgrid->setting->spec->flow.turbulence.constant;
    int count = 0;
    for (int a = 0; a < AXES; a++)
        count += block_varies_along(&cells->block, a);
    for (int a = 0; a < AXES; a++)
        for (int i = 0; i < cells->block.n[a]; i++)
            subgrid->squared_lengths[a][i] =
                (a == 0 ? constant * constant : 1) *
                (block_varies_along(&cells->block, a) ? pow(cells->axis[a].width[i], 2.0 / count)
                                                      : 1);
}

static double lateral_factor(const Subgrid *subgrid, const int cell[AXES])
{
    return subgrid->squared_lengths[1][cell[1]] * subgrid->squared_lengths[2][cell[2]];
}

static void slenderness_row(const void *context, const Row *row)
{
    const Subgrid *subgrid = context;
    const Grid *cells = &subgrid->setting->cells;
    double ratios[ROW_MAX], across = INFINITY;
    for (int a = 1; a < cells->block.dimensions; a++)
        across = lesser(across, cells->axis[a].width[row->cell[a]]);
    for (int i = 0, x = row->cell[0]; i < row->n; i++, x++)
        ratios[i] = sqrt(subgrid->squared_lengths[0][x] * lateral_factor(subgrid, row->cell)) /
                    lesser(across, cells->axis[0].width[x]);
    tally_peak(row->tallies, ratios, row->n);
}

/* In cells: a few where they are cubes, and more where they are flat. */
static int wall_reach(const Subgrid *subgrid)
{
    Tally slenderness;
    sweep_reduce(&subgrid->setting->cells.block, slenderness_row, subgrid, &slenderness, 1);
    return (int)lesser(round(LENGTHS_FELT * slenderness.peak), FARTHEST_REACH);
}

static bool is_smagorinsky(const Subgrid *subgrid)
{
    return subgrid->setting->spec->flow.turbulence.model == TURBULENCE_SMAGORINSKY;
}

Subgrid *subgrid_create(const WallFriction *walls, Error *error)
{
    Setting *setting = walls->flow->setting;
    Subgrid *subgrid = arena_allocate(&setting->arena, 1, sizeof *subgrid);
    if (!team_allocated(setting->team, &setting->arena, error))
        return NULL;
    *subgrid = (Subgrid){.walls = walls, .setting = setting};
    for (int a = 0; a < AXES; a++)
        subgrid->squared_lengths[a] =
            arena_allocate(&setting->arena, (size_t)setting->cells.block.n[a], sizeof(double));
    if (!team_allocated(setting->team, &setting->arena, error))
        return NULL;
    set_lengths(subgrid);
    if (is_smagorinsky(subgrid) &&
        !wall_distance_find(&subgrid->nearest, &walls->sites, wall_reach(subgrid), setting, error))
        return NULL;
    return subgrid;
}

typedef struct {
    const Subgrid *subgrid;
    VelocityGradient gradient;
    double *values;
} Job;

/* Twice a part of the strain rate S. */
ALWAYS_INLINE double double_strain(const GradientRow *g, int c, int a, int i)
{
    return g->part[c][a][i] + g->part[a][c][i];
}

ALWAYS_INLINE double sum_of_squares(double a, double b, double c)
{
    return a * a + b * b + c * c;
}

/* S:S */
ALWAYS_INLINE double strain_squared(const GradientRow *g, int i)
{
    return sum_of_squares(g->part[0][0][i], g->part[1][1][i], g->part[2][2][i]) +
           0.5 * sum_of_squares(double_strain(g, 0, 1, i), double_strain(g, 0, 2, i),
                                double_strain(g, 1, 2, i));
}

/* The square of Prandtl's mixing length, damped as van Driest's is. The height in wall units comes
 * from the cell's own shear rate, which is exact in the sublayer, where the damping matters. */
ALWAYS_INLINE double squared_wall_length(double distance, double roughness, double rate,
                                         double viscosity)
{
    const double length = KARMAN * (distance + roughness);
    const double height = distance + GRAIN_OVER_ROUGHNESS * roughness;
    const double stirring = height * height * rate;
    const double damping =
        stirring / (stirring + DAMPING_HEIGHT * DAMPING_HEIGHT * viscosity + DBL_MIN);
    return distance < INFINITY ? length * length * damping : INFINITY;
}

/* Turns the shear rates of a row into eddy viscosities. */
static void mix_row(const Subgrid *subgrid, const Row *row, double *restrict rates)
{
    const WallFriction *walls = subgrid->walls;
    const double *along = subgrid->squared_lengths[0] + row->cell[0];
    const double *distance = subgrid->nearest.distance + row->at;
    const double *roughness = subgrid->nearest.roughness + row->at;
    const double lateral = lateral_factor(subgrid, row->cell), density = walls->density;
    const int n = row->n;
    double viscosity[ROW_MAX];
    const double uniform = wall_friction_viscosity(walls, row->at);
    for (int i = 0; i < n; i++)
        viscosity[i] = walls->viscosity_at ? walls->viscosity_at[row->at + i] / density : uniform;
#pragma omp simd
    for (int i = 0; i < n; i++)
        rates[i] *= density *
                    lesser(along[i] * lateral,
                           squared_wall_length(distance[i], roughness[i], rates[i], viscosity[i]));
}

static void smagorinsky_row(const void *context, const Row *row)
{
    const Job *job = context;
    GradientRow g;
    velocity_gradient_row(&job->gradient, row, &g);
    double *values = job->values + row->at;
    const int n = row->n;
#pragma omp simd
    for (int i = 0; i < n; i++)
        values[i] = sqrt(2 * strain_squared(&g, i));
    mix_row(job->subgrid, row, values);
}

/* The square of the shear on planes along a wall. */
static double shear_along_wall(const GradientRow *g, const double normal[AXES])
{
    double traction[AXES] = {0};
    for (int c = 0; c < AXES; c++)
        for (int a = 0; a < AXES; a++)
            traction[c] += double_strain(g, c, a, 0) * normal[a];
    const double across = inner_product(traction, normal);
    return inner_product(traction, traction) - across * across;
}

/* Differences across an unresolved sublayer overstate the shear in a wall's cell several times, so
 * there it is at most that of the law of the wall. */
static void follow_law(const Job *job, const WallSite *site, WallLayer layer)
{
    const Row cell = row_of_node(&job->subgrid->setting->cells.block, site->cell);
    const double eddies =
        KARMAN * layer.friction * (layer.depth + layer.roughness) * wall_law_damping(layer);
    const double law = layer.friction * layer.friction / (layer.viscosity + eddies);
    GradientRow g;
    velocity_gradient_row(&job->gradient, &cell, &g);
    const double excess = shear_along_wall(&g, site->normal) - law * law;
    if (!(excess > 0))
        return;
    double value = sqrt(greater(2 * strain_squared(&g, 0) - excess, 0));
    mix_row(job->subgrid, &cell, &value);
    job->values[cell.at] = lesser(value, job->values[cell.at]);
}

ALWAYS_INLINE double squared_gradient(const GradientRow *g, int c, int a, int i)
{
    return g->part[c][0][i] * g->part[0][a][i] + g->part[c][1][i] * g->part[1][a][i] +
           g->part[c][2][i] * g->part[2][a][i];
}

/* D:D, where D is the symmetric part of the gradient's square, less its trace. */
ALWAYS_INLINE double deviator_squared(const GradientRow *g, int i)
{
    const double xx = squared_gradient(g, 0, 0, i), yy = squared_gradient(g, 1, 1, i),
                 zz = squared_gradient(g, 2, 2, i), mean = (xx + yy + zz) * (1.0 / 3);
    return sum_of_squares(xx - mean, yy - mean, zz - mean) +
           0.5 * sum_of_squares(squared_gradient(g, 0, 1, i) + squared_gradient(g, 1, 0, i),
                                squared_gradient(g, 0, 2, i) + squared_gradient(g, 2, 0, i),
                                squared_gradient(g, 1, 2, i) + squared_gradient(g, 2, 1, i));
}

/* Nicoud and Ducros (1999): the rate is (D:D)^(3/2) / ((S:S)^(5/2) + (D:D)^(5/4)). */
static void wale_row(const void *context, const Row *row)
{
    const Job *job = context;
    GradientRow g;
    velocity_gradient_row(&job->gradient, row, &g);
    const double *along = job->subgrid->squared_lengths[0] + row->cell[0];
    const double factor = job->subgrid->walls->density * lateral_factor(job->subgrid, row->cell);
    double *values = job->values + row->at;
    const int n = row->n;
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double s = strain_squared(&g, i), d = deviator_squared(&g, i), root = sqrt(d);
        values[i] = factor * along[i] * (d * root / (s * s * sqrt(s) + d * sqrt(root) + DBL_MIN));
    }
}

void subgrid_evaluate(const Subgrid *subgrid, double *eddy_viscosity)
{
    const WallFriction *walls = subgrid->walls;
    const Setting *setting = subgrid->setting;
    const Job job = {subgrid, velocity_gradient_of(&walls->flow->velocity, &setting->fields),
                     eddy_viscosity};
    sweep(&setting->cells.block, is_smagorinsky(subgrid) ? smagorinsky_row : wale_row, &job);
    for (size_t n = 0; is_smagorinsky(subgrid) && n < walls->sites.count; n++)
        if (wall_law_height(walls->layers[n]) > SUBLAYER)
            follow_law(&job, &walls->sites.items[n], walls->layers[n]);
}
