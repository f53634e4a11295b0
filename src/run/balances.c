#include "run/balances.h"

#include "base/numbers.h"
#include "base/say.h"
#include "base/text.h"

#include <string.h>

enum { EXACT_DIGITS = 17 };

static bool names_a_scalar(const Case *spec, const char *name)
{
    for (int n = 0; n < spec->transported_count; n++)
        if (strcmp(spec->transported[n].name, name) == 0)
            return true;
    return false;
}

/* A scalar's name hides a built-in one. */
static const char *name_of(const Case *spec, int subject)
{
    if (subject == FLUX_OF_MASS)
        return names_a_scalar(spec, "mass") ? "fluid mass" : "mass";
    const TransportedSpec *field = &spec->transported[subject];
    return field->is_heat && !names_a_scalar(spec, "heat") ? "heat" : field->name;
}

Balances balances_draw_up(const Case *spec, Model *model, Arena *arena)
{
    const int first = model_first_balance(model), count = model_balances_end(model) - first;
    Balances balances = {0, arena_allocate(arena, (size_t)count, sizeof(const char *)),
                         arena_allocate(arena, (size_t)count, sizeof(Statement))};
    for (int n = 0; n < count; n++) {
        const Statement statement = model_balance(model, first + n);
        if (!balances.names || !balances.statements)
            continue;
        balances.names[n] = name_of(spec, first + n);
        balances.statements[balances.count++] = statement;
    }
    return balances;
}

void balances_write(Json *json, const Balances *balances)
{
    json_begin(json, "balances");
    for (int n = 0; n < balances->count; n++) {
        const Statement *own = &balances->statements[n];
        json_begin(json, balances->names[n]);
        json_text(json, "kind", own->is_rate ? "rate" : "total");
        if (!own->is_rate)
            json_number(json, "since", own->since, EXACT_DIGITS);
        json_number(json, "in", own->in, EXACT_DIGITS);
        json_number(json, "out", own->out, EXACT_DIGITS);
        json_number(json, "sources", own->sources, EXACT_DIGITS);
        json_number(json, "stored", own->stored, EXACT_DIGITS);
        json_number(json, "imbalance", statement_imbalance(own), EXACT_DIGITS);
        if (!own->is_rate)
            json_number(json, "held", own->held, EXACT_DIGITS);
        json_end(json);
    }
    json_end(json);
}

static void print_heading(FILE *report, const Statement *first, int width)
{
    if (first->is_rate)
        say(report, "Balances, a unit time\n");
    else if (first->since == 0)
        say(report, "Balances over the run\n");
    else
        say(report, "Balances since the resume at t = %.9g, as the checkpoint held none\n",
            first->since);
    say(report, "  %-*s %12s %12s %12s", width, "", "in", "out", "sources");
    if (!first->is_rate)
        say(report, " %12s %12s", "stored", "held");
    say(report, " %9s\n", "imbalance");
}

void balances_print(FILE *report, const Balances *balances)
{
    int width = 0;
    for (int n = 0; n < balances->count; n++)
        width = greater_int(width, text_width(balances->names[n]));
    for (int n = 0; n < balances->count; n++) {
        const Statement *own = &balances->statements[n];
        if (n == 0 || own->is_rate != own[-1].is_rate || own->since != own[-1].since)
            print_heading(report, own, width);
        say(report, "  %-*s %12.6g %12.6g %12.6g", text_field_width(balances->names[n], width),
            balances->names[n], own->in, own->out, own->sources);
        if (!own->is_rate)
            say(report, " %12.6g %12.6g", own->stored, own->held);
        say(report, " %9.2g\n", statement_imbalance(own));
    }
}
