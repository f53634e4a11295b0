#include "physics/sampling/shear_rate.h"

#include "case/case.h"

#include <math.h>
#include <string.h>

struct ShearRate {
    int dimensions;
    Probe gradient[AXES][AXES]; /* of a component, along an axis */
    bool radial;
    Probe v, w; /* then these too, and the gradient has the swirl's */
};

ShearRate *shear_rate_create(const Lattice *lattice, Arena *arena)
{
    ShearRate *shear = arena_allocate(arena, 1, sizeof *shear);
    if (!shear)
        return NULL;
    shear->dimensions = lattice->grid->block.dimensions;
    shear->radial = lattice->grid->axis[1].radial;
    for (int c = 0; c < shear->dimensions + shear->radial; c++)
        for (int a = 0; a < shear->dimensions; a++)
            probe_create(&shear->gradient[c][a], lattice, a, arena);
    if (shear->radial) {
        probe_create(&shear->v, lattice, NO_DERIVATIVE, arena);
        probe_create(&shear->w, lattice, NO_DERIVATIVE, arena);
    }
    return arena->exhausted ? NULL : shear;
}

void shear_rate_attach(ShearRate *shear, Fields *fields)
{
    for (int c = 0; c < shear->dimensions + shear->radial; c++) {
        FieldView component = fields->view(fields->owner, FIELD_U + c);
        if (shear->radial && c > 0)
            probe_attach(c == 1 ? &shear->v : &shear->w, component);
        for (int a = 0; a < shear->dimensions; a++)
            probe_attach(&shear->gradient[c][a], component);
    }
}

void shear_rate_aim(ShearRate *shear)
{
    for (int c = 0; c < shear->dimensions + shear->radial; c++)
        for (int a = 0; a < shear->dimensions; a++)
            probe_aim(&shear->gradient[c][a]);
    if (shear->radial) {
        probe_aim(&shear->v);
        probe_aim(&shear->w);
    }
}

/* The hoop strain and the swirl's shear. On the axis, a velocity over the radius is its slope. */
static void add_turning(const ShearRate *shear, const Row *row, double *squares)
{
    _Alignas(64) double buffers[4][ROW_MAX];
    const double radius = lattice_position(shear->v.lattice, 1, row->cell[1]);
    const double *v = probe_row(radius > 0 ? &shear->v : &shear->gradient[1][1], row, buffers[0]);
    const double *w = probe_row(&shear->w, row, buffers[1]);
    const double *dw_dx = probe_row(&shear->gradient[2][0], row, buffers[2]);
    const double *dw_dy = probe_row(&shear->gradient[2][1], row, buffers[3]);
    for (int i = 0; i < row->n; i++) {
        const double hoop = radius > 0 ? v[i] / radius : v[i];
        const double twist = radius > 0 ? dw_dy[i] - w[i] / radius : 0;
        squares[i] += 2 * hoop * hoop + twist * twist + dw_dx[i] * dw_dx[i];
    }
}

void shear_rate_row(const ShearRate *shear, const Row *row, double *values)
{
    _Alignas(64) double buffers[2][ROW_MAX];
    const int n = row->n;
    memset(values, 0, (size_t)n * sizeof *values);
    for (int c = 0; c < shear->dimensions; c++)
        for (int a = 0; a <= c; a++) {
            const double *one = probe_row(&shear->gradient[c][a], row, buffers[0]);
            const double *other = a < c ? probe_row(&shear->gradient[a][c], row, buffers[1]) : one;
            const double weight = a < c ? 1 : 0.5;
#pragma omp simd
            for (int i = 0; i < n; i++)
                values[i] += weight * (one[i] + other[i]) * (one[i] + other[i]);
        }
    if (shear->radial)
        add_turning(shear, row, values);
#pragma omp simd
    for (int i = 0; i < n; i++)
        values[i] = sqrt(values[i]);
}

struct ShearField {
    Lattice lattice;
    ShearRate *shear;
    Halo *halo;
    double *values;
};

ShearField *shear_field_create(const Grid *cells, Arena *arena)
{
    ShearField *field = arena_allocate(arena, 1, sizeof *field);
    if (!field)
        return NULL;
    field->lattice = lattice_of_nodes(cells);
    for (int a = 0; a < AXES; a++)
        lattice_reach_boundaries(&field->lattice, a);
    field->shear = shear_rate_create(&field->lattice, arena);
    field->halo = halo_create(&cells->block, (HaloShape){GHOSTS, true, sizeof(double)}, arena);
    field->values = block_field(&cells->block, arena);
    return arena->exhausted ? NULL : field;
}

static void store_row(const void *context, const Row *row)
{
    const ShearField *field = context;
    shear_rate_row(field->shear, row, field->values + row->at);
}

FieldView shear_field_view(ShearField *field, Fields *fields)
{
    shear_rate_attach(field->shear, fields);
    sweep_box(&fields->cells->block, field->lattice.box, store_row, field);
    halo_exchange(field->halo, field->values);
    return (FieldView){.grid = fields->cells, .values = field->values};
}
