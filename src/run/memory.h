/* Whether a case fits, decided before anything is allocated. */
#pragma once

#include "case/case.h"

/* As a double, which no case can overflow. */
double planned_cells(const GridPlan *plan);

/* Local: about how many bytes all ranks take together. */
double memory_needed(const Case *spec, int ranks);

/* Collective: refuses as bad input a case that is too large for some node. */
bool memory_suffices(const Case *spec, const Team *team, Error *error);
