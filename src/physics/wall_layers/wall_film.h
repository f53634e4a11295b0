/* What the layers on the walls of a turbulent flow pass of heat or a scalar. */
#pragma once

#include "physics/common/setting.h"

typedef struct WallFilm WallFilm;

/* Local. NULL if the field meets no such layer, or if memory ran out. */
WallFilm *wall_film_create(Setting *setting, const TransportedSpec *field);

/* Collective, after the eddy viscosity has been viewed. The film may be NULL. */
void wall_film_refresh(WallFilm *film, double time);

/* The rest are local. This is the diffusivity between a face of a side and its cell, whose own is
 * given. */
double wall_film_on_side(const WallFilm *film, int side, size_t face, const Row *cell, double own);

/* The distance from a body's wall at which a node, with its own diffusivity, seems to lie. */
double wall_film_distance(const WallFilm *film, const Row *cell, const double normal[AXES],
                          double distance, double own);

/* What the layer on a solid in either of two cells adds to the fluid's own resistance to heat. */
double wall_film_resistance(const WallFilm *film, const ptrdiff_t cells[2]);
