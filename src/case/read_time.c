/* How a case is advanced: time, solver and checkpoint. */
#include "case/sections.h"

static const int64_t max_steps = 1000000000000;
static const double max_refinement = 1e6;

static bool has_drift(const Reader *reader)
{
    const Node *scalars = node_find(reader->root, "scalars");
    FOR_CHILDREN (entry, scalars)
        if (entry->kind == NODE_MAP && node_find_any_case(entry, "drift"))
            return true;
    return false;
}

void outline_time(Reader *reader)
{
    Node *node = node_find(reader->root, "time");
    const char *cure = "write 'time: steady' or 'time: {end: 10}'";
    if (!node) {
        refuse(reader, reader->root, "'time' is missing; %s", cure);
        return;
    }
    reader->spec->time.origin = origin_of(reader, node);
    reader->spec->time.refinement = 1;
    reader->spec->time.steady = is_keyword(node, "steady");
    if (!reader->spec->time.steady &&
        (node->kind != NODE_MAP || node_find_any_case(node, "steady")))
        refuse(reader, node, "expected 'steady' or an end time; %s", cure);
}

static void read_scheme(Reader *reader, const Node *node, TimeSpec *time)
{
    Node *scheme = node_find(node, "scheme");
    time->scheme = read_keyword(reader, scheme,
                                (Keys){.known = WORDS("auto", "explicit", "implicit", "weighted")},
                                SCHEME_AUTO);
    if (time->scheme != SCHEME_WEIGHTED) {
        forbid(reader, node, WORDS("weight"),
               "belongs to the weighted scheme; add 'scheme: weighted', or remove it");
        return;
    }
    const Node *weight = require(reader, node, "weight", "0.5");
    time->weight = read_number(reader, weight, 0);
    if (time->weight < 0 || time->weight > 1)
        refuse(reader, weight, "the value is %.9g; give 0 (forward Euler) to 1 (backward Euler)",
               time->weight);
}

static void read_refinement(Reader *reader, const Node *node, TimeSpec *time)
{
    const Node *refinement = node_find(node, "refinement");
    if (time->step > 0)
        forbid(reader, node, WORDS("refinement"),
               "belongs to the automatic step; shorten 'step' instead, or remove that");
    time->refinement = read_number(reader, refinement, 1);
    if (time->refinement < 1 || time->refinement > max_refinement)
        refuse(reader, refinement, "the value is %.9g; give 1 to %g", time->refinement,
               max_refinement);
}

void read_time(Reader *reader)
{
    Node *node = node_find(reader->root, "time");
    TimeSpec *time = &reader->spec->time;
    if (time->steady ||
        !read_keys(reader, node,
                   (Keys){.known = WORDS("end", "step", "cfl", "refinement", "scheme", "weight")}))
        return;
    time->end = read_positive(reader, require(reader, node, "end", "10"), 1);
    one_of(reader, node, WORDS("step", "cfl"));
    if (!has_flow(reader) && !has_drift(reader))
        forbid(reader, node, WORDS("cfl"), "needs a flow; give a 'step' instead, or neither");
    const Node *step = node_find(node, "step");
    time->step = read_positive(reader, step, 0);
    time->cfl = read_positive(reader, node_find(node, "cfl"), 0);
    if (time->step > 0 && time->end / time->step > (double)max_steps)
        refuse(reader, step,
               "the run would take %.3g steps, above the limit of %g; use a longer step",
               time->end / time->step, (double)max_steps);
    read_refinement(reader, node, time);
    read_scheme(reader, node, time);
}

static Coupling read_coupling(Reader *reader, Node *node)
{
    Coupling coupling = read_keyword(
        reader, node, (Keys){.known = WORDS("auto", "simple", "simplec", "projection")},
        COUPLING_AUTO);
    bool steady = reader->spec->time.steady;
    if (coupling == COUPLING_AUTO)
        return coupling;
    if (!solves_flow(reader))
        refuse(reader, node, "there is no solved flow to couple; remove the key");
    else if (steady && coupling == COUPLING_PROJECTION)
        refuse(reader, node,
               "projection advances in time; for a steady run use auto, simple or simplec");
    else if (reader->spec->time.scheme == SCHEME_EXPLICIT && coupling != COUPLING_PROJECTION)
        refuse(reader, node,
               "'%s' solves implicit steps, but the scheme is explicit; remove one or the other",
               node->text);
    return coupling;
}

static LinearMethod read_linear_method(Reader *reader, Node *node)
{
    const char *names[LINEAR_METHODS + 1] = {0};
    for (LinearMethod method = 0; method < LINEAR_METHODS; method++)
        names[method] = linear_method_name(method);
    const LinearMethod method = read_keyword(reader, node, (Keys){.known = names}, LINEAR_AUTO);
    if (node)
        reader->spec->solver.linear_origin = origin_of(reader, node);
    return method;
}

void read_solver(Reader *reader)
{
    Node *node = node_find(reader->root, "solver");
    if (node &&
        !read_keys(reader, node,
                   (Keys){.known = WORDS("tolerance", "max_iterations", "linear", "coupling")}))
        return;
    SolverSpec *solver = &reader->spec->solver;
    const Node *tolerance = node_find(node, "tolerance");
    solver->tolerance = read_positive(reader, tolerance, 1e-8);
    if (solver->tolerance >= 1)
        refuse(
            reader, tolerance,
            "the value is %.9g, but it bounds a relative residual; give less than 1, such as 1e-8",
            solver->tolerance);
    solver->max_iterations =
        read_count(reader, node_find(node, "max_iterations"), 1, max_steps, 20000);
    solver->linear = read_linear_method(reader, node_find(node, "linear"));
    reader->spec->grid.pipelined = linear_preconditioner(solver->linear) != LINEAR_MULTIGRID;
    solver->coupling = read_coupling(reader, node_find(node, "coupling"));
}

void read_checkpoint(Reader *reader)
{
    Node *node = node_find(reader->root, "checkpoint");
    CheckpointSpec *checkpoint = &reader->spec->checkpoint;
    checkpoint->enabled = !is_keyword(node, "none");
    if (!checkpoint->enabled ||
        !read_keys(reader, node, (Keys){.known = WORDS("wall_minutes", "steps")}))
        return;
    checkpoint->wall_minutes = read_positive(reader, node_find(node, "wall_minutes"), 0);
    checkpoint->steps = read_count(reader, node_find(node, "steps"), 1, max_steps, 0);
}
