/* A region whose shape the run changes, and what a kind of them must provide.
 *
 * The shape is a function of one field, the outline. A kind alters that after a step; the run then
 * builds a new model on the new shape and hands it the State, as a resume does. So a kind lives no
 * longer than its model, and whatever it must remember is registered in the State. */
#pragma once

#include "case/beds.h"
#include "geometry/shape.h"
#include "grid/apron.h"
#include "physics/common/setting.h"
#include "physics/common/step.h"
#include "physics/model.h"

typedef struct {
    const BedSpec *spec;
    Setting *setting;
    const char *name; /* of its region */
    double *outline;  /* at the cells, without ghosts; it is in the State */
    void *own;        /* for the kind */
} Bed;

/* All but `shape` are collective. */
typedef struct {
    /* Optional. Fills the outline for time 0, when the setting has its cells and no more. It is 0
     * otherwise. */
    bool (*begin)(Bed *bed, Error *error);

    /* In the setting's arena; NULL if memory ran out. The apron outlives it. */
    Shape *(*shape)(const Bed *bed, const Apron *outline);

    /* Once the rest of the model exists. */
    bool (*create)(Bed *bed, Model *model, Error *error);

    /* After every step. Sets `reshaped`, on all ranks alike, if it has altered the outline. */
    bool (*advance)(Bed *bed, Model *model, Step step, bool *reshaped, Error *error);

    /* Optional, and local. The longest automatic step. */
    double (*step_limit)(const Bed *bed);

    int fields; /* how many it allocates */
} BedRule;

extern const BedRule deposit_rule;
