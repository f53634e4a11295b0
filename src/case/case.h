/* A case file, read and checked, in plain structs. A formula that was not given is NULL unless a
 * default is named. Vectors have a component for each axis of the grid. */
#pragma once

#include "base/formula.h"
#include "base/table.h"
#include "case/statistics.h"
#include "case/turbulence.h"
#include "geometry/region.h"
#include "grid/grid.h"
#include "linear/method.h"
#include "transport/convection.h"

/* Field ids. Transported field n of the case is FIELD_TRANSPORTED + n. */
enum {
    FIELD_U,
    FIELD_V,
    FIELD_W,
    FIELD_P,
    FIELD_STREAM_FUNCTION,
    FIELD_SHEAR_RATE,
    FIELD_VISCOSITY, /* the molecular one */
    FIELD_EDDY_VISCOSITY,
    FIELD_BED_HEIGHT,
    FIELD_ENTHALPY,
    FIELD_LIQUID_FRACTION, /* of a cell's open volume */
    FIELD_MELTED_SHARE,    /* of what can melt in it: liquid_fraction in a material's formulas */
    FIELD_TRANSPORTED,
    FIELD_STATISTIC = 1 << 16, /* plus its place among the case's moments */
};

typedef struct {
    double solidus, liquidus;
    double latent_heat;    /* per unit mass */
    double mushy_constant; /* of a fluid's drag as it freezes; 0 if not given */
} Melting;

typedef struct {
    const char *name;
    Origin origin;
    const Formula *density, *heat_capacity; /* default 1; of x y z and fields */
    const Melting *melting;                 /* or NULL */
    const Formula *conductivity[AXES];      /* of x y z t and fields; the same one if isotropic */
    const Formula *molecular_conductivity[AXES]; /* the same without the eddies' part */
    const Formula *heat_source;                  /* of x y z t and fields */
    const Formula *viscosity, *expansion;
    const Formula *permeability, *forchheimer; /* of a porous fluid; of x y z t and fields */
} MaterialSpec;

typedef struct {
    const char *name;
    int between[2]; /* materials */
    double resistance;
} ContactSpec;

/* A dataset in the field file of an earlier run. */
typedef struct {
    const char *path, *field;
    Origin origin;
} InitialFile;

enum { NO_COMPONENT = -1 };

typedef enum { FLOW_NONE, FLOW_PRESCRIBED, FLOW_STREAM_FUNCTION, FLOW_SOLVED } FlowKind;

typedef struct {
    FlowKind kind;
    Origin origin;
    int fluid; /* the lightest material that flows, if the flow is solved; otherwise 0 */
    const Formula *prescribed[AXES]; /* of x y z t and transported fields; may have a swirl */
    const Formula *stream_function;  /* of x y t and transported fields */
    const Formula *initial[AXES];    /* of x y z and noise */
    const InitialFile *initial_file; /* or NULL; replaces it */
    const Formula *force[AXES];      /* of x y z t and fields */
    const Formula *rate[AXES];       /* of t; the volume that passes along a periodic axis */
    bool buoyant;                    /* then there is heat, and the material has an expansion */
    double gravity[AXES], reference_temperature;
    bool swirls;           /* it is solved on an axisymmetric grid, and something may turn it */
    Convection convection; /* default central */
    double sound_speed;    /* 0 for an incompressible fluid */
    const Formula *initial_pressure; /* with sound; of x y z and noise */
    TurbulenceSpec turbulence;
} FlowSpec;

/* Heat, which comes first if it is solved, or a scalar. The steady ones come later, and last any
 * fields of the turbulence. */
typedef struct {
    const char *name;
    Origin origin;
    bool is_heat, of_turbulence;
    bool steady;                          /* has no time derivative, and is not carried */
    FlowSpec drift;                       /* FLOW_NONE, or prescribed: of x y z t and fields */
    double absolute_zero;                 /* of heat, in its unit if it has one */
    const Formula *initial;               /* of x y z and noise */
    const InitialFile *initial_file;      /* or NULL; replaces it */
    const Formula *diffusivity;           /* of x y z t and fields; NULL for heat */
    const Formula *molecular_diffusivity; /* the same without the eddies' part */
    double turbulent_number;              /* Prandtl's or Schmidt's */
    const Formula *source;                /* of x y z t and fields */
    Convection convection;                /* default van_leer */
    int point_count;
    const struct PointSourceSpec *points;
} TransportedSpec;

/* The formulas of all boundary conditions are of x y z t. On a side, all but the value and the
 * inflow may also use the fields. */
typedef struct {
    bool stated;
    const Formula *value;                     /* alone, or */
    const Formula *flux, *transfer, *ambient; /* any of these; a transfer needs the ambient */
    const Formula *emissivity;                /* and so does this, which is for heat */
    const Formula *inflow;                    /* and the value where flow enters */
} ScalarCondition;

