/* The physics of a case: its fields and how they advance. The caller keeps the clock. Every
 * function that takes a model is collective unless it says otherwise. */
#pragma once

#include "case/case.h"
#include "grid/state.h"
#include "physics/common/fields.h"
#include "physics/common/interruption.h"
#include "physics/common/report.h"
#include "physics/sampling/sampler.h"

#include <stdio.h>

typedef struct Model Model;
typedef struct RegionFlux RegionFlux;

/* About how many bytes a cell a run takes. Local, and allocates nothing. */
double model_bytes_per_cell(const Case *spec);

/* `ranks` is as for partition_block. The case and the team must outlive the model. */
Model *model_create(const Case *spec, const Team *team, const int ranks[AXES], Error *error);
void model_destroy(Model *model);

/* Local. Others may add their own items to the state, before it is read or written. */
const Grid *model_grid(const Model *model);
State *model_state(Model *model);
Fields *model_fields(Model *model);

/* Local. Without a reader, model_start leaves out the fields that come from files, and all that
 * depends on them; then either model_resume follows, or model_start again with one. */
bool model_starts_from_files(const Model *model);
void model_set_reader(Model *model, FieldReader *read_field);

/* Sets the initial fields, and refuses as bad input what only the grid can reveal. */
bool model_start(Model *model, Error *error);

/* Makes the initial velocity free of divergence and finds its pressure. A run that is not resumed
 * calls it after model_start. */
bool model_prepare(Model *model, Error *error);

/* After model_start, and after a checkpoint has been read into the state. */
bool model_resume(Model *model, double time, Error *error);

/* Local, after a resume from a checkpoint. Says which statistics it could not continue. */
void model_resume_statistics(Model *model, FILE *warnings);

/* Of a started model: its characteristic numbers, a line each, and warnings of what may spoil its
 * run. The stream may be NULL, as on all ranks but one. */
void model_describe(Model *model, FILE *report);
void model_advise(Model *model, FILE *warnings);

/* Local. Warns of what the run has done that bears on its results. */
void model_qualify(const Model *model, FILE *warnings);

/* The longest step to take next: the fixed one, or the automatic one. It changes no state. The
 * caller may shorten it to land on a time. */
double model_step_limit(Model *model, double time);

/* Local. A step whose iteration has stalled asks this, and fails if it gets a cause. */
void model_set_interruption(Model *model, Interruption interruption);

/* Advances from `time` by `step` to `next_time`, which is their sum but for rounding. A failure
 * with STATUS_DIVERGED names the field and the place; the caller adds the step. */
bool model_advance(Model *model, double time, double step, double next_time, Error *error);

/* Steps of explicit conduction are put off, to be taken several in a pass through memory. Catch up
 * before reading the fields or the state; model_check does so itself. The first is local. */
bool model_is_behind(const Model *model);
void model_catch_up(Model *model);

/* Looks for values that are not finite or have run away. Steps do so only now and then, so call it
 * before keeping a checkpoint or a result. */
bool model_check(Model *model, Error *error);

/* One outer iteration of a steady case. */
bool model_iterate(Model *model, bool *converged, Error *error);

/* Local. The number of equations is fixed from creation. */
int model_reports(const Model *model, const EquationReport **reports);

/* Fills `inflow` for each cell of block_side_box of the cell grid: the diffusive and advective
 * flux into the domain through its face, times the area. `subject` is as in MonitorSpec. */
void model_side_flux(Model *model, int subject, int side, double *inflow);

/* The same along `axis` through the faces of global index `face`, for the layer of the block's
 * cells above them, or below them at the end of the axis. A block without that layer fills
 * nothing. */
void model_plane_flux(Model *model, int subject, int axis, int64_t face, double *flux);

/* This rank's part of what the walls of holes add to a flux that is interpolated between faces. */
Tally model_plane_walls(Model *model, int subject, int axis, double position);

/* The force, torque or momentum flux that a monitor asks for. */
double model_load(Model *model, const MonitorSpec *monitor);

/* Local. The force a unit volume that holds a periodic flow at its rate. */
double model_driving_force(const Model *model, int axis);

/* For each facet of the passage, the tangential stress of the fluid, indexed as its variables are.
 */
typedef struct {
    double values[WALL_MAGNITUDE + 1];
} WallStress;

const WallStress *model_wall_stresses(Model *model);

/* This rank's part of the flux into the domain through the wall of a body, or a named part. */
Tally model_wall_flux(Model *model, int subject, const Locus *locus);

/* Local. NULL where the region's surface is a wall to the subject, or if memory ran out. */
RegionFlux *model_interfaces(Model *model, int subject, const Locus *locus, Arena *arena);

/* This rank's part of the flux out of that region, into the materials that it touches. */
Tally model_region_flux(Model *model, int subject, RegionFlux *interfaces);

/* Local. The value of a refreshed sampler at a point of an own cell, on which its lattice lies. On
 * the wall of a hole or body, transported fields and the velocity have the wall's own values. */
double model_sample_near_wall(Model *model, const Formula *formula, const Sampler *sampler,
                              const Lattice *point);
