/* How much of what each point of a lattice stands for lies outside holes, and in a region. */
#pragma once

#include "geometry/geometry.h"
#include "physics/common/lattice.h"

typedef struct {
    const Geometry *geometry;
    Lattice lattice;
    int side, region;
    bool partial;         /* otherwise all is covered, and the rest is unset */
    const double *volume; /* a field, for the domain or a region */
    double *shares;       /* the same for a region; by box_index for a side, plane, line or point */
    bool *buried;         /* by box_index, for those too */
    double least;         /* the share that a cell needs to stand for its region */
} Cover;

/* Local; exhausts the arena if memory runs out. */
void cover_create(Cover *cover, const Geometry *geometry, const Lattice *lattice, int side,
                  int region, Arena *arena);

/* Collective. Takes the geometry as it is, which is that of `time`. */
void cover_update(Cover *cover, double time);

/* For a cell of the lattice's box. A point that `shows` has a value that counts on its own. */
double cover_share(const Cover *cover, const int cell[AXES]);
bool cover_shows(const Cover *cover, const int cell[AXES]);
