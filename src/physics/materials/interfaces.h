/* Conduction across the interfaces between materials: spans and contacts are resistances in series,
 * and the strands of a face are in parallel. Every function is local. */
#pragma once

#include "physics/materials/contact.h"
#include "physics/materials/diffusivity.h"

/* Marks the cells whose conductivities the strands read. */
void interfaces_mark_needs(const Diffusivity *diffusivity);

/* Replaces the links, and the conductivities beside the sides, of the faces that are mixed. */
void interfaces_set_links(const Diffusivity *diffusivity);

/* The two nodes at the ends of a line along an axis. Beside a side of the domain they are one. */
typedef struct {
    const Diffusivity *diffusivity;
    int axis;
    ptrdiff_t ends[2];
    int side;                         /* or NO_SIDE */
    size_t face;                      /* of that side */
    double inner_radius, face_radius; /* of its start and its face; 0 unless it is radial */
} Gap;

static inline int gap_material(const Gap *gap, int end)
{
    return gap->diffusivity->geometry->filling[gap->ends[end]];
}

double gap_conductivity(const Gap *gap, int material);

/* As contact_resistance, with the layer that a turbulent flow has on a solid. */
double gap_contact(const Gap *gap, int one, int other, double cosine);

/* Across the lower face of a cell. */
Gap gap_below(const Diffusivity *diffusivity, int axis, const int cell[AXES]);

/* The share of what is conducted through that face which crosses it in a material. */
double interfaces_share(const Gap *gap, const int cell[AXES], int material);
