/* The balances that a run ends with, in its summary and on the console. */
#pragma once

#include "io/json.h"
#include "physics/model_balances.h"

typedef struct {
    int count;
    const char **names;
    Statement *statements;
} Balances;

/* Collective. Memory failure shows in the arena, and the statements are then left out. */
Balances balances_draw_up(const Case *spec, Model *model, Arena *arena);

void balances_write(Json *json, const Balances *balances);
void balances_print(FILE *report, const Balances *balances);
