/* With G the inverse, in one cell, of storage*rate - d(sources)/d(fields), a change of field i by 1
 * moves field j by G_ji/G_ii, and the sum of the residuals weighted by G_ij/G_ii is free of the
 * fast terms. That sum is an equation for field i alone, once the others' transport is taken to be
 * its own times the ratio of their diagonals. */
#include "physics/scalars/exchange.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "transport/balance.h"

#include <float.h>
#include <math.h>

enum { MOST_MEMBERS = 24, PIECE = 32, FIRST_CORRECTIONS = 3, MOST_ITERATIONS = 100 };
static const double REDUCTION = 0.03;

/* Below this, the correction of one field at a time converges fast. */
static const double LEAST_STIFFNESS = 2;

/* A field that has dipped no further below zero than this share of its peak is taken for an amount,
 * of which a shortcut leaves at least the second share. */
static const double TOLERATED_DIP = 0.01, LEAST_KEPT = 0.01;
static const double NEGLIGIBLE = 1e-12, PLUNGE = 0.05;

typedef double Square[MOST_MEMBERS][MOST_MEMBERS];

typedef struct {
    int count, leader;
    Scalar *members[MOST_MEMBERS];
    double shifts[MOST_MEMBERS];
    double rate;
    const Workspace *work;
} Group;

static double open_volume(const Equation *equation, const Row *row, int i)
{
    return grid_volume(equation->grid, row->cell[0] + i, row->cell[1], row->cell[2]) *
           (equation->open ? equation->open[row->at + i] : 1);
}

static void measure_row(const void *context, const Row *row)
{
    const Equation *equation = context;
    double storage[ROW_MAX], pull[ROW_MAX], ratio[ROW_MAX];
    balance_storage(equation, row, storage);
    for (int i = 0; i < row->n; i++) {
        const double decay = equation->decay_at[row->at + i] * open_volume(equation, row, i);
        ratio[i] = storage[i] > 0 ? decay / storage[i] : 0;
        pull[i] = storage[i] > 0 ? decay * equation->values[row->at + i] : 0;
    }
    tally_add_products(row->tallies, pull, pull, row->n);
    tally_peak(row->tallies, ratio, row->n);
}

void exchange_measure(Scalar *scalar, double rate)
{
    if (!scalar->source.uses_own || scalar->enthalpy)
        return;
    Tally tally;
    sweep_reduce(&scalar->equation.grid->block, measure_row, &scalar->equation, &tally, 1);
    scalar->stiffness = greater(scalar->stiffness, tally.peak / rate);
    scalar->source_round_off = 4 * DBL_EPSILON * sqrt(tally_sum(&tally));
}

/* In place, without pivoting, as the fields' units differ. False at a pivot that is not positive,
 * where a source grows faster than the step. */
static bool invert(Square matrix, int n)
{
    for (int p = 0; p < n; p++) {
        if (!(matrix[p][p] > 0))
            return false;
        const double inverse = 1 / matrix[p][p];
        matrix[p][p] = 1;
        for (int c = 0; c < n; c++)
            matrix[p][c] *= inverse;
        for (int r = 0; r < n; r++) {
            const double factor = matrix[r][p];
            if (r == p)
                continue;
            matrix[r][p] = 0;
            for (int c = 0; c < n; c++)
                matrix[r][c] -= factor * matrix[p][c];
        }
    }
    return true;
}

typedef struct {
    double slopes[MOST_MEMBERS][MOST_MEMBERS][PIECE];
    double storage[MOST_MEMBERS][PIECE], transport[MOST_MEMBERS][PIECE];
} Piece;

