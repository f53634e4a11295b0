/* A side whose flux, transfer coefficient, ambient or emissivity is a formula of the fields' values
 * on the side itself. */
#pragma once

#include "physics/sampling/patches.h"
#include "physics/scalars/radiation.h"

/* The slots of a transported field's patches. GIVEN is the value or the flux. */
enum { GIVEN, TRANSFER, AMBIENT, INFLOW, EMISSIVITY };

/* A face of a side, and the node behind it. */
typedef struct {
    const Patches *patches;
    Edge *edge;
    size_t face;
    Row row; /* of that node alone */
    double *node;
    double diffusivity, absolute_zero;
    double drift; /* the outward speed of one that the wall stops */
} WallFace;

/* Whether a side's formulas read a transported field other than `own`, or any field if that is
 * negative. */
bool wall_feedback_reads(const Patches *side, int own);

/* Collective. Points the formulas at the present fields. */
void wall_feedback_refresh(Patches *side);

/* Local, from any thread. The linear law that agrees with the face's own at the wall's value. It
 * uses the node's ghost and the edge's face as scratch. Where a formula is undefined the law is
 * too, and the ghost keeps the value that made it so. */
LinearLaw wall_feedback_law(const WallFace *wall);

/* Local. After a side has been closed, describes the first face whose law is undefined, if any. */
void wall_feedback_note_fault(const Patches *side, const Edge *edge, Error *fault);