typedef enum {
    MOTION_UNSTATED,
    MOTION_VELOCITY,  /* vector */
    MOTION_FLOW_RATE, /* amount, of t alone */
    MOTION_PRESSURE,  /* amount */
    MOTION_STRESS,    /* vector, whose components are NULL for slip */
} MotionKind;

typedef struct {
    MotionKind kind;
    const Formula *vector[AXES];
    const Formula *amount;
    bool from_rest; /* the pressure is that of still fluid, which speeds up as it enters */
    const Formula *roughness; /* of a wall under a turbulent flow; of x y z */
    const Formula *drag;      /* the coefficient of a quadratic one; of x y z */
} MotionCondition;

/* Whether it holds the fluid to a side, and lets none through. */
static inline bool motion_is_wall(const MotionCondition *motion, int side)
{
    const Formula *normal = motion->vector[side_axis(side)];
    return motion->kind == MOTION_VELOCITY &&
           (!normal || (formula_is_constant(normal) && normal->value == 0));
}

/* An entry overwrites, on the faces that it covers, the conditions that it states. */
typedef struct {
    const char *name;
    Origin origin;
    int side;             /* or NO_SIDE, for the surface of a body: a hole, or a solid in a flow */
    int region;           /* then that body, and otherwise NO_REGION */
    const Formula *where; /* of x y z, at the centre of a face */
    MotionCondition motion;
    const ScalarCondition *transported; /* one for each transported field */
} BoundarySpec;

typedef enum { SCHEME_AUTO, SCHEME_EXPLICIT, SCHEME_IMPLICIT, SCHEME_WEIGHTED } TimeScheme;

typedef struct {
    Origin origin;
    bool steady;
    double end;
    double step, cfl;  /* 0 if not given */
    double refinement; /* divides the limits on an automatic step that no grid would lower */
    TimeScheme scheme;
    double weight;
} TimeSpec;

typedef enum { COUPLING_AUTO, COUPLING_SIMPLE, COUPLING_SIMPLEC, COUPLING_PROJECTION } Coupling;

typedef struct {
    double tolerance;       /* default 1e-8 */
    int64_t max_iterations; /* default 20000 */
    LinearMethod linear;
    Origin linear_origin;
    Coupling coupling;
} SolverSpec;

enum { NO_SIDE = -1, NO_BOUNDARY = -1, FLUX_OF_MASS = -1 };

/* The domain, a plane, line or point in it, a region, a whole side or hole, or a named part of one.
 */
typedef struct {
    bool fixed[AXES];
    double at[AXES];
    int side;     /* or NO_SIDE */
    int region;   /* its volume, or the surface of a hole; or NO_REGION */
    int boundary; /* the entry that names part of that side or hole, or NO_BOUNDARY */
} Locus;

typedef enum {
    MONITOR_VALUE,
    MONITOR_MIN,
    MONITOR_MAX,
    MONITOR_MEAN,
    MONITOR_RMS,
    MONITOR_INTEGRAL,
    MONITOR_FLUX,
    MONITOR_FORCE,
    MONITOR_FORMULA,
    MONITOR_CROSSING,
    MONITOR_TORQUE,
    MONITOR_MOMENTUM_FLUX,
    MONITOR_DRIVING_FORCE,
    MONITOR_LOCKED,
    MONITOR_SEDIMENT,
} MonitorKind;

typedef enum {
    STATISTIC_NONE,
    STATISTIC_MIN,
    STATISTIC_MAX,
    STATISTIC_MEAN,
    STATISTIC_FREQUENCY,
    STATISTIC_RATE,
} Statistic;

typedef struct {
    const char *name;
    Origin origin;
    MonitorKind kind;
    const Formula *formula; /* of x y z t, fields and earlier monitors; NULL for flux and force */
    int subject;            /* flux: a transported field's number or FLUX_OF_MASS; force: an axis */
    Locus locus;            /* flux: a boundary, or a plane, counted along its axis */
    int nth;                /* of a crossing, from 1 */
    double direction[AXES], about[AXES]; /* of a torque's axis: a unit vector, and a point */
    Statistic statistic;
    double after;
} MonitorSpec;

typedef struct {
    const char *name;
    double from[AXES], to[AXES];
    int points;
} ProfileSpec;

typedef enum { OUTPUT_FORMULA, OUTPUT_MATERIAL, OUTPUT_OPEN_FRACTION } OutputKind;

/* A dataset of the field files: one formula, or a vector of them padded with NULL. */
typedef struct {
    const char *name;
    bool is_vector;
    const Formula *components[AXES];
    OutputKind kind; /* the others describe the regions, and have no formula */
} OutputField;

/* Every `stride`-th cell of a box, flattened onto a plane along each fixed axis. */
typedef struct {
    double low[AXES], high[AXES]; /* may be infinite */
    int stride[AXES];
    bool fixed[AXES];
    double at[AXES];
} SliceSpec;

