#include "case/names.h"

#include "base/hash.h"
#include "base/text.h"
#include "case/sections.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static size_t bin_of(const char *text)
{
    return hash_bytes(HASH_START, text, strlen(text)) % NAME_BINS;
}

static Name *add_name(Reader *reader, Name name)
{
    Name *added = arena_allocate(reader->arena, 1, sizeof *added);
    if (added) {
        *added = name;
        added->older = reader->names;
        reader->names = added;
        Name **bin = &reader->names_by_hash[bin_of(name.text)];
        added->next_in_bin = *bin;
        *bin = added;
    }
    return added;
}

/* A built-in that the case has is reserved if `role` is given. */
static void add_built_in(Reader *reader, const char *text, Variable variable, unsigned needs,
                         const char *absence, const char *role)
{
    add_name(reader, (Name){.text = text,
                            .symbol = {.kind = SYMBOL_VARIABLE, .variable = variable},
                            .needs = needs,
                            .absence = absence,
                            .reserved = absence ? NULL : role});
}

static Variable field(int id)
{
    return (Variable){VARIABLE_FIELD, id, NO_DERIVATIVE};
}

static void declare_wall_stress(Reader *reader, const char *unsolved)
{
    static Words names = {"wall_stress_x", "wall_stress_y", "wall_stress_z", "wall_stress"};
    for (int n = 0; n <= WALL_MAGNITUDE; n++) {
        const bool exists = unsolved || n == WALL_MAGNITUDE || n < velocity_components(reader);
        add_built_in(reader, names[n], (Variable){VARIABLE_WALL, n, NO_DERIVATIVE}, OF_WALL,
                     exists ? unsolved : "needs an axis that this grid lacks; add it under grid",
                     NULL);
    }
}

void declare_built_ins(Reader *reader)
{
    const char *solved = "a solved field";
    const char *no_flow = has_flow(reader) ? NULL : "needs a flow; add a flow section";
    const char *unsolved = solves_flow(reader) ? NULL : "needs a solved flow; remove it";
    const char *not_2d = dimensions(reader) == 2 ? no_flow : "exists only in 2D; remove it";

    add_built_in(reader, "stream_function", field(FIELD_STREAM_FUNCTION), OF_DIAGNOSTICS, not_2d,
                 NULL);
    add_built_in(reader, "shear_rate", field(FIELD_SHEAR_RATE), OF_DIAGNOSTICS, no_flow, NULL);
    add_built_in(reader, "viscosity", field(FIELD_VISCOSITY), OF_DIAGNOSTICS, unsolved, NULL);
    add_built_in(reader, "eddy_viscosity", field(FIELD_EDDY_VISCOSITY), OF_DIAGNOSTICS,
                 is_turbulent(reader) ? NULL : "needs 'turbulence' in the flow; add it", solved);
    add_built_in(reader, "bed_height", field(FIELD_BED_HEIGHT), OF_DIAGNOSTICS,
                 has_bed(reader) ? NULL : "needs a region with 'bed'; add one", solved);
    add_built_in(reader, "enthalpy", field(FIELD_ENTHALPY), OF_DIAGNOSTICS,
                 solves_heat(reader) ? NULL : "needs a heat section; add one", NULL);
    add_built_in(reader, "liquid_fraction", field(FIELD_LIQUID_FRACTION), OF_FIELDS,
                 has_melting(reader) ? NULL : "needs heat and a material with 'melting'; add them",
                 NULL);
    add_built_in(reader, "p", field(FIELD_P), OF_DIAGNOSTICS, unsolved, solved);
    add_built_in(reader, "T", field(FIELD_TRANSPORTED), OF_FIELDS,
                 solves_heat(reader) ? NULL : "is not solved; add a heat section", solved);
    add_built_in(reader, "t", (Variable){VARIABLE_TIME, 0, NO_DERIVATIVE}, OF_TIME,
                 reader->spec->time.steady ? "has no meaning in a steady run; give time an end"
                                           : NULL,
                 "the time");
    declare_wall_stress(reader, unsolved);
    for (int a = AXES - 1; a >= 0; a--) {
        const char *no_axis =
            a < dimensions(reader) ? NULL : "needs an axis that this grid lacks; add it under grid";
        add_built_in(reader, velocity_names[a], field(FIELD_U + a), OF_FIELDS,
                     no_flow || a < velocity_components(reader) ? no_flow : no_axis,
                     solves_flow(reader) ? solved : NULL);
        add_built_in(reader, axis_names[a], (Variable){VARIABLE_COORDINATE, a, NO_DERIVATIVE},
                     OF_SPACE, no_axis, "a coordinate");
    }
}

