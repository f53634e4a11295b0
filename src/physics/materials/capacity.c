#include "physics/materials/capacity.h"

#include "physics/common/fault.h"
#include "physics/common/presence.h"
#include "physics/materials/enthalpy.h"

#include <math.h>

/* Materials that store alike, as those of a steady case often do for want of data, count as one. */
static bool is_one_constant(const Setting *setting)
{
    const Case *spec = setting->spec;
    const bool several = setting->geometry->fraction;
    bool alike = !several || (spec->flow.kind == FLOW_NONE && !enthalpy_is_needed(spec));
    for (int m = 0; m < (several ? spec->material_count : 1); m++)
        for (int f = 0; f < FACTORS; f++) {
            const Formula *factor = capacity_factor(&spec->materials[m], f);
            alike = alike && formula_is_constant(factor) &&
                    factor->value == capacity_factor(spec->materials, f)->value;
        }
    return alike;
}

void capacity_create(Capacity *capacity, Setting *setting, Equation *equation)
{
    const Case *spec = setting->spec;
    const MaterialSpec *first = spec->materials;
    *capacity = (Capacity){.setting = setting, .equation = equation};
    if (is_one_constant(setting)) {
        equation->capacity = first->density->value * first->heat_capacity->value;
        return;
    }
    const Lattice nodes = lattice_of_nodes(&setting->cells);
    equation->capacity_at = block_field(&setting->cells.block, &setting->arena);
    capacity->samplers =
        arena_allocate(&setting->arena, (size_t)spec->material_count, sizeof *capacity->samplers);
    for (int m = 0; capacity->samplers && m < spec->material_count; m++)
        for (int f = 0; f < FACTORS; f++) {
            capacity->samplers[m][f] = sampler_create(capacity_factor(&first[m], f), &nodes,
                                                      &setting->fields, &setting->arena);
            sampler_weigh(capacity->samplers[m][f], m);
        }
}

double capacity_of_material(const Capacity *capacity, int material, const Row *cell)
{
    const double share = presence(capacity->setting->geometry, material, cell->at);
    double weighted[FACTORS];
    for (int f = 0; f < FACTORS; f++)
        sampler_row(capacity->samplers[material][f], cell, &weighted[f]);
    return share > 0 ? weighted[FACTOR_DENSITY] / share * weighted[FACTOR_HEAT_CAPACITY] : 0;
}

enum { TOTAL, OPEN_CELLS, SUMS };

static void mean_row(const void *context, const Row *row)
{
    const Capacity *capacity = context;
    const Setting *setting = capacity->setting;
    double *mean = capacity->equation->capacity_at + row->at, is_open[ROW_MAX];
    for (int i = 0; i < row->n; i++)
        mean[i] = is_open[i] = 0;
    for (int m = 0; m < setting->spec->material_count; m++) {
        double weighted[FACTORS][ROW_MAX], shares[ROW_MAX];
        for (int f = 0; f < FACTORS; f++)
            sampler_row(capacity->samplers[m][f], row, weighted[f]);
        presence_row(setting->geometry, m, row, shares);
#pragma omp simd
        for (int i = 0; i < row->n; i++) {
            const double own =
                weighted[FACTOR_DENSITY][i] / shares[i] * weighted[FACTOR_HEAT_CAPACITY][i];
            mean[i] += shares[i] > 0 ? own : 0;
            is_open[i] = shares[i] > 0 ? 1 : is_open[i];
        }
    }
    tally_add(&row->tallies[TOTAL], mean, row->n);
    tally_add(&row->tallies[OPEN_CELLS], is_open, row->n);
}

static void closed_row(const void *context, const Row *row)
{
    const Equation *equation = context;
    double *mean = equation->capacity_at + row->at;
    for (int i = 0; i < row->n; i++)
        mean[i] = mean[i] == 0 ? equation->capacity : mean[i];
}

void capacity_update(Capacity *capacity, double time)
{
    if (!capacity->samplers)
        return;
    const Setting *setting = capacity->setting;
    for (int m = 0; m < setting->spec->material_count; m++)
        for (int f = 0; f < FACTORS; f++)
            sampler_refresh(capacity->samplers[m][f], time);
    Tally sums[SUMS];
    sweep_reduce(&setting->cells.block, mean_row, capacity, sums, SUMS);
    const double mean = tally_sum(&sums[TOTAL]) / tally_sum(&sums[OPEN_CELLS]);
    capacity->equation->capacity = mean > 0 ? mean : 1;
    if (setting->geometry->open)
        sweep(&setting->cells.block, closed_row, capacity->equation);
}

typedef struct {
    const Capacity *capacity;
    int material, factor;
} Check;

/* Writes 0 where all is well, and elsewhere 1 more than the shortfall. */
static void shortfall_row(const void *context, const Row *row)
{
    const Check *job = context;
    const Setting *setting = job->capacity->setting;
    double *values = setting->work.residual + row->at;
    sampler_row(job->capacity->samplers[job->material][job->factor], row, values);
    for (int i = 0; i < row->n; i++) {
        const double share = presence(setting->geometry, job->material, row->at + i);
        const double value = share > 0 ? values[i] / share : 1;
        values[i] = !isfinite(value) ? NAN : value > 0 ? 0 : 1 - value;
    }
    tally_peak(row->tallies, values, row->n);
}

static bool check_factor(const Check *job, double time, Error *error)
{
    const Setting *setting = job->capacity->setting;
    const Formula *formula = capacity_factor(&setting->spec->materials[job->material], job->factor);
    Sampler *sampler = job->capacity->samplers[job->material][job->factor];
    if (formula_is_constant(formula))
        return true;
    Tally worst;
    sampler_refresh(sampler, time);
    sweep_reduce(&setting->cells.block, shortfall_row, job, &worst, 1);
    if (isnan(worst.peak))
        return sampler_check_finite(sampler, time, error);
    return worst.peak == 0 ||
           fail_at(error, formula->origin, "`%s` is %s, %.3g, at %s, t = %g; keep it above zero",
                   formula->text, worst.peak > 1 ? "negative" : "not positive", 1 - worst.peak,
                   place_of_extreme(&setting->cells, setting->work.residual).text, time);
}

bool capacity_check(Capacity *capacity, double time, Error *error)
{
    for (int m = 0; capacity->samplers && m < capacity->setting->spec->material_count; m++)
        for (int f = 0; f < FACTORS; f++)
            if (!check_factor(&(Check){capacity, m, f}, time, error))
                return false;
    return true;
}
