#include "physics/sampling/side_stress.h"

#include <math.h>
#include <string.h>

enum { MOST_PROBES = 2 * AXES + 1 };

/* A component's shear is the sum of two terms: its own derivative across the side, and that of the
 * normal component along it, or what the curvature of a ring takes from a swirl. */
struct SideStress {
    const Lattice *lattice;
    int side, count;
    Probe probes[MOST_PROBES];
    int fields[MOST_PROBES];
    const Probe *viscosity, *eddies, *across[AXES], *along[AXES], *swirl;
};

static int side_of_lattice(const Lattice *lattice)
{
    const Grid *grid = lattice->grid;
    for (int side = 0; side < 2 * grid->block.dimensions; side++) {
        const int a = side_axis(side);
        const double end = side_is_upper(side) ? grid->axis[a].to : grid->axis[a].from;
        if (block_has_side(&grid->block, side) && lattice->fixed[a] && lattice->at[a] == end)
            return side;
    }
    return NO_SIDE;
}

static const Probe *add_probe(SideStress *stress, int field, int derivative, Arena *arena)
{
    Probe *probe = &stress->probes[stress->count];
    stress->fields[stress->count++] = field;
    probe_create(probe, stress->lattice, derivative, arena);
    return probe;
}

SideStress *side_stress_create(const Lattice *lattice, bool turbulent, Arena *arena)
{
    const int side = side_of_lattice(lattice), dimensions = lattice->grid->block.dimensions;
    SideStress *stress = side == NO_SIDE ? NULL : arena_allocate(arena, 1, sizeof *stress);
    if (!stress)
        return NULL;
    *stress = (SideStress){.lattice = lattice, .side = side};
    const int normal = side_axis(side);
    stress->viscosity = add_probe(stress, FIELD_VISCOSITY, NO_DERIVATIVE, arena);
    if (turbulent)
        stress->eddies = add_probe(stress, FIELD_EDDY_VISCOSITY, NO_DERIVATIVE, arena);
    for (int c = 0; c < dimensions + lattice->grid->axis[1].radial; c++) {
        if (c == normal)
            continue;
        stress->across[c] = add_probe(stress, FIELD_U + c, normal, arena);
        if (c < dimensions)
            stress->along[c] = add_probe(stress, FIELD_U + normal, c, arena);
    }
    if (lattice->grid->axis[normal].radial)
        stress->swirl = add_probe(stress, FIELD_W, NO_DERIVATIVE, arena);
    return arena->exhausted ? NULL : stress;
}

void side_stress_attach(SideStress *stress, Fields *fields)
{
    for (int n = 0; n < stress->count; n++)
        probe_attach(&stress->probes[n], fields->view(fields->owner, stress->fields[n]));
}

void side_stress_aim(SideStress *stress)
{
    for (int n = 0; n < stress->count; n++)
        probe_aim(&stress->probes[n]);
}

static void add_term(const Probe *probe, double factor, const Row *row, double *sum)
{
    _Alignas(64) double buffer[ROW_MAX];
    const double *values = probe ? probe_row(probe, row, buffer) : NULL;
    for (int i = 0; values && i < row->n; i++)
        sum[i] += factor * values[i];
}

static void component_row(const SideStress *stress, int c, const Row *row, double *values)
{
    _Alignas(64) double viscosity[ROW_MAX];
    const double inward = side_is_upper(stress->side) ? -1 : 1, radius = stress->lattice->at[1];
    memset(values, 0, (size_t)row->n * sizeof *values);
    if (grid_side_girth(stress->lattice->grid, stress->side) == 0)
        return;
    add_term(stress->across[c], inward, row, values);
    add_term(stress->along[c], inward, row, values);
    if (c == FIELD_W - FIELD_U && stress->swirl)
        add_term(stress->swirl, -inward / radius, row, values);
    memset(viscosity, 0, (size_t)row->n * sizeof *viscosity);
    add_term(stress->viscosity, 1, row, viscosity);
    add_term(stress->eddies, 1, row, viscosity);
    for (int i = 0; i < row->n; i++)
        values[i] *= viscosity[i];
}

void side_stress_row(const SideStress *stress, int component, const Row *row, double *values)
{
    if (component != WALL_MAGNITUDE) {
        component_row(stress, component, row, values);
        return;
    }
    _Alignas(64) double part[ROW_MAX];
    memset(values, 0, (size_t)row->n * sizeof *values);
    for (int c = 0; c < AXES; c++) {
        component_row(stress, c, row, part);
        for (int i = 0; i < row->n; i++)
            values[i] = hypot(values[i], part[i]);
    }
}
