/* Integration over a box by parallel rays. Along a ray the regions are known exactly. Across the
 * rays the box is split wherever what they meet changes, and each smooth piece gets a Lobatto rule,
 * so flat surfaces are exact and curved ones of high order. */
#pragma once

#include "geometry/list.h"
#include "geometry/scene.h"

typedef struct {
    double from[AXES];
    double weight; /* the plane measure that it stands for */
    size_t first;  /* of its stretches */
    int count;
} Ray;

/* Start from {0}, and reuse. */
typedef struct {
    List rays, stretches;
} Bundle;

typedef struct {
    Bounds box; /* may be flat along other axes than `axis` */
    int axis;
    bool normals;
    bool rough;    /* in 3D, a few per cent on curved surfaces will do */
    bool overhang; /* rays reach a little beyond the box, to meet surfaces on its faces */
} Casting;

/* Replaces the rays of a bundle. */
void rays_cast(const Scene *scene, const Casting *casting, Bundle *bundle);

/* The axis of a box along which rays meet its surfaces most squarely. */
int rays_best_axis(const Scene *scene, const Bounds *box);

static inline const Ray *bundle_ray(const Bundle *bundle, size_t index)
{
    return (const Ray *)bundle->rays.items + index;
}

static inline const Stretch *ray_stretches(const Bundle *bundle, const Ray *ray)
{
    return (const Stretch *)bundle->stretches.items + ray->first;
}
