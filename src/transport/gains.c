#include "transport/gains.h"

#include "base/numbers.h"
#include "grid/skew.h"
#include "transport/side_value.h"

#include <math.h>

/* Faces that follow each other in the arrays of an edge: along y on a side of x, else along x. */
typedef struct {
    int side, cell[AXES], count;
    size_t face;
    const double *nodes;
    ptrdiff_t stride;
} FaceRun;

static void add_carried(const Equation *equation, const FaceRun *run, double *inflow)
{
    const Edge *edge = &equation->edges[run->side];
    const Equation *carried = equation_carried(equation);
    const Carrier *carrier = equation->carrier;
    const bool upper = side_is_upper(run->side);
    const bool same_areas = carrier->aperture[edge->axis] == equation->grid->aperture[edge->axis];
    const ptrdiff_t first = run->nodes - equation->values;
    const double *velocity = *carrier->velocity[edge->axis] + upper * edge->outward;
    for (int i = 0; i < run->count; i++) {
        const ptrdiff_t at = first + i * run->stride;
        if (velocity[at] == 0)
            continue;
        int cell[AXES] = {run->cell[0], run->cell[1], run->cell[2]};
        cell[edge->axis == 0] += i;
        const double volume =
            same_areas ? edge->area[run->face + i] * (upper ? -velocity[at] : velocity[at])
                       : carrier_inflow(carrier, equation->grid, run->side, cell);
        if (fabs(volume) > 0)
            inflow[i] += carried->capacity * volume *
                         boundary_face_value(carried, edge, carried->values + at, volume > 0);
    }
}

/* Without holes the areas come from the axes, which are in cache. The formula of a face that has
 * none may be undefined. */
ALWAYS_INLINE void diffuse(const Equation *equation, const FaceRun *run, ptrdiff_t stride,
                           double factor, double *restrict inflow)
{
    const Edge *edge = &equation->edges[run->side];
    const Axis *axes = equation->grid->axis;
    const int normal = edge->axis, along = normal == 0, across = AXES - normal - along;
    const double *width =
        equation->open ? edge->area + run->face : axes[along].measure + run->cell[along];
    const double depth = equation->open
                             ? 1
                             : axes[normal].girth[run->cell[normal] + side_is_upper(run->side)] *
                                   axes[across].measure[run->cell[across]];
    const double *supply = edge->supply + run->face, *nodes = run->nodes;
    const double *conductance = edge->conductance + run->face;
    const int count = run->count;
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const double area = depth * width[i];
        const double flux = factor * area * (supply[i] - conductance[i] * nodes[i * stride]);
        inflow[i] = area > 0 ? flux : 0;
    }
}

static void cross_run(const Equation *equation, const FaceRun *run, double duration, Meter *meter)
{
    const double factor = equation->carrier ? 1 : duration;
    double *inflow = meter_room(meter, run->count);
    if (run->stride == 1)
        diffuse(equation, run, 1, factor, inflow);
    else
        diffuse(equation, run, run->stride, factor, inflow);
    if (!equation->carrier)
        return;
    add_carried(equation, run, inflow);
    for (int i = 0; i < run->count; i++)
        inflow[i] *= duration;
}

/* A line of the sheet's cells along the side. */
static void cross_line(const Equation *equation, FaceRun run, double duration, Meter *meter)
{
    for (int left = run.count; left > 0; left -= run.count) {
        run.count = lesser_int(left, METER_ROOM);
        cross_run(equation, &run, duration, meter);
        run.cell[side_axis(run.side) == 0] += run.count;
        run.face += (size_t)run.count;
        run.nodes += left > run.count ? run.count * run.stride : 0;
    }
}

static void cross_rows(const Equation *equation, int side, const Sheet *sheet, double duration,
                       Meter *meter)
{
    const Edge *edge = &equation->edges[side];
    const int *low = sheet->box.low, *high = sheet->box.high;
    const int first = edge->axis == 1 ? edge->box.low[1] : low[1];
    const int end = edge->axis == 1 ? first + 1 : high[1];
    _Alignas(64) double straight[SKEW_LONGEST_ROW];
    for (int j = first; j < end; j++) {
        const double *row = sheet->values + block_index(&equation->grid->block, low[0], j, 0);
        if (sheet->straighten)
            sheet->straighten(straight, row, high[0] - low[0]);
        const FaceRun run = {side,
                             {low[0], j, low[2]},
                             high[0] - low[0],
                             box_index(edge->box, low[0], j, low[2]),
                             sheet->straighten ? straight : row,
                             1};
        cross_line(equation, run, duration, meter);
    }
}

