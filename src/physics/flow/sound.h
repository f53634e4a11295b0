/* Weak compressibility, linearised about the fluid's density:
 *
 *     dp/dt/(density c^2) + div u = 0
 *
 * Each scheme turns this into  div u + compliance*(p - base) = 0,  which the pressure correction
 * then meets in place of div u = 0. Every function is collective. */
#pragma once

#include "physics/common/velocity.h"

typedef struct {
    Setting *setting;
    const Carrier *carrier;
    const double *blown; /* the volume that enters each cell through walls, or NULL */
    double speed;        /* 0 for an incompressible fluid, which has none of the fields */
    double modulus;
    double compliance; /* 0 until the first step */
    double *base;
    double
        *kept;   /* what a step's end adds to the pressure; for backward differences the last one */
    double gain; /* the factor of the pressure that was solved for, at that end */
} Sound;

/* Memory failure shows in the arena. */
void sound_create(Sound *sound, Setting *setting, const Carrier *carrier, const double *blown);

/* From 0 for a step that resolves the gravest wave, to 1 for one that resolves none. Schemes become
 * fully implicit in sound by this share, lest waves that they cannot follow ring on. */
double sound_unresolved(const Sound *sound, double step);

/* A two-level step, whose end has `weight` in the waves. The momentum feels `solved_share` of the
 * pressure that is solved for, and the rest of `guess`. */
typedef struct {
    double length, weight, solved_share;
    const double *before, *guess;
} SoundStep;

/* Closing turns the pressure that was solved for into that of the end. */
void sound_open_step(Sound *sound, SoundStep step);
void sound_close_step(const Sound *sound, double *pressure);

/* Before a backward difference, which starts `reach` times the last change beyond the pressure. */
void sound_look_back(Sound *sound, const double *pressure, double rate, double reach);

/* Local. Adds what compression takes up to the cells' outflows, and leaves of the sum what remains
 * once the pressure has fallen by viscosity*inverse_volume times that remainder. */
void sound_compress(const Sound *sound, const double *pressure, double viscosity, const Row *row,
                    const double *inverse_volume, double *outflow);

/* The r.m.s. divergence. */
double sound_dilatation(const Sound *sound);
