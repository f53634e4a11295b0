/* The conductivities of a case's materials, or a scalar's diffusivity, as the links of an equation.
 */
#pragma once

#include "physics/materials/conductor.h"
#include "physics/wall_layers/wall_film.h"

typedef struct {
    const Case *spec;
    const Geometry *geometry;
    Equation *equation;
    bool uses_fields, changes;
    bool layered; /* there are interfaces between materials */

    int material_count;             /* 1 for a scalar, to which all materials are alike */
    Conductor *(*conductors)[AXES]; /* for each material; axes with one formula share theirs */
    int distinct_count;
    Conductor *distinct;

    /* Of the material at each node, with a layer of ghosts, and between a side and its nodes. NULL
     * where one constant serves the whole domain; the first also where each material has one. */
    double *at_nodes[AXES], *at_sides[SIDES];
    WallFilm *film; /* or NULL */
    bool marked;    /* the conductors know which cells need them */
} Diffusivity;

/* Memory failure shows in the arena. */
void diffusivity_create(Diffusivity *diffusivity, Setting *setting, const Geometry *geometry,
                        Equation *equation, const TransportedSpec *field);

/* Collective. Evaluates it for a time and the present fields. */
void diffusivity_update(Diffusivity *diffusivity, double time);

/* Collective. Its mean over the domain and the axes, as last evaluated. */
double diffusivity_mean(const Diffusivity *diffusivity);

/* Collective. The same over the cells that holes leave open, and of those only the ones where
 * `among` is 1, unless it is NULL. */
double diffusivity_open_mean(const Diffusivity *diffusivity, const double *among);

/* Collective. Its greatest value, likewise. */
double diffusivity_peak(const Diffusivity *diffusivity);

/* Collective. Whether it changes, and was negative or undefined somewhere when last evaluated. */
bool diffusivity_is_suspect(const Diffusivity *diffusivity);

/* Collective. Fails where it is negative or undefined. See conductor_check for `with_fields`. */
bool diffusivity_check(Diffusivity *diffusivity, double time, bool with_fields, Error *error);

static inline const Conductor *diffusivity_conductor(const Diffusivity *diffusivity, int material,
                                                     int axis)
{
    return diffusivity->conductors[diffusivity->material_count > 1 ? material : 0][axis];
}

/* As last evaluated, on own cells and a layer of ghosts, for a material that fills the cell or that
 * one of its facets touches. */
static inline double diffusivity_in_cell(const Diffusivity *diffusivity, int material, int axis,
                                         ptrdiff_t at)
{
    return conductor_in_cell(diffusivity_conductor(diffusivity, material, axis), at);
}

/* Whether the law of the wall holds between a material and the walls that it touches. */
static inline bool diffusivity_has_film(const Diffusivity *diffusivity, int material)
{
    return diffusivity->film && material != HOLE &&
           (!diffusivity->layered || material == diffusivity->spec->flow.fluid);
}

/* Between a boundary face and its cell. */
static inline double diffusivity_at_side(const Diffusivity *diffusivity, int side, size_t face)
{
    return diffusivity->at_sides[side] ? diffusivity->at_sides[side][face]
                                       : diffusivity->equation->diffusivity;
}