static void cross_column(const Equation *equation, int side, const Sheet *sheet, double duration,
                         Meter *meter)
{
    const Block *block = &equation->grid->block;
    const Edge *edge = &equation->edges[side];
    const int i = edge->box.low[0], j = sheet->box.low[1], k = sheet->box.low[2];
    const FaceRun run = {side,
                         {i, j, k},
                         sheet->box.high[1] - j,
                         box_index(edge->box, i, j, k),
                         sheet->values + block_index(block, i, j, 0),
                         block->stride[1]};
    cross_line(equation, run, duration, meter);
}

static void cross_side(const Equation *equation, int side, const Sheet *sheet, double duration,
                       Meter *meter)
{
    (side_axis(side) == 0 ? cross_column : cross_rows)(equation, side, sheet, duration, meter);
}

static bool is_open(const Equation *equation, int side)
{
    const Edge *edge = &equation->edges[side];
    return edge->count > 0 && (!edge->insulated || equation->carrier);
}

/* A rod's steps are so short that the loops over a side's one face would show. */
ALWAYS_INLINE void cross_ends(const Equation *equation, const double *values, int low, int high,
                              double duration, Meter *meter)
{
    for (int side = 0; side < 2; side++) {
        const Edge *edge = &equation->edges[side];
        const int i = edge->box.low[0];
        if (i < low || i >= high || !is_open(equation, side) || !(*edge->area > 0))
            continue;
        double inflow = *edge->area * (*edge->supply - *edge->conductance * values[i]);
        if (equation->carrier)
            add_carried(equation, &(FaceRun){side, {i}, 1, 0, values + i, 1}, &inflow);
        meter_cross(meter, duration * inflow);
    }
}

void gains_through_sheet_sides(const Equation *equation, const Sheet *sheet, double duration,
                               Meter *meter)
{
    const int dimensions = equation->grid->block.dimensions;
    const int *low = sheet->box.low, *high = sheet->box.high;
    if (dimensions == 1) {
        cross_ends(equation, sheet->values, *low, *high, duration, meter);
        return;
    }
    for (int side = 0; side < 2 * dimensions; side++) {
        const int axis = side_axis(side), layer = equation->edges[side].box.low[axis];
        if (layer >= low[axis] && layer < high[axis] && is_open(equation, side))
            cross_side(equation, side, sheet, duration, meter);
    }
}

static Sheet sheet_of(const Equation *equation, Box box, int k)
{
    box.low[2] = k;
    box.high[2] = k + 1;
    return (Sheet){box, equation->values + k * equation->grid->block.stride[2], NULL};
}

typedef struct {
    const Equation *equation;
    int side;
    double duration;
} Metering;

static void side_box(const void *context, Box box, Meter *meter)
{
    const Metering *job = context;
    for (int k = box.low[2]; box_size(box) > 0 && k < box.high[2]; k++) {
        const Sheet sheet = sheet_of(job->equation, box, k);
        cross_side(job->equation, job->side, &sheet, job->duration, meter);
    }
}

void gains_through_sides(const Equation *equation, double duration, Meter *meter)
{
    const Block *block = &equation->grid->block;
    if (block->dimensions == 1) {
        cross_ends(equation, equation->values, 0, block->n[0], duration, meter);
        return;
    }
    for (int side = 0; side < 2 * block->dimensions; side++)
        if (is_open(equation, side))
            meter_sweep(meter, block, equation->edges[side].box, side_box,
                        &(Metering){equation, side, duration});
}

typedef struct {
    const Equation *equation;
    double uniform, duration, *gathered;
} Sourcing;

/* A source may be undefined in a closed cell. */
static void source_row(const Sourcing *job, const Row *row, const double *values, Meter *meter)
{
    _Alignas(64) double gain[ROW_MAX];
    const Equation *equation = job->equation;
    const double *width = equation->grid->axis[0].measure + row->cell[0];
    const double *more = equation->source_at ? equation->source_at + row->at : NULL;
    const double factor = job->duration * grid_section(equation->grid, 0, row->cell);
    const double uniform = job->uniform, slope = equation->source_slope;
    const int n = row->n;
    if (more) {
#pragma omp simd
        for (int i = 0; i < n; i++)
            gain[i] = factor * width[i] * (uniform + slope * values[i] + more[i]);
    } else {
#pragma omp simd
        for (int i = 0; i < n; i++)
            gain[i] = factor * width[i] * (uniform + slope * values[i]);
    }
    const double *open = equation->open ? equation->open + row->at : NULL;
    for (int i = 0; open && i < n; i++)
        gain[i] = open[i] > 0 ? open[i] * gain[i] : 0;
    if (!job->gathered) {
        tally_add(&meter->sums[ENTRY_SOURCES], gain, n);
        return;
    }
    double *gathered = job->gathered + row->at;
#pragma omp simd
    for (int i = 0; i < n; i++)
        gathered[i] += gain[i];
}

