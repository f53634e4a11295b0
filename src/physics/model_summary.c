/* What can be said of a model before it runs: its memory, characteristic numbers and pitfalls. */
#include "base/numbers.h"
#include "base/say.h"
#include "grid/vector.h"
#include "physics/flow/fft_outlook.h"
#include "physics/flow/narrows.h"
#include "physics/flow/resistance.h"
#include "physics/materials/plugs.h"
#include "physics/model_parts.h"
#include "physics/stepping/flow_pace.h"
#include "transport/advection.h"

static bool is_array(const Formula *formula)
{
    return formula && !formula_is_constant(formula);
}

/* The direct solver works in place. */
static double solver_bytes(const Case *spec, int field, bool variable_coefficients, bool symmetric)
{
    const bool direct = !variable_coefficients && fft_outlook(spec, field) != OUTLOOK_NONE;
    return direct ? 0
                  : linear_bytes_per_cell(spec->solver.linear, variable_coefficients, symmetric);
}

static bool has_drag(const Case *spec)
{
    bool drags = resistance_is_needed(spec);
    for (int c = 0; c < AXES; c++)
        drags |= formula_uses_field(spec->flow.force[c], FIELD_U + c);
    return drags;
}

/* The walls, links and continued values of each component and of the pressure. What bodies keep for
 * each cut cell depends on their surface, and is allowed five fields. */
static int cut_flow_fields(const Case *spec, bool pressure_is_linked)
{
    const int n = spec->grid.dimensions, m = n + spec->flow.swirls;
    if (!plan_has_holes(&spec->passage))
        return 0;
    const int links = fluid_viscosity_varies(spec) ? 0 : n;
    return m * (4 + links) + 3 + (pressure_is_linked ? 0 : n) + 5;
}

/* Those of held flow rates and of drag. */
static int forcing_fields(const Case *spec, int components, bool cut)
{
    int fields = has_drag(spec) ? (spec->time.steady ? 2 * components : 4 * components + 1) + 2 : 0;
    for (int a = 0; a < spec->grid.dimensions; a++)
        fields += spec->flow.rate[a] ? 1 + (has_drag(spec) || cut) : 0;
    return fields;
}

/* The eddy viscosity, the walls' sums and Smagorinsky's distances to them. */
static int subgrid_fields(const Case *spec, bool cut)
{
    const TurbulenceModel model = spec->flow.turbulence.model;
    if (model != TURBULENCE_SMAGORINSKY && model != TURBULENCE_WALE)
        return 0;
    return 2 + 3 * cut + 3 * (model == TURBULENCE_SMAGORINSKY);
}

static double flow_bytes(const Case *spec)
{
    const int n = spec->grid.dimensions, m = n + spec->flow.swirls; /* axes and components */
    if (spec->flow.kind != FLOW_SOLVED)
        return spec->flow.kind == FLOW_NONE ? 0 : 8.0 * (n + spec->grid.axisymmetric);
    const bool simple =
        (spec->time.steady && spec->solver.coupling == COUPLING_SIMPLE) || has_drag(spec);
    const bool iterated = !spec->time.steady && flow_implicit_is_asked(spec);
    const bool cut = plan_has_holes(&spec->passage);
    const bool viscosity_varies = fluid_viscosity_varies(spec);
    double bytes = solver_bytes(spec, OUTLOOK_FLOW, simple || cut, true);
    int fields = 2 * m + 3 + (simple ? 3 * n : 0) + (spec->grid.axisymmetric ? 2 * (m - 1) : 0);
    fields += cut_flow_fields(spec, simple || narrows_are_needed(spec));
    if (viscosity_varies)
        fields += 3 + n * (n - 1) / 2 + m * n + (spec->time.steady ? m : 2 * m + 1);
    fields += narrows_are_needed(spec) ? 2 * n : 0;
    fields += case_has_several_densities(spec);
    fields += forcing_fields(spec, m, cut) + subgrid_fields(spec, cut);
    fields += (spec->flow.sound_speed > 0 ? 2 : 0) + (iterated ? 3 * m + 2 : 0);
    if (spec->time.steady || iterated) {
        fields += (m + 1) * steady_fields_remembered(n) + m * n;
        bytes += m * linear_bytes_per_cell(spec->solver.linear, true, false);
    } else if (spec->time.scheme == SCHEME_EXPLICIT) {
        /* Without scalars the two work fields are never touched. */
        fields += m + 1 + (spec->transported_count > 0 ? m : cut ? 0 : -2);
    } else {
        fields += 2 * m + 1;
        bytes += m * solver_bytes(spec, OUTLOOK_FLOW, cut || viscosity_varies, true);
    }
    return bytes + 8.0 * fields;
}

