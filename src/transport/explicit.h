/* The explicit update that every explicit scheme is made of. */
#pragma once

#include "transport/equation.h"
#include "transport/meter.h"

/* Collective: result = anchor_weight*anchor + (1 - anchor_weight)*(f + step*df/dt).
 * The anchor may be NULL. `kept` is as for slivers_update, and is needed only among holes. */
void explicit_update(Equation *equation, double step, double anchor_weight, const double *anchor,
                     double *result, double *kept);

/* One such update, with the values and the uniform source that the equation has for it. */
typedef struct {
    double time, step, source, anchor_weight;
    double *values, *result;
    const double *anchor;
    double duration;     /* for which its gains count in the meter; 0 if they are not wanted */
    bool meters_sources; /* else only the sides */
    double *gathered;    /* as for gains_from_sources */
} ExplicitStage;

/* The sides whose conditions change with time, and what brings their edges to a time. */
typedef struct {
    bool unsteady[SIDES];
    void (*close)(void *owner, double time);
    void *owner;
} EdgeSchedule;

/* Collective: takes stages of which each reads the result of the one before, several in each pass
 * through memory, with the bits that explicit_update would give. The equation has no flow and no
 * holes, and its other coefficients stay as they are. Returns the field that holds the last result,
 * which may be the first stage's values if no stage has an anchor. No other result is kept then. */
double *explicit_stages(const Equation *equation, const ExplicitStage *stages, int count,
                        const EdgeSchedule *schedule, Meter *meter);