/* `values` start at cell (0, 0) of plane k. */
ALWAYS_INLINE void source_plane(const Sourcing *job, const Box *box, int k, const double *values,
                                Meter *meter)
{
    const Block *block = &job->equation->grid->block;
    for (int j = box->low[1]; j < box->high[1]; j++)
        for (int i = box->low[0]; i < box->high[0]; i += ROW_MAX) {
            const Row row = {{i, j, k},
                             lesser_int(ROW_MAX, box->high[0] - i),
                             .at = block_index(block, i, j, k)};
            source_row(job, &row, values + block_index(block, i, j, 0), meter);
        }
}

void gains_from_sheet_sources(const Equation *equation, const Sheet *sheet, double uniform,
                              double duration, double *gathered, Meter *meter)
{
    source_plane(&(Sourcing){equation, uniform, duration, gathered}, &sheet->box, sheet->box.low[2],
                 sheet->values, meter);
}

static void source_box(const void *context, Box box, Meter *meter)
{
    const Sourcing *job = context;
    const Equation *equation = job->equation;
    for (int k = box.low[2]; k < box.high[2]; k++)
        source_plane(job, &box, k, equation->values + k * equation->grid->block.stride[2], meter);
}

void gains_from_sources(const Equation *equation, double duration, double *gathered, Meter *meter)
{
    const Block *block = &equation->grid->block;
    const Sourcing job = {equation, equation->source, duration, gathered};
    if (equation->source == 0 && equation->source_slope == 0 && !equation->source_at)
        return;
    if (block->dimensions == 1 && block->n[0] <= ROW_MAX)
        source_row(&job, &(Row){.n = block->n[0]}, equation->values, meter);
    else
        meter_sweep(meter, block, block_box(block), source_box, &job);
}

/* On the faces of a side, `flow` is a velocity if there is a carrier, and else a volume. */
typedef struct {
    const Block *block;
    int side;
    const Carrier *carrier;
    const double *flow, *values;
    double factor;
} Passage;

static double passing(const Passage *job, const int cell[AXES], ptrdiff_t at, ptrdiff_t face)
{
    if (job->carrier)
        return carrier_inflow(job->carrier, job->carrier->cells, job->side, cell) *
               (job->values ? job->values[at] : 1);
    return (side_is_upper(job->side) ? -1 : 1) * job->flow[face] * job->values[face];
}

static void passage_box(const void *context, Box box, Meter *meter)
{
    const Passage *job = context;
    const ptrdiff_t shift = side_is_upper(job->side) * job->block->stride[side_axis(job->side)];
    for (int k = box.low[2]; k < box.high[2]; k++)
        for (int j = box.low[1]; j < box.high[1]; j++)
            for (int i = box.low[0]; i < box.high[0]; i++) {
                const ptrdiff_t at = block_index(job->block, i, j, k);
                if (job->flow[at + shift] != 0)
                    meter_cross(meter,
                                job->factor * passing(job, (int[]){i, j, k}, at, at + shift));
            }
}

static void pass_sides(Passage job, int axis, Meter *meter)
{
    for (int upper = 0; upper < 2; upper++) {
        job.side = side_of(axis, upper);
        if (block_touches(job.block, job.side))
            meter_sweep(meter, job.block, block_side_box(job.block, job.side), passage_box, &job);
    }
}

void gains_of_volume(const Carrier *carrier, const double *heft, double factor, Meter *meter)
{
    const Block *block = &carrier->cells->block;
    for (int a = 0; a < block->dimensions; a++)
        pass_sides((Passage){block, 0, carrier, *carrier->velocity[a], heft, factor}, a, meter);
}

void gains_of_swept(const Block *block, int axis, const double *volumes, const double *values,
                    double factor, Meter *meter)
{
    pass_sides((Passage){block, 0, NULL, volumes, values, factor}, axis, meter);
}
