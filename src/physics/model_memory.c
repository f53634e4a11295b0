/* How much memory a case will take, before any is allocated. */
#include "base/numbers.h"
#include "physics/flow/fft_outlook.h"
#include "physics/flow/narrows.h"
#include "physics/flow/resistance.h"
#include "physics/model_parts.h"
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
