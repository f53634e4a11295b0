/* Turns source formulas into an equation's source, in the cheapest form that can hold them. */
#pragma once

#include "physics/common/setting.h"
#include "physics/sampling/sampler.h"

enum { SOURCE_PARTS = 2 };

typedef struct {
    Equation *equation;
    Fields *fields;
    int field; /* the id of the equation's own */

    double constant;
    const Formula *of_time[SOURCE_PARTS]; /* uniform in space */
    const Formula **formulas;
    Sampler **samplers;
    int count;                   /* of samplers */
    struct PointSources *points; /* or NULL */

    bool uses_time, uses_fields, uses_own, uses_others;
    bool filled;
    double time;
} Source;

/* The source is the sum of the formulas that are not NULL. Memory failure shows in the arena. */
void source_create(Source *source, Setting *setting, Equation *equation, int field,
                   const Formula *first, const Formula *second);

/* The same for heat: the formula, and each material's own source where that is present. */
void source_create_heat(Source *source, Setting *setting, Equation *equation,
                        const Formula *formula);

/* Adds the sources that a field has at points. */
void source_add_points(Source *source, Setting *setting, const TransportedSpec *field,
                       const Geometry *geometry);

/* Whether its uniform part changes with time. */
static inline bool source_follows_time(const Source *source)
{
    bool any = false;
    for (int part = 0; part < SOURCE_PARTS; part++)
        any |= source->of_time[part] != NULL;
    return any;
}

/* The rest are collective. */

/* Evaluates for a time and the present fields. */
void source_update(Source *source, double time);

/* Local, after an update: what a material adds to the source of a row of one cell. */
double source_in_material(const Source *source, int material, const Row *cell);

/* After an update: finds how fast the source pulls its own field back, for an implicit solve. */
void source_linearise(Source *source);

/* A change of a field that suits a difference quotient. */
double source_shift(const Source *source, int field);

/* Local, after an update: d(source)/d(field) along a row, leaving out the equation's slope. */
void source_slope_row(const Source *source, int field, double shift, const Row *row, double *slope);

/* The largest |d(source)/d(field)|/capacity. */
double source_sensitivity(Source *source, int field, double time);

/* Fails where it is undefined. A source of the fields is checked only `with_fields`. */
bool source_check(Source *source, double time, bool with_fields, Error *error);