void declare_solved_field(Reader *reader, const char *text)
{
    add_built_in(reader, text, field(FIELD_TRANSPORTED + reader->spec->transported_count++),
                 OF_FIELDS, NULL, "a solved field");
    const Name *scalar = find_name(reader, text, NAME_SCALAR);
    if (scalar)
        refuse_key(reader, scalar->node,
                   "the name '%s' clashes with a solved field; choose another", text);
}

Name *find_name(const Reader *reader, const char *text, NameKind kind)
{
    for (Name *name = reader->names_by_hash[bin_of(text)]; name; name = name->next_in_bin)
        if (name->kind == kind && strcmp(name->text, text) == 0)
            return name;
    return NULL;
}

static const Name *find_variable(const Reader *reader, const char *text)
{
    const Name *name = find_name(reader, text, NAME_SCALAR);
    name = name ? name : find_name(reader, text, NAME_STATISTIC);
    return name ? name : find_name(reader, text, NAME_BUILT_IN);
}

static const Name *find_any_field(const Reader *reader, const char *text)
{
    const Name *name = find_variable(reader, text);
    return name && name->symbol.variable.kind == VARIABLE_FIELD ? name : NULL;
}

const Name *find_field(const Reader *reader, const char *text)
{
    const Name *name = find_any_field(reader, text);
    return name && !name->absence ? name : NULL;
}

bool check_not_reserved(Reader *reader, const Node *entry)
{
    for (const Name *name = reader->names_by_hash[bin_of(entry->key)]; name;
         name = name->next_in_bin)
        if (name->reserved && strcmp(name->text, entry->key) == 0)
            return refuse_key(reader, entry,
                              "the name '%s' clashes with %s; choose another, such as %s_0",
                              entry->key, name->reserved, entry->key);
    return true;
}

Name *declare_name(Reader *reader, Node *entry, NameKind kind)
{
    const char *text = entry->key;
    if (!check_label(reader, entry) || !check_not_reserved(reader, entry))
        return NULL;
    /* A monitor with any other name is reported, though no formula can mention it. */
    if (kind != NAME_MONITOR && text[text_name_length(text)] != '\0')
        refuse_key(reader, entry,
                   "a formula could not use this name; start it with a letter, and "
                   "use only letters, digits and '_'");
    if (kind == NAME_TABLE && find_name(reader, text, NAME_PARAMETER))
        refuse_key(reader, entry, "the name '%s' clashes with a parameter; choose another", text);
    if (!reading(reader))
        return NULL;
    return add_name(reader, (Name){.text = text, .kind = kind, .node = entry});
}

typedef struct {
    Reader *reader;
    unsigned of;
    char refusal[400];
} Lookup;

static Symbol refusal(const char *text)
{
    return (Symbol){.kind = SYMBOL_REFUSED, .refusal = text};
}

static bool permits(const Lookup *lookup, const Name *name)
{
    return (name->needs & ~lookup->of) == 0;
}

static Symbol refuse_dependence(Lookup *lookup, const Name *name)
{
    unsigned of = lookup->of;
    if (name->needs == OF_DIAGNOSTICS && (of & OF_FIELDS))
        return refusal("in this key is not available in this version; it may be used in sources, "
                       "forces, drifts, diffusivities, viscosities and results");
    if (name->needs == OF_STATISTICS && of != OF_NOTHING)
        return refusal("is a statistic, which cannot be used here; only monitors of fields, such "
                       "as {mean: NAME}, and derived fields read one");
    if (name->needs == OF_WALL && of != OF_NOTHING)
        return refusal(
            "exists only in a monitor on a surface, such as {max: wall_stress, over: y_min}");
    if (of == OF_NOTHING)
        return refusal("cannot be used here, where the value must be constant; use numbers and "
                       "parameters");
    static Words coordinates = {"x, ", "x, y, ", "x, y, z, "};
    snprintf(lookup->refusal, sizeof lookup->refusal,
             "cannot be used here; this formula may use %s%s%s%sparameters and tables",
             of & OF_SPACE ? coordinates[dimensions(lookup->reader) - 1] : "",
             of & OF_TIME && !lookup->reader->spec->time.steady ? "t, " : "",
             of & OF_FIELDS ? "fields, " : "", of & OF_MONITORS ? "earlier monitors, " : "");
    return refusal(lookup->refusal);
}

static Symbol symbol_of(Lookup *lookup, const Name *name)
{
    if (name->needs == OF_TIME && (lookup->of & OF_START))
        return (Symbol){.kind = SYMBOL_CONSTANT, .value = 0};
    if (name->absence && !(lookup->of & OF_ABSENT))
        return lookup->of == OF_NOTHING ? (Symbol){0} : refusal(name->absence);
    return permits(lookup, name) ? name->symbol : refuse_dependence(lookup, name);
}