/* Replaces each member's residual by how far it follows the leader. */
static void reduce_cell(const Group *group, const Piece *piece, const Row *row, int i)
{
    const int n = group->count, leader = group->leader;
    const ptrdiff_t at = row->at + i;
    const Equation *own = &group->members[leader]->equation;
    const double volume = open_volume(own, row, i);
    Square inverse = {{0}};
    for (int r = 0; r < n; r++)
        for (int c = 0; c < n; c++)
            inverse[r][c] =
                (r == c ? group->rate * piece->storage[r][i] : 0) - volume * piece->slopes[r][c][i];
    /* A member that its own source does not hold here spreads what it is given, and hardly follows.
     */
    for (int m = 0; m < n; m++) {
        const double stored = group->rate * piece->storage[m][i];
        const double loose = stored / greater(inverse[m][m], stored);
        inverse[m][m] += m == leader ? 0 : loose * loose * piece->transport[m][i];
    }
    const bool coupled = invert(inverse, n) && inverse[leader][leader] > 0;
    const double sink = coupled ? 1 / inverse[leader][leader]
                                : group->rate * piece->storage[leader][i] +
                                      volume * greater(-piece->slopes[leader][leader][i], 0);
    double residual = 0, transport = 0;
    for (int m = 0; m < n; m++) {
        const double weight = coupled ? inverse[leader][m] * sink : m == leader;
        const double follows = coupled ? inverse[m][leader] * sink : m == leader;
        residual += weight * group->members[m]->next[at];
        transport += greater(weight * follows, 0) * piece->transport[m][i];
        group->members[m]->next[at] = follows;
    }
    const double alone = piece->transport[leader][i];
    const double share = alone > 0 ? alone / transport : sink / (sink + transport);
    group->work->residual[at] = volume > 0 ? share * residual : 0;
    own->decay_at[at] = volume > 0 ? (alone > 0 ? share : 1) * sink / volume : 0;
}

static void reduce_row(const void *context, const Row *row)
{
    const Group *group = context;
    Piece piece;
    for (int first = 0; first < row->n; first += PIECE) {
        const Row part = {{row->cell[0] + first, row->cell[1], row->cell[2]},
                          .n = lesser_int(PIECE, row->n - first),
                          .at = row->at + first};
        for (int r = 0; r < group->count; r++) {
            const Scalar *member = group->members[r];
            balance_storage(&member->equation, &part, piece.storage[r]);
            rates_diagonal(&member->equation, &part, piece.transport[r]);
            for (int c = 0; c < group->count; c++)
                source_slope_row(&member->source, group->members[c]->source.field, group->shifts[c],
                                 &part, piece.slopes[r][c]);
        }
        for (int i = 0; i < part.n; i++)
            reduce_cell(group, &piece, &part, i);
    }
}

/* Two reactants that are both negative consume each other without end. */
static double least_allowed(double value)
{
    return lesser(LEAST_KEPT * value, value);
}

/* A cell's members are held back together, which keeps their proportions. */
static void follow_row(const void *context, const Row *row)
{
    const Group *group = context;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++) {
        double correction = group->work->correction[at];
        for (int m = 0; m < group->count; m++) {
            const Scalar *member = group->members[m];
            const double value = member->equation.values[at], room = least_allowed(value) - value;
            if (member->guarded && member->next[at] * correction < room)
                correction = room / member->next[at];
        }
        for (int m = 0; m < group->count; m++)
            group->members[m]->equation.values[at] += group->members[m]->next[at] * correction;
    }
}

static void guard_row(const void *context, const Row *row)
{
    const Scalar *scalar = context;
    double *values = scalar->equation.values;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        values[at] = greater(values[at], least_allowed(scalar->next[at]));
}

static void rough_row(const void *context, const Row *row)
{
    const Scalar *scalar = context;
    double *values = scalar->equation.values;
    const double *correction = scalar->setting->work.correction;
    for (ptrdiff_t at = row->at; at < row->at + row->n; at++)
        values[at] = greater(values[at],
                             lesser(least_allowed(values[at] - correction[at]), scalar->base[at]));
}

void exchange_hold_back(Scalar *scalar)
{
    /* Reactants that have yet to meet show no stiffness, so the first few are always held back. */
    if (scalar->guarded && scalar->source.uses_others &&
        (scalar->stiffness > LEAST_STIFFNESS || scalar->corrections++ < FIRST_CORRECTIONS))
        sweep(&scalar->equation.grid->block, rough_row, scalar);
}