/* A time series of field files. */
typedef struct {
    const char *name; /* of a slice; NULL for the whole grid */
    SliceSpec slice;
    double every; /* time, or outer iterations of a steady run; 0 for the end alone */
    int field_count;
    const OutputField *fields; /* the chosen ones, then the derived ones */
    bool single;               /* precision */
    int compression;           /* the level of deflate, or 0 */
} SeriesSpec;

/* For MPI-IO. */
typedef struct {
    int count;
    const char **keys, **values;
} IoHints;

typedef struct {
    int series_count;
    const SeriesSpec *series; /* the whole grid, if it is written, and then the slices */
    int64_t monitors_every;   /* 0 if not given */
    IoHints hints;
} OutputSpec;

typedef struct {
    bool enabled;        /* false for `checkpoint: none` */
    double wall_minutes; /* 0 if not given */
    int64_t steps;       /* 0 if not given */
} CheckpointSpec;

typedef struct {
    int monitor;
    double value, within; /* within is absolute */
    const char *source;   /* may be empty */
} Expectation;

typedef struct {
    Arena arena;
    const char *path, *title;
    const char *text; /* YAML of the case as run: overrides applied, file paths absolute */

    int table_count;
    const Table *const *tables;
    const char *overrun; /* how a formula will first outlast a table of the time, or NULL */
    Origin overrun_origin;

    GridPlan grid;
    Origin grid_origin;
    int material_count;
    const MaterialSpec *materials;
    int contact_count;
    const ContactSpec *contacts;
    RegionPlan regions;
    RegionPlan passage; /* of a solved flow: the same regions, with solids as holes */
    int bed_count;
    const struct BedSpec *beds; /* see beds.h */
    FlowSpec flow;
    int transported_count;
    const TransportedSpec *transported;
    int boundary_count;
    const BoundarySpec *boundaries;
    TimeSpec time;
    SolverSpec solver;

    StatisticsSpec statistics;
    int monitor_count;
    const MonitorSpec *monitors;
    int profile_count;
    const ProfileSpec *profiles;
    int profile_column_count;
    const OutputField
        *profile_columns; /* every solved or given field, then the derived; no vectors */
    OutputSpec output;
    const Formula *stop_when; /* of monitors and t */
    CheckpointSpec checkpoint;
    int expectation_count;
    const Expectation *expectations;
} Case;

static inline bool locus_is_on_hole(const Case *spec, const Locus *locus)
{
    return locus->region != NO_REGION && spec->regions.regions[locus->region].material == HOLE;
}

/* Whether a region is a hole, or a solid in a solved flow. */
static inline bool region_is_body(const Case *spec, int region)
{
    const RegionPlan *plan = spec->flow.kind == FLOW_SOLVED ? &spec->passage : &spec->regions;
    return region != NO_REGION && plan->regions[region].material == HOLE;
}

/* The shortest time between those on which the steps of a transient case must land. */
double case_landing_interval(const Case *spec);

/* Whether a material is a fluid that fills the domain or a region. */
bool case_has_fluid(const Case *spec, int material);

/* Whether the fluids of a solved flow differ in density. */
bool case_has_several_densities(const Case *spec);

/* Whether a field keeps to the fluid of a solved flow, so that solids are walls to it: a scalar
 * that is carried, or a steady one whose coefficients read such a scalar. */
bool field_keeps_to_fluid(const Case *spec, int number);

/* Whether a formula, which may be NULL, reads such a field, or the pressure, viscosity or shear
 * rate of a solved flow, or a statistic of one. */
bool formula_keeps_to_fluid(const Case *spec, const Formula *formula);
bool moment_keeps_to_fluid(const Case *spec, const MomentSpec *moment);

static inline bool monitor_is_load(const MonitorSpec *monitor)
{
    return monitor->kind == MONITOR_FORCE || monitor->kind == MONITOR_TORQUE ||
           monitor->kind == MONITOR_MOMENTUM_FLUX;
}

/* Whether a monitor looks at the surface of the region that it names, and not at its volume. */
bool monitor_is_on_surface(const Case *spec, const MonitorSpec *monitor);

/* Whether the fluid of a solved flow can freeze. */
static inline bool case_has_freezing_flow(const Case *spec)
{
    bool any = false;
    for (int m = 0; m < spec->material_count; m++)
        any |= spec->materials[m].viscosity && spec->materials[m].melting;
    return any && spec->flow.kind == FLOW_SOLVED && spec->transported_count > 0 &&
           spec->transported->is_heat;
}

/* Collective: rank 0 reads the files, and every rank parses them. `overrides` are NAME=VALUE. */
Case *case_load(const Team *team, const char *path, const char *const *overrides,
                int override_count, Error *error);
void case_free(Case *spec);

/* Lists, a line each as "key.path: old -> new", how a case differs from the `text` of an earlier
 * one. The string belongs to the arena, and is empty if they agree. */
const char *case_changes(const Case *spec, const char *earlier_text, Arena *arena);

/* As a case spells them; ends with NULL. */
extern const char *const side_names[];
