#include "case/added_sources.h"
#include "case/sections.h"

#include <stdlib.h>

enum { CASE_MAX_BYTES = 1 << 20 };

Words section_names = {"title",    "parameters", "tables",   "grid",    "materials",  "regions",
                       "contacts", "flow",       "heat",     "scalars", "boundaries", "time",
                       "solver",   "monitors",   "profiles", "output",  "stop",       "checkpoint",
                       "expect",   "statistics", NULL};

static void read_top_level(Reader *reader)
{
    if (reader->root->kind != NODE_MAP) {
        refuse(reader, reader->root, "%s; a case has sections such as 'grid:', 'heat:' and 'time:'",
               reader->root->kind == NODE_EMPTY ? "the file is empty" : "this is not a case file");
        return;
    }
    read_keys(reader, reader->root, (Keys){.known = section_names});
    const Node *title = node_find(reader->root, "title");
    reader->spec->title = title && title->kind != NODE_EMPTY ? read_text(reader, title, "") : "";
}

static void read_sections(Reader *reader)
{
    static void (*const steps[])(Reader *) = {
        read_top_level,     outline_grid,       outline_time,        outline_flow,
        outline_turbulence, declare_built_ins,  declare_transported, declare_turbulence,
        read_definitions,   declare_statistics, read_grid,           read_time,
        read_solver,        read_materials,     read_regions,        read_contacts,
        read_flow,          read_turbulence,    read_transported,    read_turbulent_fields,
        read_added_sources, read_boundaries,    read_beds,           read_statistics,
        read_output,        read_profiles,      read_checkpoint,     read_monitors,
        read_stop,          read_expectations,
    };
    for (size_t n = 0; n < sizeof steps / sizeof *steps && reading(reader); n++)
        steps[n](reader);
}

static void read_case(Reader *reader, const char *const *overrides, int override_count)
{
    Case *spec = reader->spec;
    const char *text = read_shared_file(reader, spec->path, CASE_MAX_BYTES, (Origin){0});
    if (text)
        reader->root = tree_parse(text, spec->path, true, reader->arena, reader->error);
    for (int n = 0; n < override_count && reading(reader) && reader->root->kind == NODE_MAP; n++)
        apply_override(reader, overrides[n]);
    read_sections(reader);
    if (reading(reader) && !(spec->text = tree_write(reader->root, reader->arena)))
        reader->arena->exhausted = true;
    note_added_sources(reader);
}

Case *case_load(const Team *team, const char *path, const char *const *overrides,
                int override_count, Error *error)
{
    return case_load_with_sources(team, path, overrides, override_count, NULL, error);
}

Case *case_load_with_sources(const Team *team, const char *path, const char *const *overrides,
                             int override_count, const AddedSource *sources, Error *error)
{
    Case spec = {0}, *loaded = arena_allocate(&spec.arena, 1, sizeof spec);
    spec.path = arena_format(&spec.arena, "%s", path);
    Reader reader = {
        .spec = &spec, .arena = &spec.arena, .error = error, .team = team, .added = sources};
    read_case(&reader, overrides, override_count);
    if (!reader_agree(&reader) || !loaded) {
        arena_free(&spec.arena);
        return NULL;
    }
    *loaded = spec;
    return loaded;
}

void case_free(Case *spec)
{
    if (spec)
        arena_free(&spec->arena);
}

const char *case_changes(const Case *spec, const char *earlier_text, Arena *arena)
{
    Error error = {0};
    const Node *before = tree_parse(earlier_text, "", false, arena, &error);
    const Node *after = tree_parse(spec->text, "", false, arena, &error);
    const char *changes = before && after ? tree_changes(before, after, arena) : NULL;
    return changes ? changes : "the earlier case could not be compared with this one\n";
}

static bool reads_field(const Case *spec, const Formula *formula, bool (*test)(const Case *, int))
{
    for (int v = 0; formula && v < formula->variable_count; v++) {
        const Variable *variable = &formula->variables[v];
        if (variable->kind == VARIABLE_FIELD && variable->index >= FIELD_TRANSPORTED &&
            variable->index < FIELD_STATISTIC && test(spec, variable->index - FIELD_TRANSPORTED))
            return true;
    }
    return false;
}

static bool is_dissolved(const Case *spec, int number)
{
    const TransportedSpec *field = &spec->transported[number];
    return spec->flow.kind == FLOW_SOLVED && !field->is_heat && !field->steady;
}

bool field_keeps_to_fluid(const Case *spec, int number)
{
    const TransportedSpec *field = &spec->transported[number];
    return is_dissolved(spec, number) ||
           (!field->is_heat && (reads_field(spec, field->diffusivity, is_dissolved) ||
                                reads_field(spec, field->source, is_dissolved)));
}

static bool reads_fluid(const Case *spec, const Formula *formula)
{
    for (int v = 0; formula && spec->flow.kind == FLOW_SOLVED && v < formula->variable_count; v++) {
        const Variable variable = formula->variables[v];
        if (variable.kind == VARIABLE_FIELD &&
            (variable.index == FIELD_P || variable.index == FIELD_VISCOSITY ||
             variable.index == FIELD_EDDY_VISCOSITY || variable.index == FIELD_SHEAR_RATE))
            return true;
    }
    return reads_field(spec, formula, field_keeps_to_fluid);
}

bool moment_keeps_to_fluid(const Case *spec, const MomentSpec *moment)
{
    return reads_fluid(spec, moment->factors[0]) || reads_fluid(spec, moment->factors[1]);
}

bool formula_keeps_to_fluid(const Case *spec, const Formula *formula)
{
    for (int v = 0; formula && v < formula->variable_count; v++) {
        const Variable variable = formula->variables[v];
        if (variable.kind == VARIABLE_FIELD && variable.index >= FIELD_STATISTIC &&
            moment_keeps_to_fluid(spec,
                                  &spec->statistics.moments[variable.index - FIELD_STATISTIC]))
            return true;
    }
    return reads_fluid(spec, formula);
}

bool monitor_is_on_surface(const Case *spec, const MonitorSpec *monitor)
{
    const Locus *locus = &monitor->locus;
    if (locus->region == NO_REGION || spec->regions.regions[locus->region].material == NAMES_ONLY)
        return false;
    return monitor->kind == MONITOR_FLUX ||
           (region_is_body(spec, locus->region) &&
            (locus_is_on_hole(spec, locus) || locus->boundary != NO_BOUNDARY ||
             monitor_is_load(monitor) || formula_uses(monitor->formula, VARIABLE_WALL) ||
             formula_keeps_to_fluid(spec, monitor->formula)));
}

double case_landing_interval(const Case *spec)
{
    double interval = spec->time.end;
    for (int n = 0; n < spec->output.series_count; n++)
        if (spec->output.series[n].every > 0 && spec->output.series[n].every < interval)
            interval = spec->output.series[n].every;
    return interval;
}

bool case_has_fluid(const Case *spec, int material)
{
    bool used = material == 0;
    for (int r = 0; r < spec->regions.region_count; r++)
        used |= spec->regions.regions[r].material == material;
    return used && spec->materials[material].viscosity;
}

bool case_has_several_densities(const Case *spec)
{
    bool several = false;
    for (int m = 0; spec->flow.kind == FLOW_SOLVED && m < spec->material_count; m++)
        several |= case_has_fluid(spec, m) && spec->materials[m].density->value !=
                                                  spec->materials[spec->flow.fluid].density->value;
    return several;
}
