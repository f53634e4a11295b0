/* The readers of a case's sections. Each may rely on those that case.c calls before it. */
#pragma once

#include "case/names.h"

extern Words section_names, boundary_keys, moment_keys;

/* Applies NAME=VALUE to the tree, before any of it is read. */
void apply_override(Reader *reader, const char *assignment);

/* The outline decides which names exist, and needs no formula. */
void outline_grid(Reader *reader);
void outline_time(Reader *reader);
void outline_flow(Reader *reader);
void outline_turbulence(Reader *reader);
void declare_transported(Reader *reader);
void declare_turbulence(Reader *reader);

void read_definitions(Reader *reader);
void declare_statistics(Reader *reader);
void read_grid(Reader *reader);
void read_time(Reader *reader);
void read_solver(Reader *reader);
void read_materials(Reader *reader);
void read_contacts(Reader *reader);
void read_regions(Reader *reader);
void read_flow(Reader *reader);
void read_turbulence(Reader *reader);
void read_transported(Reader *reader);
void read_added_sources(Reader *reader);

void read_turbulent_fields(Reader *reader);
void read_boundaries(Reader *reader);
void read_beds(Reader *reader);
void read_statistics(Reader *reader);
void read_output(Reader *reader);
void read_profiles(Reader *reader);
void read_checkpoint(Reader *reader);
void read_monitors(Reader *reader);
void read_stop(Reader *reader);
void read_expectations(Reader *reader);

/* Says in the case's text that it lacks them. */
void note_added_sources(Reader *reader);

/* Refuses a coefficient of a steady scalar that reads what is found only after it. */
void check_potential_formula(Reader *reader, const Formula *formula);

/* NULL unless the section's `initial` is a map. */
const InitialFile *read_initial_file(Reader *reader, const Node *section, const char *field);
Convection read_convection(Reader *reader, const Node *section, Convection otherwise);

/* Those of the heat section, or of a scalar's. */
void read_point_sources(Reader *reader, const Node *section, TransportedSpec *field);

/* A boundary's drag coefficient; and once all are read, the stresses that follow on the sides. */
void read_wall_drag(Reader *reader, const Node *node, const Node *roughness, int side,
                    MotionCondition *motion);
void compose_wall_drags(Reader *reader, BoundarySpec *boundaries);

/* A boundary's roughness, and the k and epsilon of what enters there if it states none. */
void read_turbulent_boundary(Reader *reader, const Node *roughness, BoundarySpec *boundary,
                             ScalarCondition *conditions);

/* The turbulent Prandtl number of the heat section, or the Schmidt number of a scalar's. */
double read_turbulent_number(Reader *reader, const Node *section, bool of_heat);

/* A molecular property, with the eddies' part added if the flow is turbulent. */
const Formula *with_eddy_conduction(Reader *reader, const Formula *conductivity,
                                    const Formula *heat_capacity);
const Formula *with_eddy_diffusion(Reader *reader, const Formula *diffusivity, double schmidt);

/* Whether a region has the key `bed`; what that holds; and the subject of a `sediment` monitor. */
bool has_bed(const Reader *reader);
void read_bedload(Reader *reader, Node *node, struct BedSpec *region);
int read_sediment_account(Reader *reader, const Node *entry, Node *node);

/* Reads a declared table, unless that is done or under way. */
void read_table(Reader *reader, Name *name);

/* The region of this name, or NO_REGION. */
int find_region(const Reader *reader, const char *name);

/* The material that a region's node names, or HOLE for `none`. */
int read_material_name(Reader *reader, Node *node);

/* Numbers for the axes of the grid, and 0 for the rest. */
void read_vector(Reader *reader, const Node *node, double vector[AXES]);

/* A coordinate, or a point, inside the domain or on its boundary. */
double read_coordinate(Reader *reader, const Node *node, int axis);
void read_point(Reader *reader, Node *node, double point[AXES]);

/* Reads a map such as {x: 0.5} into the axes that it fixes. */
void read_fixed_axes(Reader *reader, Node *node, bool fixed[AXES], double at[AXES]);

/* Refuses a side that is no boundary of this grid; `cure` is for a periodic one. */
bool check_side(Reader *reader, const Node *node, int side, const char *cure);