void exchange_mix(Scalars *set)
{
    const Block *block = &set->setting->cells.block;
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++)
        if (scalar->guarded)
            vector_copy(block, scalar->next, scalar->equation.values);
    anderson_mix(set->anderson, set->scales);
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++)
        if (scalar->guarded)
            sweep(block, guard_row, scalar);
}

static bool is_amount(const Scalar *scalar)
{
    return !scalar->enthalpy && scalar->extremes[0] >= -TOLERATED_DIP * scalar->extremes[1];
}

void exchange_guard(Scalars *set, bool on)
{
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++)
        scalar->guarded =
            on && (scalar->source.uses_own || scalar->diffusivity.uses_fields) && is_amount(scalar);
}

bool exchange_check_plunge(Scalars *set, Error *error)
{
    const Block *block = &set->setting->cells.block;
    for (const Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        if (!scalar->source.uses_own || !is_amount(scalar) || !(scalar->extremes[1] > 0))
            continue;
        const double least = vector_range(block, scalar->equation.values).least;
        if (least <
            lesser(vector_range(block, scalar->base).least, 0) - PLUNGE * scalar->extremes[1])
            return fail(error, STATUS_DIVERGED,
                        "%s plunged to %.3g within the step, which its fast reaction may have made "
                        "a false solution; take a shorter step",
                        scalar->spec->name, least);
    }
    return true;
}

static void depletion_row(const void *context, const Row *row)
{
    const Scalar *scalar = context;
    double rate[ROW_MAX];
    const double slack = NEGLIGIBLE * scalar->extremes[1] + DBL_MIN;
    for (int i = 0; i < row->n; i++)
        rate[i] = -scalar->trend[row->at + i] / (greater(scalar->start[row->at + i], 0) + slack);
    tally_peak(row->tallies, rate, row->n);
}

double exchange_limit_reach(Scalars *set, Step step, double reach)
{
    double fastest = 0;
    for (const Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++) {
        if (!scalar->source.uses_own || scalar->spec->is_heat || !is_amount(scalar))
            continue;
        Tally depletion;
        sweep_reduce(&set->setting->cells.block, depletion_row, scalar, &depletion, 1);
        fastest = greater(fastest, depletion.peak);
    }
    if (reach * step.length * fastest <= 1 ||
        scalars_source_rate(set, step.from) * step.length <= 1)
        return reach;
    return 1 / (step.length * fastest);
}

static void correct_leader(Scalars *set, Group *group, double time)
{
    const Block *block = &set->setting->cells.block;
    Scalar *leader = group->members[group->leader];
    scalars_settle(set, time);
    for (int m = 0; m < group->count; m++) {
        Scalar *member = group->members[m];
        source_update(&member->source, time);
        implicit_residual(&member->equation,
                          &(Balance){.terms = ALL_TERMS, .rate = group->rate, .base = member->base},
                          false, member->next);
        group->shifts[m] = source_shift(&member->source, member->source.field);
    }
    sweep(block, reduce_row, group);
    implicit_update(&leader->implicit, 0, true);
    const LinearResult result =
        linear_solve(leader->implicit.solver, group->work->residual, group->work->correction,
                     (LinearTarget){REDUCTION, 0, MOST_ITERATIONS});
    leader->report->iterations += result.iterations;
    if (result.reason == LINEAR_BREAKDOWN)
        return;
    sweep(block, follow_row, group);
    for (int m = 0; m < group->count; m++)
        group->members[m]->equation.complete = false;
}

bool exchange_correct(Scalars *set, double time, double rate)
{
    Group group = {.rate = rate, .work = &set->setting->work};
    for (Scalar *scalar = set->fields; scalar < set->fields + set->count; scalar++)
        if (scalar->source.uses_own && scalar->source.uses_others && !scalar->enthalpy &&
            group.count < MOST_MEMBERS)
            group.members[group.count++] = scalar;
    bool any = false;
    for (; group.count > 1 && group.leader < group.count; group.leader++) {
        if (group.members[group.leader]->stiffness <= LEAST_STIFFNESS)
            continue;
        correct_leader(set, &group, time);
        any = true;
    }
    return any;
}
