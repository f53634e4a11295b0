/* The inside of a model, for the files that implement model.h. */
#pragma once

#include "physics/beds/beds.h"
#include "physics/materials/fluid_temperature.h"
#include "physics/model.h"
#include "physics/sampling/given_flow.h"
#include "physics/statistics/statistics.h"
#include "physics/stepping/steady.h"
#include "physics/stepping/transient.h"
#include "physics/turbulence/eddies.h"

struct Model {
    Setting setting;
    Flow *flow; /* at most one of these two */
    GivenFlow *given;
    Velocity *velocity; /* theirs, or NULL */
    Scalars scalars;
    FluidTemperature fluid_temperature; /* of a buoyant flow */
    Eddies eddies;                      /* of a turbulent one */
    Beds beds;
    bool is_successor; /* it never sees time 0, so its shapes need not suit that */
    bool is_inheriting;
    Account mass;
    Steady steady;
    Transient transient;
    Statistics statistics;

    int report_count;
    EquationReport *reports;
    double *viscosity; /* as a field, filled when a formula first asks */
    bool viscosity_filled;
    double *heat_fields[FIELD_TRANSPORTED - FIELD_ENTHALPY]; /* likewise */
    WallStress *wall_stresses;                               /* likewise */
    unsigned long stress_revision;
    int unchecked_steps;
};

/* As model_create, with the shapes that the beds of `earlier` have now, unless that is NULL. */
Model *model_create_after(const Case *spec, const Team *team, const int ranks[AXES],
                          const Model *earlier, Error *error);

/* Local. That of the flow's fluid, or 1 without materials. */
double model_density(const Model *model);

/* Local. Whether any can enter through the facets of the passage, and the mass that does. */
bool model_walls_pass_mass(const Model *model);
double model_facet_mass_flux(const Model *model, size_t facet);

/* The accounts of a transient model. These three are local. */
void balances_create(Model *model);
void balances_begin_step(Model *model, Step step);
void balances_finish_step(Model *model);

/* Collective. Before its fields are replaced, and when they are settled after that or a start. */
void balances_expect_jump(Model *model);
void balances_take_up(Model *model, bool afresh);
