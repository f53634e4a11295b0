/* A thermal expansion coefficient that is a formula. Every function is collective. */
#pragma once

#include "physics/common/setting.h"

typedef struct Expansion Expansion;

/* NULL if memory ran out. */
Expansion *expansion_create(Setting *setting);

/* expansion*(T - reference_temperature) at the cells, with their ghosts. */
const double *expansion_evaluate(Expansion *expansion, double time);

/* Fails where it is undefined in the fluid. */
bool expansion_check(Expansion *expansion, double time, Error *error);
