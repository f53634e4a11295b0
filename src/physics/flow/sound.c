#include "physics/flow/sound.h"

#include "grid/vector.h"

#include <math.h>

void sound_create(Sound *sound, Setting *setting, const Carrier *carrier, const double *blown)
{
    const Case *spec = setting->spec;
    const double speed = spec->flow.sound_speed,
                 density = spec->materials[spec->flow.fluid].density->value;
    *sound = (Sound){setting, carrier, blown, speed, .modulus = density * speed * speed};
    if (speed == 0)
        return;
    sound->base = block_field(&setting->cells.block, &setting->arena);
    sound->kept = block_field(&setting->cells.block, &setting->arena);
}

double sound_unresolved(const Sound *sound, double step)
{
    const double crossings = sound->speed * step / grid_longest_extent(&sound->setting->cells);
    return 1 / (1 + 1 / (crossings * crossings));
}

static void fluid_volumes(const Sound *sound, const Row *row, double *volume)
{
    balance_storage(&(Equation){.grid = &sound->setting->cells,
                                .capacity = 1,
                                .open = sound->setting->passage->open},
                    row, volume);
}

static void outflows(const Sound *sound, const Row *row, double *outflow)
{
    carrier_divergence(sound->carrier, &sound->setting->cells, row, outflow);
    for (int i = 0; sound->blown && i < row->n; i++)
        outflow[i] -= sound->blown[row->at + i];
}

static void divergence(const Sound *sound, const Row *row, const double *volume, double *result)
{
    outflows(sound, row, result);
    for (int i = 0; i < row->n; i++)
        result[i] = volume[i] > 0 ? result[i] / volume[i] : 0;
}

typedef struct {
    const Sound *sound;
    const double *before;
    double factor;
} Opening;

static void open_row(const void *context, const Row *row)
{
    const Opening *job = context;
    const double *before = job->before + row->at, *kept = job->sound->kept + row->at;
    double *base = job->sound->base + row->at;
    double volume[ROW_MAX], expansion[ROW_MAX];
    fluid_volumes(job->sound, row, volume);
    divergence(job->sound, row, volume, expansion);
    for (int i = 0; i < row->n; i++)
        base[i] = (before[i] - kept[i]) / job->sound->gain - job->factor * expansion[i];
}

void sound_open_step(Sound *sound, SoundStep step)
{
    const Block *block = &sound->setting->cells.block;
    const double weight = step.weight;
    sound->gain = step.solved_share / weight;
    sound->compliance = sound->gain / (weight * sound->modulus * step.length);
    vector_combine(block, sound->kept, (1 - step.solved_share) / weight, step.guess,
                   (weight - 1) / weight, step.before);
    sweep(block, open_row,
          &(Opening){sound, step.before, (1 - weight) / (weight * sound->compliance)});
}

void sound_close_step(const Sound *sound, double *pressure)
{
    vector_combine(&sound->setting->cells.block, pressure, sound->gain, pressure, 1, sound->kept);
}

void sound_look_back(Sound *sound, const double *pressure, double rate, double reach)
{
    const Block *block = &sound->setting->cells.block;
    sound->compliance = rate / sound->modulus;
    vector_combine(block, sound->base, 1 + reach, pressure, -reach, sound->kept);
    vector_copy(block, sound->kept, pressure);
}

void sound_compress(const Sound *sound, const double *pressure, double viscosity, const Row *row,
                    const double *inverse_volume, double *outflow)
{
    double volume[ROW_MAX];
    fluid_volumes(sound, row, volume);
    for (int i = 0; i < row->n; i++) {
        const double room = sound->compliance * volume[i];
        outflow[i] += room * (pressure[row->at + i] - sound->base[row->at + i]);
        outflow[i] /= 1 + room * viscosity * inverse_volume[i];
    }
}

enum { AMOUNT, VOLUME, SUMS };

/* A sliver's divergence says nothing of a wave, so outflows are set against whole cells. */
static void dilatation_row(const void *context, const Row *row)
{
    const Sound *sound = context;
    double volume[ROW_MAX], outflow[ROW_MAX], expansion[ROW_MAX];
    balance_storage(&(Equation){.grid = &sound->setting->cells, .capacity = 1}, row, volume);
    divergence(sound, row, volume, expansion);
    for (int i = 0; i < row->n; i++)
        outflow[i] = expansion[i] * volume[i];
    tally_add_products(&row->tallies[AMOUNT], expansion, outflow, row->n);
    tally_add(&row->tallies[VOLUME], volume, row->n);
}

double sound_dilatation(const Sound *sound)
{
    Tally sums[SUMS];
    sweep_reduce(&sound->setting->cells.block, dilatation_row, sound, sums, SUMS);
    return sqrt(tally_sum(&sums[AMOUNT]) / tally_sum(&sums[VOLUME]));
}
