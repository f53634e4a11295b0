/* Incompressible flow: the momentum equations, their forces and their pressure. Functions that do
 * not take a row are collective. */
#pragma once

#include "physics/bodies/bodies.h"
#include "physics/common/report.h"
#include "physics/flow/backflow.h"
#include "physics/flow/projection.h"
#include "physics/materials/expansion.h"
#include "physics/scalars/source.h"

/* What an implicit step adds to the momentum's balance; all zero in a steady case. */
typedef struct {
    double time, rate;
    const double *base[AXES];
} FlowStorage;

typedef struct Flow {
    Setting *setting;
    double density, viscosity; /* a variable viscosity has its typical value here */
    Viscosity *rheology;       /* NULL where it is constant */
    double *viscosity_at;      /* at the cells, with all ghosts; NULL where it is constant */
    Velocity velocity;
    FlowBoundary boundary;
    Backflow backflow;
    Projection projection;
    Bodies *bodies;    /* or NULL */
    bool *clear[AXES]; /* each NULL, or marks the nodes that they leave alone (body_clearance.h) */
    FlowStorage storage;
    Source forces[AXES];
    struct Drive *drive;       /* or NULL */
    struct Narrows *narrows;   /* or NULL */
    struct Drag *drag;         /* or NULL */
    struct Traction *traction; /* or NULL */
    double buoyancy[AXES];     /* force a unit volume and a degree above the reference */
    const double *temperature;
    double reference;
    Expansion *expansion;    /* or NULL; it then gives the temperature, as a swelling above 0 */
    Implicit momentum[AXES]; /* made when first needed */
    double *next[AXES];      /* work fields */
    double *defect[AXES], *squeeze; /* more, for implicit steps with a variable viscosity */
    double *cross_stress[AXES];     /* NULL without one */
    EquationReport *reports;        /* the components', then the pressure's */
} Flow;

bool flow_create(Flow *flow, Setting *setting, EquationReport *reports, Error *error);

/* With `check_inflow`, refuses an inflow that has no way out early or late in the run. */
bool flow_start(Flow *flow, bool check_inflow, Error *error);

/* Brings the sides and the walls of bodies to a time. */
void flow_apply_boundaries(Flow *flow, double time);

/* The same, and fills the velocity's ghosts. */
void flow_settle(Flow *flow, double time);

/* Evaluates the forces for a time and the present fields. */
void flow_update_forces(Flow *flow, double time);

/* Local. Whether there is one fluid, of constant properties and with no drag. */
static inline bool flow_has_plain_fluid(const Flow *flow)
{
    return !flow->rheology && !flow->drag && !flow->setting->heft;
}

/* Local. Whether it also fills the domain. */
static inline bool flow_is_plain(const Flow *flow)
{
    return !flow->bodies && flow_has_plain_fluid(flow);
}

/* Local. Whether a force or a boundary of the flow is a formula of time. */
bool flow_is_driven_in_time(const Case *spec);

/* Whether the forces read a transported field. */
bool flow_feels_scalars(const Flow *flow);

/* Add a term to what a component's control volumes gain along a row. Buoyancy comes with the
 * centrifugal force of a swirl. */
void flow_add_buoyancy(const Flow *flow, int component, const Row *row, double *gain);
void flow_add_pressure(const Flow *flow, int component, const Row *row, double *gain);
void flow_add_push(const Flow *flow, const double *pressure, int component, const Row *row,
                   double *gain);

/* All that those volumes gain, by `terms`, buoyancy and pressure. */
void flow_gain(const Flow *flow, int component, unsigned terms, const Row *row, double *gain);

/* Accelerations by the updated forces: the largest, and the range of those that the fields set. */
typedef struct {
    double largest, spread;
    double stress;  /* what the fields can set on a surface, over the density */
    double damping; /* the rate at which drag slows the fluid where it is weakest */
} Accelerations;

Accelerations flow_accelerations(Flow *flow);

/* Leaves in `next` the acceleration under the updated forces, the pressure and `terms`, times any
 * drag's mobility. */
void flow_find_tendency(Flow *flow, unsigned terms);

/* Makes a settled velocity free of divergence, and leaves the pressure as it is. */
bool flow_project(Flow *flow, double time, Error *error);

/* Frees the initial velocity of divergence, and finds the pressure that keeps it so under `terms`.
 * `*acceleration` is the largest that is left. */
bool flow_prepare(Flow *flow, unsigned terms, double *acceleration, Error *error);

/* Local. Has solves work in `idle`, a field a component, so that the setting's own work fields may
 * never be touched. Returns those, which the caller puts back. */
static inline Workspace flow_borrow_work(Flow *flow, double *const idle[AXES])
{
    const Workspace own = flow->setting->work;
    if (flow->velocity.total > 1)
        flow->setting->work = (Workspace){idle[0], idle[1]};
    return own;
}

/* The 2-norm of the cells' outflows at a divergence of `speed` over the domain's length. */
double flow_divergence_scale(const Flow *flow, double speed);

bool flow_check_data(Flow *flow, double time, bool with_fields, Error *error);
bool flow_check_bounded(Flow *flow, Error *error);
bool flow_check_solved(const Flow *flow, const char *name, const Grid *grid, LinearResult result,
                       Error *error);

enum { FLOW_MOST_LINEAR_ITERATIONS = 500 };
