#include "physics/scalars/scalar_account.h"

#include "base/formula_native.h"
#include "physics/scalars/scalar_state.h"
#include "transport/gains.h"

#include <math.h>

/* Whether the sources change only by their uniform part. */
static bool has_plain_sources(const Scalar *scalar)
{
    const Source *source = &scalar->source;
    bool plain = scalar->equation.source_slope == 0 && !source->uses_fields && !source->uses_time &&
                 !scalar->geometry->moves;
    for (int part = 0; part < source->count; part++)
        plain &= !formula_is_fickle(source->formulas[part]);
    return plain;
}

static double total_source(const Equation *equation, double uniform, double *source_at)
{
    Equation part = *equation;
    part.source = uniform;
    part.source_at = source_at;
    Meter meter;
    meter_clear(&meter);
    gains_from_sources(&part, 1, NULL, &meter);
    return account_total(equation->grid->block.team, &meter).entries[ENTRY_SOURCES];
}

void scalar_survey_sources(Scalar *scalar, double time)
{
    const Equation *equation = &scalar->equation;
    PlainSources *plain = &scalar->plain_sources;
    *plain = (PlainSources){.apply = has_plain_sources(scalar)};
    if (!plain->apply)
        return;
    source_update(&scalar->source, time);
    if (scalar->source.constant != 0 || source_follows_time(&scalar->source))
        plain->volume = total_source(equation, 1, NULL);
    if (equation->source_at)
        plain->fixed = total_source(equation, 0, equation->source_at);
}

bool scalar_book_plain_sources(Scalar *scalar, double duration)
{
    const PlainSources *plain = &scalar->plain_sources;
    if (plain->apply)
        scalar->account.books.pending.entries[ENTRY_SOURCES] +=
            duration * (scalar->equation.source * plain->volume + plain->fixed);
    return plain->apply;
}

/* A solid has no wall for heat, so what it blows into the flow joins at the cell's temperature. */
static void meter_blown(const Scalar *scalar, double duration, Meter *meter)
{
    const Case *spec = scalar->setting->spec;
    const Geometry *passage = scalar->setting->passage;
    const Equation *carried = equation_carried(&scalar->equation);
    ptrdiff_t last = -1;
    for (const Facet *facet = passage->facets; facet < passage->facets + passage->facet_count;
         facet++) {
        const Row row = row_of_node(&passage->grid->block, facet->cell);
        if (row.at == last || facet->region == NO_REGION ||
            spec->regions.regions[facet->region].material == HOLE ||
            !hole_may_blow(spec, facet->region))
            continue;
        double volume;
        carrier_divergence(carried->carrier, carried->grid, &row, &volume);
        meter_cross(meter, duration * volume * carried->capacity * carried->values[row.at]);
        last = row.at;
    }
}

static void meter_boundaries(const Scalar *scalar, double duration, const double *kept,
                             Meter *meter)
{
    gains_through_sides(&scalar->equation, duration, meter);
    if (scalar->walls.equation)
        walls_meter(&scalar->walls, duration, kept, meter);
    if (scalar->blown_by_solid && scalar->equation.carrier)
        meter_blown(scalar, duration, meter);
}

void scalar_book(Scalar *scalar, double duration, const double *kept)
{
    meter_boundaries(scalar, duration, kept, &scalar->account.meter);
    if (!scalar_book_plain_sources(scalar, duration))
        gains_from_sources(&scalar->equation, duration, NULL, &scalar->account.meter);
}

void scalar_book_stage(Scalar *scalar, double duration)
{
    Account *account = &scalar->account;
    meter_boundaries(scalar, duration, scalar->setting->work.residual, &account->meter);
    if (!scalar_book_plain_sources(scalar, duration))
        gains_from_sources(&scalar->equation, duration, account_gather(account), &account->meter);
}

void scalar_complete_terms(Scalar *scalar, double time)
{
    source_update(&scalar->source, time);
    scalar_complete_carried(scalar);
}

Amounts scalar_rates(Scalar *scalar, double time)
{
    Meter meter;
    meter_clear(&meter);
    scalar_complete_terms(scalar, time);
    meter_boundaries(scalar, 1, NULL, &meter);
    gains_from_sources(&scalar->equation, 1, NULL, &meter);
    return account_total(scalar->setting->team, &meter);
}

typedef struct {
    const Equation *state;
    const double *values, *live;
    double factor;                  /* among holes */
    const double *pressure, *fluid; /* the second is its share of a cell, or NULL */
    const Equation *carried;
    double compliance;
} Content;

