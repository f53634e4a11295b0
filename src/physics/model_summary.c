/* What can be said of a model before it runs: its characteristic numbers, and advice. */
#include "base/numbers.h"
#include "base/say.h"
#include "physics/advice/advice.h"
#include "physics/materials/plugs.h"
#include "physics/model_parts.h"
#include "physics/stepping/flow_pace.h"

static double widest_cell(const Grid *grid)
{
    double widest = 0;
    for (int a = 0; a < grid->block.dimensions; a++)
        for (int64_t i = 0; grid->block.cells[a] > 1 && i < grid->block.cells[a]; i++)
            widest = greater(widest, grid->axis[a].width[i - grid->block.first[a]]);
    return widest;
}

typedef struct {
    FILE *report;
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
}

static void describe_scalar(Model *model, Scalar *scalar, const Summary *summary)
{
    const char *name = scalar->spec->name;
    const double diffusivity = scalar_fluid_diffusivity(scalar), length = summary->length;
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
            scalar_mean_diffusivity(scalar) * time->end / (length * length));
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
    const double source_rate = scalars_source_rate(&model->scalars, model->setting.fields.time);
    const double stable = 1 / (scalars_transport_rates(&model->scalars).stable + source_rate / 2);
    if (isfinite(stable))
        say(summary->report, "longest stable explicit step %.4g\n", stable);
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

void model_describe(Model *model, FILE *report)
{
    const Grid *cells = &model->setting.cells;
    const Summary summary = {report, model->velocity ? velocity_peak(model->velocity) : 0,
                             grid_shortest_extent(cells), widest_cell(cells)};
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
    statistics_describe(model->setting.spec, report, NULL);
}

void model_advise(Model *model, FILE *warnings)
{
    const Case *spec = model->setting.spec;
    if (spec->overrun)
        warn_at(warnings, spec->overrun_origin, "this is undefined by the end, at t = %.9g: %s",
                spec->time.end, spec->overrun);
    advise(&model->scalars, model->flow, &model->transient.stepper, warnings);
    statistics_describe(spec, NULL, warnings);
}

void model_qualify(const Model *model, FILE *warnings)
{
    plugs_warn(model->flow ? model->flow->rheology : NULL, warnings);
}
