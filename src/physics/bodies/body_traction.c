#include "physics/bodies/body_traction.h"

#include "base/numbers.h"
#include "physics/bodies/body_walls.h"
#include "transport/quadric_fit.h"

#include <math.h>

/* The weight of a cell whose node is in the body, and holds only a continuation. */
static const double BURIED_WEIGHT = 1e-7;

typedef struct {
    double value, slope[AXES];
} WallReading;

static WallReading read_at_wall(const Bodies *bodies, const double *values, const int node[AXES],
                                const double point[AXES])
{
    const CutGrid *cut = &bodies->pressure.field.cut;
    const Axis *axis = cut->grid->axis;
    int centre[AXES], cell[AXES];
    double width[AXES], offset[AXES];
    for (int a = 0; a < AXES; a++) {
        centre[a] = node[a] - !cut_has_node(cut, a, node[a]);
        width[a] = axis[a].width[centre[a]];
    }
    QuadricFit fit = {.dimensions = cut->grid->block.dimensions};
    const Box box = cut_box_round(cut, centre, GHOSTS);
    for (size_t n = 0; n < box_size(box); n++) {
        box_cell(box, n, cell);
        const ptrdiff_t at = cut_index(cut, cell);
        if (cut->open[at] == 0)
            continue;
        for (int a = 0; a < AXES; a++)
            offset[a] = a < fit.dimensions ? (axis[a].node[cell[a]] - point[a]) / width[a] : 0;
        const double weight = cut->open[at] > 0.5 ? 1 : BURIED_WEIGHT;
        quadric_fit_add(&fit, offset, weight / (1 + inner_product(offset, offset)), values[at]);
    }
    WallReading reading;
    reading.value = quadric_fit_solve(&fit, reading.slope);
    for (int a = 0; a < AXES; a++)
        reading.slope[a] /= width[a];
    return reading;
}

typedef struct {
    Bodies *bodies;
    double time;
    const double *steeper; /* NULL for an update */
    const BoundarySpec *entry;
    int component; /* of the stress */
    const double *fields[FORMULA_MAX_VARIABLES];
    double strength;
} Visit;

static void gather_inputs(const Visit *job, const CutNode *node, const WallLink *link,
                          double *inputs)
{
    const Formula *formula = job->entry->motion.vector[job->component];
    WallReading reading = {0};
    int read = -1;
    for (int v = 0; v < formula->variable_count; v++) {
        const Variable variable = formula->variables[v];
        if (variable.kind != VARIABLE_FIELD) {
            inputs[v] = variable.kind == VARIABLE_TIME ? job->time : link->point[variable.index];
            continue;
        }
        if (variable.index != read)
            reading = read_at_wall(job->bodies, job->fields[v], node->node, link->point);
        read = variable.index;
        inputs[v] = variable.derivative == NO_DERIVATIVE ? reading.value
                                                         : reading.slope[variable.derivative];
    }
}

static double evaluate(const Formula *formula, const double *inputs)
{
    const double *rows[FORMULA_MAX_VARIABLES];
    double value;
    for (int v = 0; v < formula->variable_count; v++)
        rows[v] = &inputs[v];
    formula_evaluate(formula, 1, rows, &value);
    return value;
}

static void visit_link(Visit *job, const CutNode *node, const WallLink *link, WallLaw *law)
{
    const Formula *formula = job->entry->motion.vector[job->component];
    double inputs[FORMULA_MAX_VARIABLES];
    gather_inputs(job, node, link, inputs);
    const double stress = evaluate(formula, inputs);
    if (!isfinite(stress) && !failed(&job->bodies->motion.fault))
        fail_at(&job->bodies->motion.fault, formula->origin,
                "`%s` is not a finite number at x = %g, y = %g, z = %g, t = %g; mend it, or limit "
                "the entry with `where`",
                formula->text, link->point[0], link->point[1], link->point[2], job->time);
    if (!job->steeper) {
        law->felt[job->component] = stress;
        return;
    }
    for (int v = 0; v < formula->variable_count; v++) {
        const Variable variable = formula->variables[v];
        if (variable.kind == VARIABLE_FIELD && variable.derivative != NO_DERIVATIVE)
            inputs[v] += job->steeper[variable.index];
    }
    job->strength =
        fmax(job->strength, fmax(fabs(stress), fabs(evaluate(formula, inputs) - stress)));
}

static void visit_formula(Visit *job)
{
    const Formula *formula = job->entry->motion.vector[job->component];
    Fields *fields = &job->bodies->setting->fields;
    for (int v = 0; v < formula->variable_count; v++)
        if (formula->variables[v].kind == VARIABLE_FIELD)
            job->fields[v] = fields->view(fields->owner, formula->variables[v].index).values;
    for (int c = 0; c < job->bodies->count; c++) {
        const BodyPart *part = &job->bodies->components[c];
        const CutNode *nodes = part->nodes.items;
        const WallLink *links = part->links.items;
        for (const CutNode *node = nodes; node < nodes + part->nodes.count; node++)
            for (size_t n = node->first; n < node->first + (size_t)node->count; n++)
                if (part->laws[n].entry == job->entry)
                    visit_link(job, node, &links[n], &part->laws[n]);
    }
}

static bool visit_all(Visit *job)
{
    const Case *spec = job->bodies->setting->spec;
    bool any = false;
    for (int e = 0; e < spec->boundary_count; e++)
        for (int c = 0; spec->boundaries[e].side == NO_SIDE && c < AXES; c++) {
            job->entry = &spec->boundaries[e];
            job->component = c;
            if (!formula_uses(job->entry->motion.vector[c], VARIABLE_FIELD))
                continue;
            visit_formula(job);
            any = true;
        }
    return any;
}

void body_traction_update(Bodies *bodies, double time)
{
    if (!visit_all(&(Visit){.bodies = bodies, .time = time}))
        return;
    body_walls_sample(bodies);
    body_walls_gather(bodies);
}

double body_traction_strength(Bodies *bodies, double time, const double *steeper)
{
    Visit job = {.bodies = bodies, .time = time, .steeper = steeper};
    visit_all(&job);
    return job.strength;
}