static void compression_row(const Content *job, const Row *row)
{
    double amounts[ROW_MAX];
    const Equation *carried = job->carried;
    balance_storage(&(Equation){.grid = carried->grid,
                                .capacity = job->compliance * carried->capacity,
                                .open = job->fluid},
                    row, amounts);
    for (int i = 0; i < row->n; i++)
        if (amounts[i] != 0)
            amounts[i] *= job->pressure[row->at + i] * carried->values[row->at + i];
    tally_add(&row->tallies[HELD_COMPRESSED], amounts, row->n);
}

static void content_row(const void *context, const Row *row)
{
    const Content *job = context;
    _Alignas(64) double solved[ROW_MAX], rim[ROW_MAX];
    const double *values = job->values + row->at;
    balance_storage(job->state, row, solved);
    if (job->pressure)
        compression_row(job, row);
    if (!job->live) {
        tally_add_products(&row->tallies[HELD_SOLVED], solved, values, row->n);
        return;
    }
    for (int i = 0; i < row->n; i++) {
        const double amount = solved[i] > 0 ? job->factor * solved[i] * values[i] : 0;
        solved[i] = job->live[row->at + i] > 0 ? amount : 0;
        rim[i] = amount - solved[i];
    }
    tally_add(&row->tallies[HELD_SOLVED], solved, row->n);
    tally_add(&row->tallies[HELD_RIM], rim, row->n);
}

Held scalar_held(Scalar *scalar, const double *pressure, double compliance)
{
    Equation state = *scalar_state(scalar);
    state.open = scalar->equation.open;
    const bool compressed = pressure && !scalar->drift && scalar->equation.carrier;
    if (compressed)
        scalar_complete_carried(scalar);
    const Content job = {&state,
                         state.values,
                         scalar->equation.live,
                         1,
                         compressed ? pressure : NULL,
                         scalar->setting->passage->open,
                         equation_carried(&scalar->equation),
                         compliance};
    Tally parts[HELD_PARTS];
    sweep_reduce(&state.grid->block, content_row, &job, parts, HELD_PARTS);
    Held held;
    for (int part = 0; part < HELD_PARTS; part++)
        held.parts[part] = tally_sum(&parts[part]);
    return held;
}

/* This rank's part of what values of the state would hold in the cells that have an equation. */
static Tally solved_content(Scalar *scalar, const double *values, double factor)
{
    Equation state = *scalar_state(scalar);
    state.open = scalar->equation.open;
    const Block *block = &state.grid->block;
    Tally parts[HELD_PARTS] = {tally_empty(), tally_empty(), tally_empty()};
    const Content job = {&state, values, scalar->equation.live, .factor = factor};
    sweep_box_tallied(block, block_box(block), content_row, &job, parts, HELD_PARTS);
    return parts[HELD_SOLVED];
}

void scalar_book_swept(Scalar *scalar, const double *state, double sign)
{
    const Tally swept = solved_content(scalar, state, sign);
    tally_merge(&scalar->account.meter.sums[ENTRY_SWEPT], &swept);
}

static double net_gain(const Amounts *step)
{
    const double *entries = step->entries;
    return entries[ENTRY_IN] - entries[ENTRY_OUT] + entries[ENTRY_SOURCES] + entries[ENTRY_RIM];
}

void scalar_book_moved_trend(Scalar *scalar, double reach, double last_length)
{
    Account *account = &scalar->account;
    const Tally moved = solved_content(scalar, scalar->trend, reach);
    tally_merge(&account->meter.sums[ENTRY_RIM], &moved);
    account->books.pending.entries[ENTRY_RIM] -=
        reach / last_length * net_gain(&account->books.last_step);
}

/* The trend tells the net gain, and the largest of the present rates makes up for it. */
Amounts scalar_recall_step(Scalar *scalar, double time, double length)
{
    Amounts step = scalar_rates(scalar, time);
    Tally net = solved_content(scalar, scalar->trend, 1);
    team_merge(scalar->setting->team, &net, 1);
    double *entries = step.entries;
    const double missing = tally_sum(&net) - net_gain(&step);
    if (fabs(entries[ENTRY_SOURCES]) >= entries[ENTRY_IN] + entries[ENTRY_OUT])
        entries[ENTRY_SOURCES] += missing;
    else if (entries[ENTRY_IN] > entries[ENTRY_OUT])
        entries[ENTRY_IN] += missing;
    else
        entries[ENTRY_OUT] -= missing;
    for (int e = 0; e < ENTRIES; e++)
        entries[e] *= length;
    return step;
}
