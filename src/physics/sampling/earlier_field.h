/* A start from the results of an earlier run. */
#pragma once

#include "physics/common/setting.h"

/* Collective. Reads the field through the setting's reader, and fills the earlier run's holes from
 * their rims. Without a reader it leaves the values, for a checkpoint to replace. */
bool earlier_field_load(Setting *setting, const InitialFile *file, int component,
                        Equation *equation, Error *error);
