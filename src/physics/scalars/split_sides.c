#include "physics/scalars/split_sides.h"

#include "base/numbers.h"
#include "grid/vector.h"
#include "physics/scalars/wall_feedback.h"

#include <math.h>

struct SplitSides {
    Scalar *scalar;
    double
        *rate[SIDES]; /* of the field by convection, at each face; NULL where no value is given */
    Range allowed;
};

static bool gives_values(const Scalar *scalar, int side)
{
    const Case *spec = scalar->setting->spec;
    for (const BoundarySpec *entry = spec->boundaries;
         entry < spec->boundaries + spec->boundary_count; entry++) {
        const ScalarCondition *condition = &entry->transported[scalar->number];
        if (entry->side == side && (condition->value || condition->inflow))
            return true;
    }
    return false;
}

SplitSides *split_sides_create(Scalar *scalar, Arena *arena)
{
    const Equation *equation = &scalar->equation;
    const Formula *diffusivity = scalar->spec->diffusivity;
    if (diffusivity && formula_is_constant(diffusivity) && diffusivity->value == 0)
        return NULL;
    SplitSides *sides = NULL;
    for (int s = 0; s < SIDES; s++) {
        if (!gives_values(scalar, s) || equation->grid->block.cells[side_axis(s)] < 2)
            continue;
        sides = sides ? sides : arena_allocate(arena, 1, sizeof *sides);
        if (!sides)
            return NULL;
        sides->scalar = scalar;
        sides->rate[s] = arena_allocate(arena, equation->edges[s].count, sizeof(double));
    }
    return sides;
}

typedef struct {
    const SplitSides *sides;
    const Equation *whole;
    int side;
} Measuring;

static void convective_rates(const Equation *whole, const Row *row, double *rate)
{
    double inverse[ROW_MAX];
    balance_row(whole, TERM_CONVECTION, row, rate);
    balance_inverse_storage(whole, row, inverse);
    for (int i = 0; i < row->n; i++)
        rate[i] *= inverse[i];
}

/* The lesser rate of two layers of cells, which leaves out a front or a layer at the side. */
static void measure_row(const void *context, const Row *row)
{
    const Measuring *job = context;
    const Edge *edge = &job->whole->edges[job->side];
    Row inner = *row;
    inner.cell[edge->axis] += side_is_upper(job->side) ? -1 : 1;
    inner.at -= edge->outward;
    double first[ROW_MAX], second[ROW_MAX];
    convective_rates(job->whole, row, first);
    convective_rates(job->whole, &inner, second);
    double *rate = job->sides->rate[job->side] + edge_contact(edge, row).face;
    for (int i = 0; i < row->n; i++)
        rate[i] = greater(lesser(first[i], second[i]), 0) + lesser(greater(first[i], second[i]), 0);
}

void split_sides_measure(SplitSides *sides)
{
    Equation *equation = &sides->scalar->equation;
    const Block *block = &equation->grid->block;
    equation_complete(equation);
    const Equation whole = equation_unsplit(equation);
    for (int s = 0; s < SIDES; s++)
        if (sides->rate[s] && equation->edges[s].count > 0)
            sweep_box(block, equation->edges[s].box, measure_row, &(Measuring){sides, &whole, s});

    /* Without a source the field must keep its range, and with one at least its sign. */
    Range range = vector_range_with_boundaries(block, equation->values);
    const Source *source = &sides->scalar->source;
    if (source->constant != 0 || source->count > 0 || source->uses_time || source->uses_fields ||
        source->points || equation->source_slope != 0)
        range = (Range){range.least >= 0 ? 0 : -INFINITY, range.most <= 0 ? 0 : INFINITY};
    sides->allowed = range;
}

/* A side's value may leave the allowed range by as much as the next cell inward makes up for, since
 * the first cell then stays inside it. Without this an extreme value could not be moved at all. */
static Range harmless_values(const SplitSides *sides, const Edge *edge, size_t face)
{
    const Equation *equation = &sides->scalar->equation;
    const ptrdiff_t at = edge_row_of_face(edge, &equation->grid->block, face).at;
    const ptrdiff_t inner = at - edge->outward;
    const double *links = equation->link[edge->axis], value = equation->values[inner];
    const double share =
        links ? links[at > inner ? at : inner] / (edge->area[face] * edge->conductance[face])
              : edge->reach;
    const Range allowed = sides->allowed;
    if (!(share > 0 && isfinite(share)))
        return allowed;
    return (Range){allowed.least - share * greater(value - allowed.least, 0),
                   allowed.most + share * greater(allowed.most - value, 0)};
}

void split_sides_shift(SplitSides *sides, double lag)
{
    Scalar *scalar = sides->scalar;
    for (int s = 0; s < SIDES; s++) {
        const Patches *side = &scalar->sides[s];
        Edge *edge = &scalar->equation.edges[s];
        for (size_t face = 0; sides->rate[s] && face < edge->count; face++) {
            if (side->owner[face] == NO_BOUNDARY)
                continue;
            const ScalarCondition *condition =
                &scalar->setting->spec->boundaries[side->owner[face]].transported[scalar->number];
            if (edge->weight[face] != 0 || edge->conductance[face] == 0 ||
                !(condition->value || condition->inflow))
                continue;
            const double given = side->values[condition->value ? GIVEN : INFLOW][face];
            const double shifted = lag == 0 ? given : given - lag * sides->rate[s][face];
            const Range range = harmless_values(sides, edge, face);
            edge->offset[face] =
                lesser(greater(shifted, lesser(range.least, given)), greater(range.most, given));
            edge->supply[face] = edge->conductance[face] * edge->offset[face];
        }
    }
    scalar->equation.complete = false;
}