static bool has_solid_walls(const Case *spec, const TransportedSpec *own)
{
    return field_keeps_to_fluid(spec, (int)(own - spec->transported)) &&
           plan_has_holes(&spec->passage);
}

/* The walls of bodies, and what tells the fluid's heat from that of solids. */
static int body_fields(const Case *spec, const TransportedSpec *own)
{
    int fields = plan_has_holes(&spec->regions) || has_solid_walls(spec, own) ? 5 : 0;
    if (own->is_heat && spec->flow.kind != FLOW_NONE && spec->material_count > 1)
        fields += 2 + spec->time.steady + 3 * enthalpy_is_needed(spec);
    return fields + (own->is_heat && spec->flow.buoyant && plan_has_holes(&spec->passage) ? 2 : 0);
}

/* The fields that hold a diffusivity and its links, and whether it makes the balance nonlinear. */
static int diffusivity_fields(const Case *spec, const TransportedSpec *own, bool *nonlinear)
{
    const int n = spec->grid.dimensions, materials = own->is_heat ? spec->material_count : 1;
    int arrays = 0, axes = 1;
    for (int m = 0; m < materials; m++) {
        const Formula *const *along =
            own->is_heat ? spec->materials[m].conductivity : &own->diffusivity;
        const int count = own->is_heat && along[1] != along[0] ? n : 1;
        axes = greater_int(axes, count);
        for (int a = 0; a < count; a++) {
            arrays += is_array(along[a]);
            *nonlinear |= formula_uses(along[a], VARIABLE_FIELD);
        }
    }
    bool cut = materials > 1 || has_solid_walls(spec, own);
    for (int r = 0; r < spec->regions.region_count; r++)
        cut |= spec->regions.regions[r].material == HOLE;
    if (!cut && arrays == 0 && axes == 1)
        return 0;
    const bool at_nodes = arrays > 0 || (materials > 1 && spec->flow.kind != FLOW_NONE);
    return n + (at_nodes ? axes : 0) + (materials > 1 ? arrays : 0);
}

static double scalar_bytes(const Case *spec, const TransportedSpec *own)
{
    const int n = spec->grid.dimensions;
    const bool drifts = own->drift.kind != FLOW_NONE;
    const bool carried = drifts || (spec->flow.kind != FLOW_NONE && !own->steady);
    bool nonlinear = carried;
    for (int e = 0; e < spec->boundary_count; e++)
        nonlinear |= own->is_heat && spec->boundaries[e].transported[0].emissivity;
    const int linked = diffusivity_fields(spec, own, &nonlinear);
    int fields = 1 + linked + body_fields(spec, own) +
                 (is_array(own->source) || own->point_count > 0) + (drifts ? 2 * n : 0);
    if (own->is_heat && enthalpy_is_needed(spec))
        fields +=
            7 + 3 * case_has_freezing_flow(spec) + (nonlinear ? 0 : steady_fields_remembered(n));
    if (spec->flow.turbulence.algebraic_fluxes && !own->of_turbulence && !own->steady)
        fields += n;
    if (advection_scheme(own->convection))
        fields += 1 + advection_scheme(own->convection)->fields[n - 1];
    if (!spec->time.steady && !own->steady && spec->time.scheme == SCHEME_EXPLICIT)
        return 8.0 * (fields + (carried ? 4 : 1));
    fields += (spec->time.steady || own->steady ? 2 : 6) + (carried ? n + 1 : 0);
    fields += own->of_turbulence ? 6 : 0; /* its sources, and half of what the model shares */
    fields += nonlinear ? steady_fields_remembered(n) : 0;
    const bool varies = linked || carried || formula_uses(own->source, VARIABLE_FIELD);
    return 8.0 * fields + solver_bytes(spec, (int)(own - spec->transported), varies, !carried);
}

