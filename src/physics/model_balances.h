/* What came in, went out, was made and was stored: of mass, and of each transported field. */
#pragma once

#include "physics/common/account.h"
#include "physics/model.h"

/* Local. Subjects are as in MonitorSpec. They run from the first up to but not including the end.
 */
int model_first_balance(const Model *model);
int model_balances_end(const Model *model);

/* Collective, for a model that has caught up. Totals, or for what is steady the present rates. */
Statement model_balance(Model *model, int subject);

/* Collective, likewise. It must come before the state is written to a checkpoint. */
void model_suspend_balances(Model *model);
