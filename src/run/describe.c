#include "run/describe.h"

#include "case/beds.h"
#include "case/point_source.h"
#include "geometry/shape.h"
#include "io/files.h"
#include "run/console.h"
#include "run/memory.h"

#include <inttypes.h>
#include <math.h>
#include <omp.h>
#include <string.h>

void describe_heading(FILE *stream, const Case *spec, const Block *block)
{
    say(stream, "%s: ", spec->title && spec->title[0] ? spec->title : spec->path);
    for (int a = 0; a < block->dimensions; a++)
        say(stream, "%s%" PRId64, a > 0 ? " x " : "", block->cells[a]);
    int ranks = block->team->size, threads = omp_get_max_threads();
    say(stream, " cells on %d rank%s of %d thread%s\n", ranks, plural(ranks), threads,
        plural(threads));
}

void describe_decomposition(FILE *stream, const Block *block)
{
    int threads = omp_get_max_threads();
    say(stream, "Decomposition: ");
    for (int a = 0; a < block->dimensions; a++)
        say(stream, "%s%d", a > 0 ? "x" : "", block->ranks[a]);
    say(stream, " rank%s of %d thread%s, in blocks of up to ", plural(block->team->size), threads,
        plural(threads));
    for (int a = 0; a < block->dimensions; a++)
        say(stream, "%s%" PRId64, a > 0 ? " x " : "",
            (block->cells[a] + block->ranks[a] - 1) / block->ranks[a]);
    say(stream, " cells\n");
}

static void describe_axis(FILE *stream, char name, const AxisPlan *axis)
{
    for (int s = 0; s < axis->segment_count; s++) {
        const Segment *segment = &axis->segments[s];
        static const char *const clusters[] = {"both ends", "min", "max"};
        say(stream, "  %c%c %.6g to %.6g in %" PRId64 " cell%s", s == 0 ? name : ' ',
            s == 0 ? ':' : ' ', segment->from, segment->to, segment->cells, plural(segment->cells));
        if (segment->stretch == 1)
            say(stream, " of %.4g", (segment->to - segment->from) / (double)segment->cells);
        else
            say(stream, ", stretched %.4g times, finest at %s", segment->stretch,
                clusters[segment->cluster]);
        say(stream, "%s\n", axis->periodic ? ", periodic" : "");
    }
}

static void describe_grid(FILE *stream, const GridPlan *plan)
{
    say(stream, "Grid: %dD %s, %.0f cells\n", plan->dimensions,
        plan->axisymmetric ? "axisymmetric" : "Cartesian", planned_cells(plan));
    for (int a = 0; a < plan->dimensions; a++)
        describe_axis(stream, "xyz"[a], &plan -> axes[a]);
}

static void describe_tables(FILE *stream, const Case *spec)
{
    for (int n = 0; n < spec->table_count; n++) {
        const Table *table = spec->tables[n];
        const double first = table->x[0], last = table->x[table->count - 1];
        say(stream, "%s  %s:  %d points, from (%.6g, %.6g) to (%.6g, %.6g)",
            n == 0 ? "Tables:\n" : "", table->name, table->count, first, table->y[0], last,
            table->y[table->count - 1]);
        if (table->outside == OUTSIDE_PERIODIC)
            say(stream, ", repeated every %.6g", last - first);
        say(stream, "%s\n", table->outside == OUTSIDE_HOLD ? ", held beyond them" : "");
    }
}

static void describe_formula(FILE *stream, const Formula *formula)
{
    if (formula && !formula_is_constant(formula))
        say(stream, "%s", formula->text);
    else
        say(stream, "%.6g", formula ? formula->value : 0);
}

/* Prints "  key = formula", if there is one. */
static void describe_key(FILE *stream, const char *key, const Formula *formula)
{
    if (!formula)
        return;
    say(stream, "  %s = ", key);
    describe_formula(stream, formula);
}

static void describe_vector(FILE *stream, const char *key, const Formula *const *vector,
                            int components)
{
    if (!vector[0])
        return;
    say(stream, "  %s = [", key);
    for (int a = 0; a < components; a++) {
        describe_formula(stream, vector[a]);
        say(stream, a + 1 < components ? ", " : "]");
    }
}

/* On an axisymmetric grid, a velocity or a force may have a component round the axis. */
static void describe_motive(FILE *stream, const char *key, const Formula *const *vector,
                            const GridPlan *grid)
{
    describe_vector(stream, key, vector, grid->dimensions + (grid->axisymmetric && vector[2]));
}

