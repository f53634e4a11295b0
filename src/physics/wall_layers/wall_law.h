/* The law of the wall, from the viscous sublayer to the logarithmic layer, over smooth and rough
 * surfaces. Viscosities and diffusivities here are kinematic. All local. */
#pragma once

#include <math.h>

static const double KARMAN = 0.41;

/* The size of sand grains over the roughness length that they give. */
static const double GRAIN_OVER_ROUGHNESS = 30;

/* In a layer of constant stress, that stress over k is the root of this. */
static const double C_MU = 0.09;

static inline double friction_of_energy(double k)
{
    return sqrt(sqrt(C_MU) * k);
}

/* The fluid between a wall and a point above it. */
typedef struct {
    double friction;  /* the friction velocity */
    double depth;     /* of the layer */
    double roughness; /* the height at which the logarithm gives no speed; 0 for a smooth wall */
    double viscosity; /* the molecular one */
    double transfer;  /* where a drag law holds, its stress over the density and the speed */
} WallLayer;

/* The uniform viscosity that would carry the law's stress across the layer. */
double wall_law_viscosity(WallLayer layer);

/* The same for heat or a scalar, from its molecular diffusivity and turbulent Prandtl number. */
double wall_law_diffusivity(WallLayer layer, double molecular, double turbulent_number);

/* The friction velocity for which the law gives this speed at the top of the layer. */
double wall_law_friction(WallLayer layer, double speed);

/* The roughness for which the logarithm gives a drag coefficient at the top of a layer. */
static inline double wall_law_roughness(double drag, double depth)
{
    return depth / expm1(KARMAN / sqrt(drag));
}

/* The depth in wall units, raised by roughness, which leaves no room for a sublayer. */
double wall_law_height(WallLayer layer);

/* The share of the logarithmic layer's eddy viscosity that is left at the top of the layer. */
double wall_law_damping(WallLayer layer);

/* The distance across which a cell's `own` diffusivity passes what the `law`'s does, for a node at
 * any distance from a wall. Within `depth` the profile goes on straight, as the cell's own
 * diffusivity would have it, so the wall seems to lie further back and a sliver needs no care. */
static inline double wall_apparent_distance(double distance, double depth, double own, double law)
{
    const double most = 1e12;
    if (own < law)
        return distance * own / law;
    return distance + depth * (own < most * law ? own / law - 1 : most);
}
