/* The relation of enthalpy to temperature in a cell, whose materials share one temperature. All is
 * per unit of open volume. Any thread may call these, for the cell at index `at`. */
#pragma once

#include "physics/materials/heat_curve.h"

typedef struct {
    const Geometry *geometry;
    int count;
    HeatCurve *curves; /* one a material */
    const bool *only;  /* or NULL; the materials that count, in a cell that holds any of them */
    bool molten;       /* the curve holds all latent heat at any temperature, and has no kinks */
} Mixture;

typedef struct {
    double enthalpy;     /* at a sharp melting point, of the solid */
    double jump;         /* what melting at this very temperature adds */
    double capacity;     /* without latent heat */
    double latent_slope; /* what a melting range adds to it */
    double latent;       /* of the materials that are melting */
    int phase;           /* rises at each solidus and liquidus */
} MixturePoint;

/* The share of the open volume that the materials which count take; 1 if all or none there do. */
double mixture_share(const Mixture *mixture, ptrdiff_t at);

MixturePoint mixture_at(const Mixture *mixture, ptrdiff_t at, double temperature);

double mixture_temperature(const Mixture *mixture, ptrdiff_t at, double enthalpy, double guess);

/* How far a temperature can go, in the direction of `change`, before melting or freezing starts. */
double mixture_room(const Mixture *mixture, ptrdiff_t at, double temperature, double change);

/* How far an enthalpy lies through the point's jump, from 0 to 1. */
double mixture_progress(MixturePoint point, double enthalpy);

/* A temperature, and what it leaves open at a sharp melting point: the progress through the jump,
 * unless `spread`, the range of T within the cell, is given instead. */
typedef struct {
    double temperature, progress, spread;
} Warmth;

/* FIELD_ENTHALPY, FIELD_LIQUID_FRACTION or FIELD_MELTED_SHARE. */
double mixture_field(const Mixture *mixture, ptrdiff_t at, int field, Warmth warmth);
