#include "physics/common/account.h"

#include <string.h>

/* A larger grid would feel another field in memory more than the sums that it saves. */
enum { MOST_GATHERED_CELLS = 32768 };

static void add_amounts(Amounts *sum, Amounts amounts, double share)
{
    for (int e = 0; e < ENTRIES; e++)
        sum->entries[e] += share * amounts.entries[e];
}

static Amounts amounts_of(const Tally sums[ENTRIES])
{
    Amounts amounts;
    for (int e = 0; e < ENTRIES; e++)
        amounts.entries[e] = tally_sum(&sums[e]);
    return amounts;
}

void account_create(Account *account, Setting *setting, const char *name)
{
    account->team = setting->team;
    account->block = &setting->cells.block;
    meter_clear(&account->meter);
    state_add_numbers(&setting->state, name, &account->books.is_open,
                      sizeof(Books) / sizeof(double));
    if (block_total_cells(account->block) > MOST_GATHERED_CELLS)
        return;
    account->gathered = block_field(account->block, &setting->arena);
    state_add_reserve(&setting->state, arena_format(&setting->arena, "sources_of_%s", name),
                      &setting->cells, &account->gathered, &account->books.has_gathered);
}

static void gathered_row(const void *context, const Row *row)
{
    tally_add(row->tallies, (const double *)context + row->at, row->n);
}

static void meter_gathered(const Account *account, Meter *meter)
{
    if (account->books.has_gathered != 0)
        sweep_box_tallied(account->block, block_box(account->block), gathered_row,
                          account->gathered, &meter->sums[ENTRY_SOURCES], 1);
}

static void forget_gathered(Account *account)
{
    if (account->books.has_gathered != 0)
        memset(account->gathered - account->block->origin, 0,
               account->block->size * sizeof(double));
    account->books.has_gathered = false;
}

void account_open(Account *account, double time, Held held)
{
    account_gather(account);
    forget_gathered(account);
    account->books = (Books){.is_open = true, .since = time, .opening = held, .suspended = held};
    meter_clear(&account->meter);
    meter_pack(&account->meter, account->books.packed);
}

/* The first rank carries on what all had metered. */
static void unpack(Account *account)
{
    if (account->team->rank == 0)
        meter_unpack(&account->meter, account->books.packed);
    else
        meter_clear(&account->meter);
}

void account_suspend(Account *account, Held held)
{
    meter_flush(&account->meter);
    team_merge(account->team, account->meter.sums, ENTRIES);
    meter_pack(&account->meter, account->books.packed);
    unpack(account);
    account->books.suspended = held;
}

void account_continue(Account *account, Held held, int entry)
{
    Books *books = &account->books;
    const double *before = books->suspended.parts;
    unpack(account);
    books->closed.entries[entry] += (held.parts[HELD_SOLVED] - before[HELD_SOLVED]) +
                                    (held.parts[HELD_COMPRESSED] - before[HELD_COMPRESSED]);
    books->suspended = held;
}

void account_mark(Account *account)
{
    meter_flush(&account->meter);
    memcpy(account->marked_sums, account->meter.sums, sizeof account->marked_sums);
    account->marked = account->books.pending;
}

void account_revert(Account *account)
{
    account->meter.count = 0;
    memcpy(account->meter.sums, account->marked_sums, sizeof account->marked_sums);
    account->books.pending = account->marked;
}

void account_add(Account *account, Amounts amounts, double share)
{
    add_amounts(&account->books.pending, amounts, share);
}

void account_close_step(Account *account, Tally *passenger)
{
    Books *books = &account->books;
    Tally sums[ENTRIES + 1];
    meter_gathered(account, &account->meter);
    forget_gathered(account);
    meter_flush(&account->meter);
    memcpy(sums, account->meter.sums, sizeof account->meter.sums);
    sums[ENTRIES] = *passenger;
    team_merge(account->team, sums, ENTRIES + 1);
    *passenger = sums[ENTRIES];

    books->last_step = books->pending;
    add_amounts(&books->last_step, amounts_of(sums), 1);
    add_amounts(&books->closed, books->last_step, 1);
    books->last_step.entries[ENTRY_SWEPT] = 0; /* it has no part in a field's trend */
    books->pending = (Amounts){0};
    meter_restart(&account->meter, sums);
}

Amounts account_total(const Team *team, Meter *meter)
{
    meter_flush(meter);
    team_merge(team, meter->sums, ENTRIES);
    return amounts_of(meter->sums);
}

void account_settle(Account *account, double time, Amounts rates)
{
    Books *books = &account->books;
    if (books->is_sampled != 0)
        add_amounts(&books->closed, rates, time - books->covered);
    books->covered = books->sampled_since = time;
}

/* Cells without an equation, and walls that move, give only a net amount. Cell by cell it changes
 * sign with the cut, so it joins the direction in which the walls act as a whole. */
static Statement statement_of(Amounts amounts, double held_in_rim)
{
    const double *entries = amounts.entries;
    const double net = entries[ENTRY_RIM] + entries[ENTRY_SWEPT] + held_in_rim;
    const bool inward = entries[ENTRY_WALLS] + net > 0;
    return (Statement){.in = entries[ENTRY_IN] + (inward ? net : 0),
                       .out = entries[ENTRY_OUT] - (inward ? 0 : net),
                       .sources = entries[ENTRY_SOURCES]};
}

Statement account_statement(const Account *account, double time, Held held, Amounts rates)
{
    const Books *books = &account->books;
    Meter meter = account->meter;
    meter_gathered(account, &meter);
    Amounts amounts = account_total(account->team, &meter);
    add_amounts(&amounts, books->pending, 1);
    add_amounts(&amounts, books->closed, 1);
    if (books->is_sampled != 0)
        add_amounts(&amounts, rates, time - books->covered);
    Statement statement =
        statement_of(amounts, held.parts[HELD_RIM] - books->opening.parts[HELD_RIM]);
    statement.since = books->since;
    for (int part = 0; part < HELD_PARTS; part++) {
        statement.stored += held.parts[part] - books->opening.parts[part];
        statement.held += held.parts[part];
    }
    return statement;
}

Statement statement_of_rates(Amounts rates)
{
    Statement statement = statement_of(rates, 0);
    statement.is_rate = true;
    return statement;
}
