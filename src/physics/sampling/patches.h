/* Which boundary entry governs each face of a side, for one field, and the values that it gives. */
#pragma once

#include "physics/common/setting.h"
#include "physics/sampling/sampler.h"

enum { PATCH_SLOTS = 5 };

/* Whether an entry states a condition for the field, and the formulas to sample if it does. */
typedef struct {
    bool stated;
    const Formula *formulas[PATCH_SLOTS];
} PatchRule;

typedef PatchRule PatchRuleOf(const BoundarySpec *entry, int field);

typedef struct {
    int entry;
    PatchRule rule;
    Sampler *samplers[PATCH_SLOTS];
} Patch;

typedef struct {
    Lattice lattice;
    size_t faces;
    int count;
    Patch *patches;              /* those that own a face on some rank */
    bool covered;                /* they own every face, on all ranks */
    int *owner;                  /* for each face, an entry of the case or NO_BOUNDARY */
    double *values[PATCH_SLOTS]; /* zero where the owner has no such formula */
    double *buffer;
    const double *aperture; /* of the side's face of a cell; NULL unless holes stay in place */
    bool unsteady, sampled;
    double time;
} Patches;

/* Collective. */
bool patches_create(Patches *side, Setting *setting, const Grid *grid, int which,
                    PatchRuleOf *rule_of, int field, Error *error);

/* Brings the values to a time, but for formulas of the fields. False if they were there already. */
bool patches_sample(Patches *side, double time);

/* Collective. Fails where a value is not finite, or negative in the slot that must not be. */
bool patches_check(const Patches *side, int unsigned_slot, Error *error);

/* Collective. Fails where the values of a slot are not from 0 to 1. */
bool patches_check_share(const Patches *side, int slot, Error *error);

/* Collective. Refuses an entry whose `where` holds on no face, as it would have no effect. */
bool patches_check_extents(Setting *setting, Error *error);
