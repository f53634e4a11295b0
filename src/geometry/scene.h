/* The few shapes whose surfaces come near some cells, and what they make of points and lines. */
#pragma once

#include "geometry/survey.h"

enum { SCENE_WIDEST = 32, SPARE_LEAVES = 128, MOST_STRETCHES = 256, NO_AXIS = -1 };

typedef struct {
    const Shape *shape; /* a region's, or a member of it */
    int region;
} Leaf;

typedef struct {
    const Survey *survey;
    Leaf *leaves; /* latest region first; room for every region and SPARE_LEAVES */
    int leaf_count;
    bool sampled;      /* a leaf is known only by samples */
    int background;    /* the region where no leaf says otherwise */
    int named;         /* a region without a material that is to be seen, or NO_REGION */
    bool all_named;    /* its shape covers all of the scene */
    double cell[AXES]; /* the size of the cells here */

    /* Unless NO_AXIS, the scene is a face normal to this axis, and a point of it is in a hole if
     * either of these two coordinates is. */
    int face_axis;
    double face_sides[2];
} Scene;

/* A run of one region along a line, with the unit normal of the surface at its upper end. */
typedef struct {
    int region;
    double end;
    double normal[AXES];
} Stretch;

/* Sets up a scene that has its survey, `named` and room for leaves. The cells, at most SCENE_WIDEST
 * along an axis, may reach one beyond a side. If no leaves are left, `scene_region_at` is the same
 * everywhere. */
void scene_gather(Scene *scene, Box cells);

/* The same for the whole domain, without a look at any shape. */
void scene_gather_all(Scene *scene);

/* The region that decides what is at a point, or NO_REGION. */
int scene_region_at(const Scene *scene, const double point[AXES]);

/* The same for a cell's node. On a surface, a hole prevails, and then the later region. */
int scene_region_at_node(const Scene *scene, const int cell[AXES]);

/* Writes 1 to MOST_STRETCHES stretches from a point up to `to`, and returns how many. Periodic axes
 * wrap round; beyond a side, what lies against it goes on. */
int scene_trace(const Scene *scene, const double from[AXES], int axis, double to, bool normals,
                Stretch *stretches);

/* Whether it is known that nothing varies along an axis. */
bool scene_is_uniform(const Scene *scene, int axis);

/* The shapes' own `breaks`. */
int scene_breaks(const Scene *scene, const Bounds *box, int axis, double *at, int most);