/* Names such as dT_dx. */
static Symbol find_derivative(Lookup *lookup, const char *text)
{
    int length = (int)strlen(text) - 4;
    if (length < 1 || text[0] != 'd' || strncmp(text + length + 1, "_d", 2) != 0)
        return (Symbol){0};
    char of[NAME_MAX_LENGTH + 1];
    snprintf(of, sizeof of, "%.*s", length, text + 1);
    const Name *name = find_any_field(lookup->reader, of);
    int axis = text[length + 3] - 'x';
    if (!name || axis < 0 || axis >= AXES)
        return (Symbol){0};
    Symbol symbol = symbol_of(lookup, name);
    if (symbol.kind != SYMBOL_VARIABLE)
        return symbol;
    if (axis >= dimensions(lookup->reader))
        return symbol_of(lookup, find_name(lookup->reader, axis_names[axis], NAME_BUILT_IN));
    symbol.variable.derivative = axis;
    return symbol;
}

static Symbol find_definition(Lookup *lookup, const char *text)
{
    Name *name = find_name(lookup->reader, text, NAME_PARAMETER);
    if (name)
        return name->symbol.kind == SYMBOL_CONSTANT
                   ? name->symbol
                   : refusal("is not defined yet; a parameter may use only those above it");
    if ((name = find_name(lookup->reader, text, NAME_TABLE))) {
        read_table(lookup->reader, name);
        return name->symbol.table ? name->symbol
                                  : refusal("is a table, which the points of a table cannot use; "
                                            "define a parameter for the value");
    }
    return (Symbol){0};
}

/* A monitor may share its name with a parameter or a function, as long as no use is ambiguous. */
static Symbol find_symbol(void *owner, const char *text, bool called)
{
    Lookup *lookup = owner;
    const Reader *reader = lookup->reader;
    const Name *monitor = called ? NULL : find_name(reader, text, NAME_MONITOR);
    Symbol symbol = find_definition(lookup, text);
    if (monitor && permits(lookup, monitor) && monitor->symbol.kind == SYMBOL_VARIABLE)
        return symbol.kind == SYMBOL_CONSTANT
                   ? refusal("is both a parameter and a monitor; rename one of them")
                   : monitor->symbol;
    if (symbol.kind != SYMBOL_UNKNOWN)
        return symbol;

    const Name *name = find_variable(reader, text);
    symbol = name ? symbol_of(lookup, name) : find_derivative(lookup, text);
    if (symbol.kind != SYMBOL_UNKNOWN || !monitor || strcmp(text, "pi") == 0 ||
        strcmp(text, "e") == 0)
        return symbol;
    return permits(lookup, monitor)
               ? refusal("is not defined yet; a monitor may use only those above it")
               : refuse_dependence(lookup, monitor);
}

static void offer_names(void *owner, Spelling *spelling)
{
    const Lookup *lookup = owner;
    for (const Name *name = lookup->reader->names; name; name = name->older)
        if (!name->absence && permits(lookup, name))
            spelling_offer(spelling, name->text);
}

const Formula *compile_formula(Reader *reader, const char *text, Origin origin, unsigned of)
{
    Lookup lookup = {.reader = reader, .of = of};
    Scope scope = {&lookup, find_symbol, offer_names, of & OF_NOISE};
    return formula_compile(text, origin, &scope, reader->arena, reader->error);
}

/* The other variables are not known yet, and no table is overrun by an argument that is NaN. */
static void note_overrun(Reader *reader, const Formula *formula)
{
    Case *spec = reader->spec;
    if (spec->table_count == 0 || spec->overrun || !formula_uses(formula, VARIABLE_TIME))
        return;
    double inputs[FORMULA_MAX_VARIABLES];
    for (int v = 0; v < formula->variable_count; v++)
        inputs[v] = formula->variables[v].kind == VARIABLE_TIME ? spec->time.end : NAN;
    char text[512];
    if (formula_fault(formula, inputs, text, sizeof text)) {
        spec->overrun = arena_format(reader->arena, "%s", text);
        spec->overrun_origin = formula->origin;
    }
}

const Formula *read_formula(Reader *reader, const Node *node, unsigned of)
{
    const char *text = read_text(reader, node, NULL);
    const Formula *formula =
        text ? compile_formula(reader, text, origin_of(reader, node), of) : NULL;
    if (of & OF_TIME)
        note_overrun(reader, formula);
    return formula;
}

const Formula *compose_formula(Reader *reader, Origin origin, const char *format, ...)
{
    char text[FORMULA_MAX_LENGTH + 2]; /* one that is cut short is then refused as too long */
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    const char *kept = arena_format(reader->arena, "%s", text);
    return kept ? compile_formula(reader, kept, origin, OF_RESULTS) : NULL;
}