static void describe_materials(FILE *stream, const Case *spec)
{
    say(stream, "Materials:%s\n", spec->material_count == 0 ? " none" : "");
    for (int n = 0; n < spec->material_count; n++) {
        const MaterialSpec *material = &spec->materials[n];
        say(stream, "  %s (%s):", material->name, material->viscosity ? "fluid" : "solid");
        describe_key(stream, "density", material->density);
        describe_key(stream, "viscosity", material->viscosity);
        describe_key(stream, "heat_capacity", material->heat_capacity);
        if (material->molecular_conductivity[1] == material->molecular_conductivity[0])
            describe_key(stream, "conductivity", material->molecular_conductivity[0]);
        else
            describe_vector(stream, "conductivity", material->molecular_conductivity,
                            spec->grid.dimensions);
        describe_key(stream, "expansion", material->expansion);
        describe_key(stream, "heat_source", material->heat_source);
        say(stream, "\n");
    }
    for (int n = 0; n < spec->contact_count; n++) {
        const ContactSpec *contact = &spec->contacts[n];
        say(stream, "  %s (contact of %s and %s):  resistance = %.6g\n", contact->name,
            spec->materials[contact->between[0]].name, spec->materials[contact->between[1]].name,
            contact->resistance);
    }
}

static void describe_deposit(FILE *stream, const Case *spec, int region)
{
    for (int b = 0; b < spec->bed_count; b++) {
        const BedSpec *bed = &spec->beds[b];
        if (bed->region == region && bed->kind == BED_DEPOSIT)
            say(stream, "  a deposit where %s has held for %.6g", bed->deposit.condition->text,
                bed->deposit.duration);
    }
}

static void describe_bedload(FILE *stream, const BedloadSpec *bed)
{
    describe_key(stream, "height", bed->height);
    describe_key(stream, "floor", bed->floor);
    say(stream,
        "\n    bed load:  grain_size = %.6g  relative_density = %.6g  porosity = %.6g  "
        "repose_angle = %.6g  gravity = %.6g\n      critical_shields = %.6g  load_factor = %.6g  "
        "slope_factor = %.6g  supply = %.6g  acceleration = %.6g  after = %.6g",
        bed->grain_size, bed->relative_density, bed->porosity, atan(bed->repose) * 180 / M_PI,
        bed->gravity, bed->critical_shields, bed->load_factor, bed->slope_factor, bed->supply,
        bed->acceleration, bed->after);
}

static void describe_regions(FILE *stream, const Case *spec)
{
    const RegionPlan *plan = &spec->regions;
    for (int r = 0; r < plan->region_count; r++) {
        const Region *region = &plan->regions[r];
        const Bounds *bounds = &region->shape->bounds;
        say(stream, "%s  %s (%s)%s%s", r == 0 ? "Regions:\n" : "", region->name,
            region->material == HOLE         ? "hole"
            : region->material == NAMES_ONLY ? "for monitors"
                                             : spec->materials[region->material].name,
            region->shape->moves ? "  moving" : "", region->outside ? "  outside its shape" : "");
        for (int a = 0; a < AXES && a < spec->grid.dimensions; a++)
            if (isfinite(bounds->low[a]) || isfinite(bounds->high[a]))
                say(stream, "  %c: %.6g to %.6g", "xyz"[a], bounds -> low[a], bounds -> high[a]);
        describe_deposit(stream, spec, r);
        if (case_bedload(spec) && case_bedload(spec)->region == r)
            describe_bedload(stream, &case_bedload(spec)->load);
        say(stream, "\n");
    }
}

static void describe_point_source(FILE *stream, const PointSourceSpec *point, int dimensions)
{
    say(stream, "    %s (point source):", point->name);
    for (int a = 0; a < dimensions && a < AXES; a++)
        say(stream, "  %c = %.6g", "xyz"[a], point -> at[a]);
    describe_key(stream, "rate", point->rate);
    say(stream, "\n");
}

static void describe_equations(FILE *stream, const Case *spec)
{
    const FlowSpec *flow = &spec->flow;
    say(stream, "Equations:\n");
    if (flow->kind != FLOW_NONE) {
        say(stream, "  flow:%s%s%s", flow->kind == FLOW_SOLVED ? "  Navier-Stokes" : "",
            flow->swirls ? " with swirl" : "", flow->buoyant ? " with buoyancy" : "");
        describe_motive(stream, "prescribed", flow->prescribed, &spec->grid);
        describe_key(stream, "stream_function", flow->stream_function);
        describe_motive(stream, "force", flow->force, &spec->grid);
        if (flow->sound_speed > 0)
            say(stream, "  sound_speed = %.6g", flow->sound_speed);
        describe_key(stream, "initial_pressure", flow->initial_pressure);
        if (flow->turbulence.model)
            say(stream, "  turbulence = %s", turbulence_names[flow->turbulence.model - 1]);
        if (flow->turbulence.model && flow->turbulence.model != TURBULENCE_K_EPSILON)
            say(stream, "  constant = %.6g", flow->turbulence.constant);
        if (flow->turbulence.algebraic_fluxes)
            say(stream, "  fluxes = algebraic");
        say(stream, "\n");
    }
    for (int n = 0; n < spec->transported_count; n++) {
        const TransportedSpec *field = &spec->transported[n];
        say(stream, "  %s (%s):", field->name,
            field->is_heat         ? "heat"
            : field->of_turbulence ? "turbulence"
                                   : "scalar");
        describe_key(stream, "initial", field->initial);
        describe_key(stream, "diffusivity", field->molecular_diffusivity);
        describe_key(stream, "source", field->source);
        say(stream, "\n");
        for (int p = 0; p < field->point_count; p++)
            describe_point_source(stream, &field->points[p], spec->grid.dimensions);
    }
}

