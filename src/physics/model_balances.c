#include "physics/model_balances.h"

#include "physics/model_parts.h"
#include "physics/scalars/scalar_account.h"
#include "physics/scalars/scalars_backlog.h"
#include "transport/gains.h"

/* A given flow that carries nothing is not followed in time. */
static bool has_mass(const Model *model)
{
    return model->flow ||
           (model->given && model->scalars.total > 0 && !model->scalars.fields->spec->steady);
}

int model_first_balance(const Model *model)
{
    return has_mass(model) ? FLUX_OF_MASS : 0;
}

int model_balances_end(const Model *model)
{
    return model->scalars.total;
}

/* Of the subjects that have accounts. */
static int accounts_end(const Model *model)
{
    return model->setting.spec->time.steady ? FLUX_OF_MASS : model->scalars.count;
}

static Account *account_of(Model *model, int subject)
{
    return subject == FLUX_OF_MASS ? &model->mass : &model->scalars.fields[subject].account;
}

static void meter_mass(const Model *model, double duration, Meter *meter)
{
    const Setting *setting = &model->setting;
    gains_of_volume(&model->velocity->carrier, setting->heft, duration * model_density(model),
                    meter);
    for (size_t f = 0; model_walls_pass_mass(model) && f < setting->passage->facet_count; f++)
        meter_cross(meter, duration * model_facet_mass_flux(model, f));
}

static Amounts rates_of(Model *model, int subject)
{
    if (subject != FLUX_OF_MASS)
        return scalar_rates(&model->scalars.fields[subject], model->setting.fields.time);
    Meter meter;
    meter_clear(&meter);
    meter_mass(model, 1, &meter);
    return account_total(model->setting.team, &meter);
}

static Amounts sampled_rates(Model *model, int subject)
{
    return account_of(model, subject)->books.is_sampled != 0 ? rates_of(model, subject)
                                                             : (Amounts){0};
}

typedef struct {
    Equation fluid; /* whose capacity is the density */
    const double *pressure;
    double compliance;
} Filling;

static Filling filling_of(const Model *model)
{
    const Setting *setting = &model->setting;
    const Projection *projection = model->flow ? &model->flow->projection : NULL;
    const bool yields = projection && projection->sound.speed > 0;
    return (Filling){{.grid = &setting->cells,
                      .capacity = model_density(model),
                      .open = setting->passage->open,
                      .heft = setting->heft},
                     yields ? projection->pressure.values : NULL,
                     yields ? 1 / projection->sound.modulus : 0};
}

static void mass_row(const void *context, const Row *row)
{
    const Filling *job = context;
    double mass[ROW_MAX];
    balance_storage(&job->fluid, row, mass);
    tally_add(&row->tallies[HELD_SOLVED], mass, row->n);
    if (!job->pressure)
        return;
    for (int i = 0; i < row->n; i++)
        mass[i] = mass[i] != 0 ? mass[i] * job->compliance * job->pressure[row->at + i] : 0;
    tally_add(&row->tallies[HELD_COMPRESSED], mass, row->n);
}

static Held held_of(Model *model, int subject)
{
    const Filling job = filling_of(model);
    if (subject != FLUX_OF_MASS)
        return scalar_held(&model->scalars.fields[subject], job.pressure, job.compliance);
    Tally parts[HELD_PARTS];
    sweep_reduce(&model->setting.cells.block, mass_row, &job, parts, HELD_PARTS);
    return (Held){{tally_sum(&parts[HELD_SOLVED]), 0, tally_sum(&parts[HELD_COMPRESSED])}};
}

void balances_create(Model *model)
{
    Setting *setting = &model->setting;
    for (int subject = model_first_balance(model); subject < accounts_end(model); subject++)
        account_create(account_of(model, subject), setting,
                       subject == FLUX_OF_MASS
                           ? "balance_of_mass"
                           : arena_format(&setting->arena, "balance.%s",
                                          setting->spec->transported[subject].name));
}

