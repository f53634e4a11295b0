#include "physics/materials/eddy_stress.h"

#include "base/numbers.h"
#include "grid/vector.h"

typedef struct {
    const Viscosity *viscosity;
    const double *eddy;
    const Seams *seams; /* or NULL at the cells */
    double *values;
} Job;

/* Of the cell below a face, for a linear interpolation. */
static double lower_share(const Grid *cells, int axis, int face)
{
    const Axis *along = &cells->axis[axis];
    return axis < cells->block.dimensions ? 0.5 * along->width[face] * along->inverse_gap[face] : 0;
}

/* Eddies vary smoothly, so a seam takes their linear mean, not the one in series. */
ALWAYS_INLINE void interpolate_row(const Job *job, const Row *row, bool along_x, double *eddy)
{
    const Grid *cells = &job->viscosity->setting->cells;
    const int a = job->seams->axes[0], b = job->seams->axes[1], n = row->n;
    const ptrdiff_t sa = cells->block.stride[a];
    const ptrdiff_t sb = b < cells->block.dimensions ? cells->block.stride[b] : 0;
    const double *own = job->eddy + row->at;
    const double *width = cells->axis[0].width + row->cell[0];
    const double *inverse_gap = cells->axis[0].inverse_gap + row->cell[0];
    const double below = lower_share(cells, b, row->cell[b]);
    const double beside = lower_share(cells, a, row->cell[a]);
#pragma omp simd
    for (int i = 0; i < n; i++) {
        const double before = along_x ? 0.5 * width[i] * inverse_gap[i] : beside;
        const double upper = own[i] + before * (own[i - sa] - own[i]);
        const double lower = own[i - sb] + before * (own[i - sb - sa] - own[i - sb]);
        eddy[i] = upper + below * (lower - upper);
    }
}

static void add_row(const void *context, const Row *row)
{
    const Job *job = context;
    _Alignas(64) double on_seams[ROW_MAX];
    if (job->seams && job->seams->axes[0] == 0)
        interpolate_row(job, row, true, on_seams);
    else if (job->seams)
        interpolate_row(job, row, false, on_seams);
    const double *eddy = job->seams ? on_seams : job->eddy + row->at;
    const bool uniform = job->viscosity->uniform;
    const double molecular = job->viscosity->formula->value;
    double *values = job->values + row->at;
    const int n = row->n;
#pragma omp simd
    for (int i = 0; i < n; i++)
        values[i] = (uniform ? molecular : values[i]) + eddy[i];
}

void eddy_stress_add(Viscosity *viscosity)
{
    const Fields *fields = &viscosity->setting->fields;
    const Grid *cells = &viscosity->setting->cells;
    const double *eddy = fields->view(fields->owner, FIELD_EDDY_VISCOSITY).values;
    sweep(&cells->block, add_row, &(Job){viscosity, eddy, NULL, viscosity->cells.values});
    viscosity->cells.complete = false;
    equation_complete(&viscosity->cells);
    for (Seams *seams = viscosity->seams; seams < viscosity->seams + AXES; seams++) {
        if (!seams->values)
            continue;
        sweep(&seams->grid.block, add_row, &(Job){viscosity, eddy, seams, seams->values});
        halo_exchange(seams->halo, seams->values);
    }
    viscosity->scales.typical = viscosity->scales.peak =
        vector_mean(cells, viscosity->cells.values);
}