double model_bytes_per_cell(const Case *spec)
{
    double bytes =
        geometry_bytes_per_cell(&spec->passage, spec->grid.dimensions) + flow_bytes(spec);
    if (!plan_has_holes(&spec->passage) || spec->material_count > 1)
        bytes += geometry_bytes_per_cell(&spec->regions, spec->grid.dimensions);
    for (int n = 0; n < spec->transported_count; n++)
        bytes += scalar_bytes(spec, &spec->transported[n]);
    bytes += statistics_bytes_per_cell(spec);
    if (spec->flow.turbulence.algebraic_fluxes)
        bytes += 8.0 * (2 + spec->grid.dimensions * (spec->grid.dimensions + spec->flow.buoyant));
    /* A model lives until its successor has inherited. */
    return spec->bed_count > 0 ? 2 * (bytes + beds_bytes_per_cell(spec)) : bytes;
}

static double widest_cell(const Grid *grid)
{
    double widest = 0;
    for (int a = 0; a < grid->block.dimensions; a++)
        for (int64_t i = 0; grid->block.cells[a] > 1 && i < grid->block.cells[a]; i++)
            widest = greater(widest, grid->axis[a].width[i - grid->block.first[a]]);
    return widest;
}

typedef struct {
    FILE *report, *warnings;
    double speed, length, width;
} Summary;

static void describe_flow(Model *model, const Summary *summary)
{
    Flow *flow = model->flow;
    const double viscosity = flow->viscosity / flow->density;
    if (summary->speed > 0 && viscosity > 0)
        say(summary->report, "Reynolds number %.4g, and %.3g on the widest cell\n",
            summary->speed * summary->length / viscosity,
            summary->speed * summary->width / viscosity);
    double mismatch = enclosures_mismatch(&flow->boundary.enclosures);
    if (mismatch > 0.005 && mismatch < 0.5)
        say(summary->warnings,
            "warning: the given inflow and outflow differ, and each is changed by %.2g%% to "
            "match\n",
            100 * mismatch);
    const TimeSpec *time = &model->setting.spec->time;
    if (time->steady)
        return;
    const Case *spec = model->setting.spec;
    if (spec->flow.sound_speed > 0)
        say(summary->report, "Mach number %.3g; sound crosses the domain in %.4g\n",
            summary->speed / spec->flow.sound_speed,
            grid_longest_extent(&model->setting.cells) / spec->flow.sound_speed);
    const double stable = flow_stable_step(&model->transient.stepper);
    const bool asked = flow_implicit_is_asked(spec), reserve = flow_implicit_is_reserve(spec);
    if (asked || (reserve && time->step > stable))
        say(summary->report, "each step of the flow is iterated to the tolerance\n");
    if (time->step > stable && !reserve)
        say(summary->warnings, "warning: time.step %g is above the flow's stability limit, %.3g\n",
            time->step, stable);
    if (flow_implicit_is_paced(spec) && !asked)
        say(summary->warnings, "warning: time.cfl %g is above the flow's stability limit, %.3g\n",
            time->cfl, convection_stable_courant(model->setting.spec->flow.convection));
}

static double mean_diffusivity(Scalar *scalar)
{
    const Equation *equation = &scalar->equation;
    double capacity = equation->capacity_at ? vector_mean(equation->grid, equation->capacity_at)
                                            : equation->capacity;
    return diffusivity_mean(&scalar->diffusivity) / capacity;
}

