/* The books of one conserved quantity over a run. Each rank meters its own part, and the parts are
 * joined only for a checkpoint or a result, or in a reduction that a step has anyway. */
#pragma once

#include "physics/common/setting.h"
#include "transport/meter.h"

/* The amount in the domain, in parts. */
enum {
    HELD_SOLVED,     /* in cells that have an equation */
    HELD_RIM,        /* in cut cells that have none, and follow their wall */
    HELD_COMPRESSED, /* what a weakly compressible fluid holds more than at no pressure */
    HELD_PARTS
};

typedef struct {
    double parts[HELD_PARTS];
} Held;

typedef struct {
    double entries[ENTRIES];
} Amounts;

/* All that a checkpoint keeps, alike on all ranks. */
typedef struct {
    double is_open, since;
    Held opening, suspended;
    Amounts closed, last_step;
    Amounts pending; /* beside the meter, and like it not yet closed */
    double packed[METER_NUMBERS];
    double has_gathered;

    /* Where rates are sampled, each sample stands for a span of time. They reach up to `covered`.
     */
    double is_sampled, covered, sampled_since;
} Books;

typedef struct {
    const Team *team;
    const Block *block;
    Books books;
    Meter meter;
    double *gathered; /* NULL, or sources cell by cell, which need only be summed on closing */
    Tally marked_sums[ENTRIES];
    Amounts marked;
} Account;

/* A balance as the user sees it. */
typedef struct {
    bool is_rate;
    double since, in, out, sources, stored, held;
} Statement;

/* Local. The state keeps the books under `name`. */
void account_create(Account *account, Setting *setting, const char *name);
void account_open(Account *account, double time, Held held);

/* Collective. Readies the books to be copied, or the fields to be changed from outside. */
void account_suspend(Account *account, Held held);

/* Local. Goes on from that, and books under `entry` what was added meanwhile. */
void account_continue(Account *account, Held held, int entry);

/* Local. The field for the sources of an explicit stage, or NULL. */
static inline double *account_gather(Account *account)
{
    account->books.has_gathered = account->gathered != NULL;
    return account->gathered;
}

/* Local. An attempt that fails is struck out, back to the mark. It must not have gathered. */
void account_mark(Account *account);
void account_revert(Account *account);

/* Local. Adds `share` times the amounts to the present step. */
void account_add(Account *account, Amounts amounts, double share);

/* Collective. Closes a step, and merges one of the caller's tallies in the same reduction. */
void account_close_step(Account *account, Tally *passenger);

/* Collective. The sums of a meter over all ranks. */
Amounts account_total(const Team *team, Meter *meter);

/* Local. Books the time since the last sample at the present rates, and samples afresh. */
void account_settle(Account *account, double time, Amounts rates);

/* Collective, and changes nothing. `rates` matter only if they are sampled. */
Statement account_statement(const Account *account, double time, Held held, Amounts rates);

/* Local. */
Statement statement_of_rates(Amounts rates);

static inline double statement_imbalance(const Statement *statement)
{
    return statement->in - statement->out + statement->sources - statement->stored;
}
