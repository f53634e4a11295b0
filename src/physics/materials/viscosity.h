/* A viscosity that is a formula, at the places where stresses act: normal stresses at the cells'
 * centres, and shear stresses on the seams where their faces meet. Every function but the inline
 * ones is collective. */
#pragma once

#include "physics/common/velocity.h"
#include "physics/materials/fluids.h"
#include "physics/sampling/shear_rate.h"

/* The seams of two axes. Node (i, j) is the lower corner of cell (i, j). */
typedef struct {
    int axes[2];
    Grid grid;
    Lattice lattice;
    ShearRate *shear;
    Halo *halo;
    double *values; /* with a layer of ghosts */
} Seams;

typedef struct {
    Setting *setting;
    Velocity *velocity;
    const Formula *formula; /* for messages: of a fluid in which it varies, if there is one */
    bool changes;           /* during the run */
    bool uniform;           /* the molecular part is one constant, and eddies are all that varies */
    bool feels_scalars;
    bool of_shear_alone; /* place matters only through the shear rate */

    Lattice lattice; /* the cells, and their ghosts on the boundaries */
    FluidLaw law;
    ShearRate *shear; /* NULL unless the formula reads the shear rate */
    Halo *halo;
    Equation cells;       /* only its values, which reach the boundaries unchanged */
    Seams seams[AXES];    /* by the axis that is not theirs */
    double *rates, *work; /* work fields; the first only with `shear` */

    struct {
        double typical;         /* a mean over where the fluid is sheared */
        double peak, mean_rate; /* over the fluid */
        double least_rate;      /* a floor on the shear rate that a stalled iteration has raised */
        double exponent;        /* the steepest d(ln stress)/d(ln shear rate), and at least 1 */
        double top_rate;        /* the largest scale of the shear rate so far */
        double easing; /* a higher floor on the shear rate, from which a steady run starts */
    } scales;
    struct {
        double stalls, best, since_best, unmixed;
    } plugs; /* see plugs.h */
} Viscosity;

/* NULL on failure. */
Viscosity *viscosity_create(Setting *setting, Velocity *velocity, Error *error);

/* Sets the scale of the shear rate from the velocity, and from a stress that is about to move it.
 */
void viscosity_start(Viscosity *viscosity, double stress, double density);

/* Evaluates for a time and the present fields. Fails where the formula is negative or undefined. */
bool viscosity_update(Viscosity *viscosity, double time, Error *error);

/* Lowers the floor that a steady run started from. True once it is the final one. */
bool viscosity_ease(Viscosity *viscosity);

/* Takes up what a checkpoint held. False if it held nothing. */
bool viscosity_restore(Viscosity *viscosity);

/* Writes the values at the cells, with all ghosts, and leaves the flow's own as they are. */
void viscosity_evaluate(Viscosity *viscosity, double time, double *values);

/* What carries a component's momentum across the lower faces of its volumes, along an axis. */
static inline const double *viscosity_across(const Viscosity *viscosity, int component, int axis)
{
    return component == axis
               ? viscosity->cells.values - viscosity->setting->cells.block.stride[axis]
               : viscosity->seams[AXES - component - axis].values;
}

/* The same between a component's node and a side along which it points. */
static inline double viscosity_at_side(const Viscosity *viscosity, int component, int side,
                                       ptrdiff_t at)
{
    const ptrdiff_t stride = viscosity->setting->cells.block.stride[side_axis(side)];
    return viscosity_across(viscosity, component,
                            side_axis(side))[at + side_is_upper(side) * stride];
}
