/* The drag on flow that enters through an opening, which a static pressure alone leaves free to
 * bring in any amount of kinetic energy. Every function is collective. */
#pragma once

#include "physics/flow/flow_boundary.h"

typedef struct Opening Opening;

typedef struct {
    FlowBoundary *boundary;
    int count;
    Opening *openings;
    Tally *sums;
    bool streams[AXES]; /* fluid can pass right through the domain along the axis */
    bool still;         /* nothing drives a stream through the space round the domain */
} Backflow;

bool backflow_create(Backflow *backflow, FlowBoundary *boundary, Error *error);

/* Judges the surroundings, once the components have their initial values. */
void backflow_start(Backflow *backflow);

/* Sets the drag from the complete velocity. */
void backflow_resist(Backflow *backflow);