/* A backward difference goes on with the last step, which an older checkpoint did not book. */
static void open_account(Model *model, int subject)
{
    Account *account = account_of(model, subject);
    account_open(account, model->setting.fields.time, held_of(model, subject));
    Scalars *set = &model->scalars;
    if (subject != FLUX_OF_MASS && set->last_step > 0 && set->fields[subject].trend)
        account->books.last_step =
            scalar_recall_step(&set->fields[subject], account->books.since, set->last_step);
}

/* Explicit steps close nothing, and must not pass for one step when the scheme has changed. */
static void continue_account(Model *model, int subject)
{
    Account *account = account_of(model, subject);
    account_continue(account, held_of(model, subject),
                     model->is_inheriting ? ENTRY_SWEPT : ENTRY_SOURCES);
    Tally none = tally_empty();
    if (subject != FLUX_OF_MASS && model->scalars.fields[subject].trend &&
        model->scalars.last_step == 0)
        account_close_step(account, &none);
}

void balances_take_up(Model *model, bool afresh)
{
    const double time = model->setting.fields.time;
    for (int subject = model_first_balance(model); subject < accounts_end(model); subject++) {
        Account *account = account_of(model, subject);
        if (subject != FLUX_OF_MASS)
            scalar_survey_sources(&model->scalars.fields[subject], time);
        if (afresh || account->books.is_open == 0)
            open_account(model, subject);
        else
            continue_account(model, subject);
        const bool sampled = subject == FLUX_OF_MASS || backlog_samples(&model->scalars, subject);
        if (sampled != (account->books.is_sampled != 0))
            account_settle(account, time, sampled_rates(model, subject));
        account->books.is_sampled = sampled;
    }
}

void model_suspend_balances(Model *model)
{
    for (int subject = model_first_balance(model); subject < accounts_end(model); subject++)
        account_suspend(account_of(model, subject), held_of(model, subject));
}

void balances_expect_jump(Model *model)
{
    for (int subject = model_first_balance(model); subject < accounts_end(model); subject++)
        account_settle(account_of(model, subject), model->setting.fields.time,
                       sampled_rates(model, subject));
    model_suspend_balances(model);
}

/* The fluid's mass in the present geometry, times a sign. */
static void book_swept_mass(Model *model, double sign)
{
    const Block *block = &model->setting.cells.block;
    Filling job = filling_of(model);
    job.fluid.capacity *= sign;
    job.pressure = NULL;
    sweep_box_tallied(block, block_box(block), mass_row, &job, &model->mass.meter.sums[ENTRY_SWEPT],
                      1);
}

/* Mass goes by the trapezoidal rule: a step's start stands for half of it and half of the last. */
void balances_begin_step(Model *model, Step step)
{
    if (has_mass(model)) {
        const double middle = step_time(step, 0.5);
        meter_mass(model, middle - model->mass.books.covered, &model->mass.meter);
        model->mass.books.covered = middle;
    }
    if (!model->setting.geometry->moves)
        return;
    if (has_mass(model))
        book_swept_mass(model, -1);
    for (Scalar *scalar = model->scalars.fields;
         scalar < model->scalars.fields + model->scalars.count; scalar++)
        if (scalar->equation.open)
            scalar_book_swept(scalar, scalar->equation.values, -1);
}

/* The step began with the old values in the new geometry. */
void balances_finish_step(Model *model)
{
    if (!model->setting.geometry->moves)
        return;
    if (has_mass(model))
        book_swept_mass(model, 1);
    for (Scalar *scalar = model->scalars.fields;
         scalar < model->scalars.fields + model->scalars.count; scalar++)
        if (scalar->equation.open)
            scalar_book_swept(scalar, scalar->start, 1);
}

Statement model_balance(Model *model, int subject)
{
    if (subject >= accounts_end(model))
        return statement_of_rates(rates_of(model, subject));
    return account_statement(account_of(model, subject), model->setting.fields.time,
                             held_of(model, subject), sampled_rates(model, subject));
}
