/* Drag in a Runge-Kutta stage, integrated exactly for a steady push: over a time h a node moves by
 * the mobility (1 - exp(-z))/z, with z = D h/density, times what its present forces alone would
 * give. That is the trapezoidal rule where z is small, and Darcy's law where it is large. */
#pragma once

#include "physics/common/step.h"
#include "physics/flow/drag.h"

typedef struct {
    int component;
    double step, length; /* of the step and of the stage */
    bool first, last;
} DragStage;

/* Local. Sets a row's mobility, and scales `inverse_storage` by it. Turns the explicit terms of the
 * stage before into `tempered`, from which the stage may extrapolate however stiff the drag. */
void drag_temper_row(const Flow *flow, DragStage stage, const Row *row, const double *terms,
                     const double *earlier, double *tempered, double *inverse_storage);

/* What a component holds while it lends its place to the inertia. */
typedef struct {
    double slope, *decay_at;
} DragLoan;

/* Local. Between these, the component's capacity is its density over its mobility, and it has no
 * drag of its own, as an implicit solve within the stage needs. Without drag they do nothing. */
DragLoan drag_lend_inertia(Flow *flow, int component);
void drag_return_inertia(Flow *flow, int component, DragLoan loan);

/* Collective. A stage's pressure belongs to its middle where it balances inertia, and to its end
 * where it balances drag. Finds how far past the middle that is, for a stage of this length. */
void drag_time_pressure(Flow *flow, double length);

static inline double drag_pressure_lead(const Flow *flow)
{
    return flow->drag ? flow->drag->pressure_lead : 0;
}

/* Collective. What forces of the velocity ask of the step. Drag never limits it. */
StepWish drag_wish(Flow *flow, double time);
