/* The solved fields as formulas see them: by field id, each on its own grid. */
#pragma once

#include "case/case.h"
#include "geometry/geometry.h"

/* Collective. Brings a field, or a component of one, from a file to a grid's nodes. */
typedef bool FieldReader(const InitialFile *file, int component, const Grid *grid, double *values,
                         Error *error);

typedef struct FieldView FieldView;
struct FieldView {
    const Grid *grid;
    const double *values;

    /* NULL unless the field has kinks. If a point between the node of `cell` and its neighbours is
     * near one, writes the value there and returns true. */
    bool (*near_interface)(const FieldView *view, const int cell[AXES], const double point[AXES],
                           double *value);
    const void *media;

    /* NULL but among bodies: the open share of each node's face, and the mean over that. */
    const double *open, *passing;

    bool reduced; /* its grid has a layout of its own, with no stride where it does not vary */
};

typedef struct {
    const Grid *cells;
    const Case *spec;
    const Geometry *geometry, *passage; /* as in the Setting */
    double time;                        /* the value of t */

    /* Collective. Returns u, v, w, p, the viscosity or a transported field with all its ghosts
     * filled: GHOSTS layers from neighbours, and one of boundary values, edges and corners
     * included. The view holds until the fields next change; asking again is cheap. */
    FieldView (*view)(void *owner, int field);
    /* Collective. The temperature that buoyancy reads, with a layer of ghosts. */
    const double *(*fluid_temperature)(void *owner);
    void *owner;

    const double *monitors; /* the values of VARIABLE_MONITOR; may be NULL */
} Fields;

/* Where a formula, which may be NULL, has a value. */
static inline const Geometry *fields_geometry_of(const Fields *fields, const Formula *formula)
{
    return fields->passage && formula_keeps_to_fluid(fields->spec, formula) ? fields->passage
                                                                            : fields->geometry;
}