static void describe_scalar(Model *model, Scalar *scalar, const Summary *summary)
{
    const char *name = scalar->spec->name;
    const double diffusivity = mean_diffusivity(scalar), length = summary->length;
    const TimeSpec *time = &model->setting.spec->time;
    if (!(diffusivity > 0) || scalar->spec->steady)
        return;
    if (scalar->drift) {
        const double speed = velocity_peak(&scalar->drift->own.velocity);
        say(summary->report, "%s: Peclet number of the drift %.4g, and %.3g on the widest cell\n",
            name, speed * length / diffusivity, speed * summary->width / diffusivity);
    }
    if (!time->steady)
        say(summary->report, "%s: Fourier number %.4g over the run\n", name,
            diffusivity * time->end / (length * length));
    const double cell_peclet = summary->speed * summary->width / diffusivity;
    if (summary->speed > 0)
        say(summary->report, "%s: Peclet number %.4g, and %.3g on the widest cell\n", name,
            summary->speed * length / diffusivity, cell_peclet);
    if (!model->flow || !(model->flow->viscosity > 0))
        return;
    const double viscosity = model->flow->viscosity / model->flow->density;
    say(summary->report, "%s: %s number %.4g\n", name,
        scalar->spec->is_heat ? "Prandtl" : "Schmidt", viscosity / diffusivity);
    if (scalar->spec->is_heat && model->setting.spec->flow.buoyant) {
        flow_update_forces(model->flow, 0);
        double spread = flow_accelerations(model->flow).spread;
        say(summary->report, "%s: Rayleigh number %.4g\n", name,
            spread * length * length * length / (viscosity * diffusivity));
    }
}

static void describe_explicit_limit(Model *model, const Summary *summary)
{
    const TimeSpec *time = &model->setting.spec->time;
    const double source_rate = scalars_source_rate(&model->scalars, model->setting.fields.time);
    const double stable = 1 / (scalars_transport_rates(&model->scalars).stable + source_rate / 2);
    if (isfinite(stable))
        say(summary->report, "longest stable explicit step %.4g\n", stable);
    const double limit = stable / step_explicit_share(time);
    if (time->step > limit * (1 + 1e-9))
        say(summary->warnings,
            "warning: time.step %g is above this scheme's stability limit, %.3g\n", time->step,
            limit);
}

static void describe_turbulence(const Model *model, const Summary *summary)
{
    const Case *spec = model->setting.spec;
    const Formula *molecular = spec->materials[spec->flow.fluid].viscosity;
    if (summary->speed > 0 && formula_is_constant(molecular) && molecular->value > 0)
        say(summary->report, "molecular Reynolds number %.4g\n",
            summary->speed * summary->length * model->flow->density / molecular->value);
    say(summary->report, "with the mean eddy viscosity at the start:\n");
}

void model_describe(Model *model, FILE *report, FILE *warnings)
{
    const Grid *cells = &model->setting.cells;
    const Summary summary = {report, warnings, model->velocity ? velocity_peak(model->velocity) : 0,
                             grid_shortest_extent(cells), widest_cell(cells)};
    geometry_warn(model->setting.geometry, warnings);
    if (summary.speed > 0)
        say(report, "length %.4g, speed %.4g\n", summary.length, summary.speed);
    if (model->flow && model->setting.wall_friction)
        describe_turbulence(model, &summary);
    if (model->flow)
        describe_flow(model, &summary);
    for (int n = 0; n < model->scalars.count; n++)
        describe_scalar(model, &model->scalars.fields[n], &summary);
    if (!model->setting.spec->time.steady && model->scalars.count > 0)
        describe_explicit_limit(model, &summary);
    statistics_describe(model->setting.spec, report, warnings);
}

void model_qualify(const Model *model, FILE *warnings)
{
    plugs_warn(model->flow ? model->flow->rheology : NULL, warnings);
}