static void describe_motion(FILE *stream, const MotionCondition *motion, const GridPlan *grid)
{
    static const char *const keys[] = {[MOTION_UNSTATED] = "",
                                       [MOTION_VELOCITY] = "velocity",
                                       [MOTION_FLOW_RATE] = "flow_rate",
                                       [MOTION_PRESSURE] = "pressure",
                                       [MOTION_STRESS] = "stress"};
    describe_key(stream, "drag_coefficient", motion->drag);
    if (motion->drag)
        return;
    if (motion->kind == MOTION_STRESS && !motion->vector[0])
        say(stream, "  slip");
    describe_motive(stream, keys[motion->kind], motion->vector, grid);
    describe_key(stream, keys[motion->kind], motion->amount);
    describe_key(stream, "roughness_length", motion->roughness);
}

static void describe_condition(FILE *stream, const char *field, const ScalarCondition *condition)
{
    static const char *const suffixes[] = {"",         ".flux",   ".transfer",
                                           ".ambient", ".inflow", ".emissivity"};
    const Formula *const formulas[] = {condition->value,    condition->flux,
                                       condition->transfer, condition->ambient,
                                       condition->inflow,   condition->emissivity};
    for (size_t n = 0; n < sizeof suffixes / sizeof *suffixes; n++)
        describe_key(stream, path_format("%s%s", field, suffixes[n]).text, formulas[n]);
}

static void describe_entry(FILE *stream, const Case *spec, const char *surface,
                           const BoundarySpec *boundary)
{
    say(stream, "  %s", surface);
    if (strcmp(boundary->name, surface) != 0)
        say(stream, " (%s)", boundary->name);
    if (boundary->where)
        say(stream, " where %s", boundary->where->text);
    say(stream, ":");
    describe_motion(stream, &boundary->motion, &spec->grid);
    for (int n = 0; n < spec->transported_count; n++)
        describe_condition(stream, spec->transported[n].name, &boundary->transported[n]);
    say(stream, "\n");
}

/* A side, or a hole. `otherwise` holds where no entry does. */
static void describe_surface(FILE *stream, const Case *spec, const char *name, int side, int region,
                             const char *otherwise)
{
    const BoundarySpec *entries = spec->boundaries;
    bool whole = false;
    for (int b = 0; b < spec->boundary_count; b++)
        whole |= entries[b].side == side && entries[b].region == region && !entries[b].where;
    if (!whole)
        say(stream, "  %s:  %s\n", name, otherwise);
    for (int b = 0; b < spec->boundary_count; b++)
        if (entries[b].side == side && entries[b].region == region)
            describe_entry(stream, spec, name, &entries[b]);
}

static void describe_side(FILE *stream, const Case *spec, int side)
{
    Path name = path_format("%c_%s", "xyz"[side_axis(side)], side_is_upper(side) ? "max" : "min");
    const char *plain = spec->grid.axes[side_axis(side)].periodic ? "periodic" : "default";
    describe_surface(stream, spec, name.text, side, NO_REGION,
                     grid_plan_is_axis(&spec->grid, side) ? "the axis" : plain);
}

static void describe_time(FILE *stream, const Case *spec)
{
    const TimeSpec *time = &spec->time;
    if (time->steady)
        say(stream, "Time: steady, to a tolerance of %.3g in at most %" PRId64 " iterations\n",
            spec->solver.tolerance, spec->solver.max_iterations);
    else if (time->step > 0)
        say(stream, "Time: to %.6g in steps of %.6g\n", time->end, time->step);
    else
        say(stream, "Time: to %.6g in automatic steps\n", time->end);
    say(stream, "Linear solver: %s\n", linear_method_name(spec->solver.linear));
}

void describe_case(FILE *stream, const Case *spec)
{
    say(stream, "%s\n", spec->title && spec->title[0] ? spec->title : spec->path);
    describe_grid(stream, &spec->grid);
    describe_tables(stream, spec);
    describe_materials(stream, spec);
    describe_regions(stream, spec);
    describe_equations(stream, spec);
    say(stream, "Boundaries (by default %sno diffusive flux):\n",
        spec->flow.kind == FLOW_SOLVED ? "a no-slip wall with " : "");
    for (int side = 0; side < 2 * spec->grid.dimensions; side++)
        describe_side(stream, spec, side);
    for (int r = 0; r < spec->regions.region_count; r++)
        if (spec->regions.regions[r].material == HOLE)
            describe_surface(stream, spec, spec->regions.regions[r].name, NO_SIDE, r, "default");
    describe_time(stream, spec);
}
