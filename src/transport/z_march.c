#include "transport/z_march.h"

#include "grid/relay.h"
#include "grid/vector.h"
#include "transport/z_cell.h"

enum { BUNDLE = 32, BATCHES_A_RANK = 4, THREADED_CELLS = 1024 };

/* A march forgets its start within a few cells, so this many give a first value for a seam. */
enum { RUN_UP = 96, MOST_LAPS = 100 };
static const double SEAM_TOLERANCE = 1e-14;

/* What each line of a bundle hands on; zero where its flow does not follow the march. */
typedef struct {
    double face[BUNDLE], value[BUNDLE];
} Baton;

enum { BATON_DOUBLES = 2 * BUNDLE };

struct ZMarch {
    const Block *block;
    Convection scheme;
    Baton *batons, *seam;
};

/* The lines of an axis lie side by side along `lane_axis`, in layers along the third axis. */
typedef struct {
    int lane_axis, layer_axis;
    int in_layer, count;
} Bundles;

static Bundles bundles_of(const Block *block, int axis)
{
    Bundles bundles = {.lane_axis = axis == 0 ? 1 : 0, .layer_axis = axis == 2 ? 1 : 2};
    bundles.in_layer = (block->n[bundles.lane_axis] + BUNDLE - 1) / BUNDLE;
    bundles.count = bundles.in_layer * block->n[bundles.layer_axis];
    return bundles;
}

ZMarch *z_march_create(const Block *block, Convection scheme, Arena *arena)
{
    ZMarch *march = arena_allocate(arena, 1, sizeof *march);
    if (!march)
        return NULL;
    int most = 0;
    for (int a = 0; a < block->dimensions; a++)
        most = greater_int(most, bundles_of(block, a).count);
    *march = (ZMarch){block, scheme, arena_allocate(arena, (size_t)most, sizeof(Baton)),
                      arena_allocate(arena, (size_t)most, sizeof(Baton))};
    return march;
}

/* A bundle where the march has got to: one cell of each line, and its downwind face. */
typedef struct {
    const double *values, *mass, *flux;
    double *faces;
    ptrdiff_t forward, across;
    int lanes;
    double direction;
} Front;

static void move_front(Front *front, ptrdiff_t offset)
{
    front->values += offset;
    front->mass += offset;
    front->flux += offset;
    front->faces += offset;
}

ALWAYS_INLINE void cross_cells(Convection scheme, Front at, ptrdiff_t across, double span,
                               Baton *restrict baton)
{
    double leading = 0;
#pragma omp simd reduction(max : leading)
    for (int l = 0; l < at.lanes; l++)
        leading = greater(at.direction * at.flux[l * across], leading);
    if (leading == 0) {
        *baton = (Baton){0};
        return;
    }
#pragma omp simd
    for (int l = 0; l < at.lanes; l++) {
        const ptrdiff_t c = l * across;
        const double in = at.direction * at.flux[c - at.forward], out = at.direction * at.flux[c];
        const double face = at.faces[c];
        const ZCell cell = {at.values[c - at.forward],
                            at.values[c],
                            at.values[c + at.forward],
                            at.mass[c],
                            in,
                            out};
        const ZHandover through =
            z_through(scheme, cell, (ZHandover){baton->face[l], baton->value[l]}, span);
        const ZHandover spring = z_spring(cell);
        const double leaving = in > 0 ? through.face : spring.face;
        const double value = in > 0 ? through.value : spring.value;
        baton->face[l] = out > 0 ? leaving : 0;
        baton->value[l] = out > 0 ? value : 0;
        at.faces[c] = out > 0 ? leaving : face;
    }
}

ALWAYS_INLINE void cross_lines(Convection scheme, Front front, int count, double span, Baton *baton)
{
    for (int m = 0; m < count; m++, move_front(&front, front.forward)) {
        if (front.across == 1)
            cross_cells(scheme, front, 1, m == 0 ? span : 1, baton);
        else
            cross_cells(scheme, front, front.across, m == 0 ? span : 1, baton);
    }
}

/* One march along the whole axis, or along its end alone. */
typedef struct {
    const ZMarch *march;
    const ZPass *pass;
    Bundles bundles;
    int skipped;  /* of this block's cells along a line */
    bool starts;  /* here, with the values behind the first cells */
    bool bounded; /* and those lie on a boundary */
} Lap;

static Front front_of(const Lap *lap, int bundle)
{
    const Block *block = lap->march->block;
    const ZPass *pass = lap->pass;
    const int axis = pass->axis, lane_axis = lap->bundles.lane_axis;
    int cell[AXES];
    cell[axis] = pass->direction > 0 ? lap->skipped : block->n[axis] - 1 - lap->skipped;
    cell[lane_axis] = bundle % lap->bundles.in_layer * BUNDLE;
    cell[lap->bundles.layer_axis] = bundle / lap->bundles.in_layer;
    const ptrdiff_t at = block_index(block, cell[0], cell[1], cell[2]);
    const ptrdiff_t face = at + (pass->direction > 0 ? block->stride[axis] : 0);
    return (Front){pass->values + at,
                   pass->mass + at,
                   pass->flux + face,
                   pass->faces + face,
                   pass->direction * block->stride[axis],
                   block->stride[lane_axis],
                   lesser_int(BUNDLE, block->n[lane_axis] - cell[lane_axis]),
                   pass->direction};
}

static void march_bundle(const Lap *lap, int bundle)
{
    const int count = lap->march->block->n[lap->pass->axis] - lap->skipped;
    if (count == 0)
        return;
    const Front front = front_of(lap, bundle);
    Baton *baton = &lap->march->batons[bundle];
    for (int l = 0; l < front.lanes; l++) {
        const ptrdiff_t behind = l * front.across - front.forward;
        if (lap->starts)
            baton->face[l] = baton->value[l] = front.values[behind];
        if (front.direction * front.flux[behind] > 0)
            front.faces[behind] = baton->face[l];
    }
    const double span = lap->bounded ? 2 : 1;
    switch (lap->march->scheme) {
    case CONVECTION_Z_MINMOD:
        cross_lines(CONVECTION_Z_MINMOD, front, count, span, baton);
        break;
    case CONVECTION_Z_SUPERBEE:
        cross_lines(CONVECTION_Z_SUPERBEE, front, count, span, baton);
        break;
    case CONVECTION_Z_VAN_LEER:
        cross_lines(CONVECTION_Z_VAN_LEER, front, count, span, baton);
        break;
    default:
        cross_lines(CONVECTION_Z_ROOT, front, count, span, baton);
        break;
    }
    for (int l = front.lanes; l < BUNDLE; l++)
        baton->face[l] = baton->value[l] = 0;
}

/* The cells of a line that the march has crossed before it reaches this block. */
static int64_t cells_before(const Block *block, const ZPass *pass)
{
    const int a = pass->axis;
    return pass->direction > 0 ? block->first[a] : block->cells[a] - block->first[a] - block->n[a];
}

/* Starts at the cell numbered `start` along the march, or from the batons if that is negative. */
static void run_lap(const ZMarch *march, const ZPass *pass, int64_t start)
{
    const Block *block = march->block;
    const int axis = pass->axis, n = block->n[axis];
    const int64_t ahead = start - cells_before(block, pass);
    Lap lap = {march, pass, bundles_of(block, axis), .starts = ahead >= 0};
    lap.skipped = ahead >= n ? n : ahead > 0 ? (int)ahead : 0;
    lap.bounded = lap.starts && !block->periodic[axis];
    const int64_t count = lap.bundles.count;
    const int batches = lesser_int((int)count, 1 + BATCHES_A_RANK * (block->ranks[axis] - 1));
    for (int batch = 0; batch < batches; batch++) {
        const int first = (int)(count * batch / batches),
                  end = (int)(count * (batch + 1) / batches);
        const Relay relay = {block, axis, pass->direction, (double *)(march->batons + first),
                             (end - first) * BATON_DOUBLES};
        const bool threaded =
            end - first > 1 && (int64_t)(end - first) * BUNDLE * (n - lap.skipped) > THREADED_CELLS;
        relay_take(&relay);
#pragma omp parallel for schedule(dynamic) if (threaded)
        for (int bundle = first; bundle < end; bundle++)
            march_bundle(&lap, bundle);
        relay_pass(&relay);
    }
}

/* Hands the end of each line to its start, and returns the most that this changed. */
static double close_seam(ZMarch *march, const ZPass *pass)
{
    const Block *block = march->block;
    const int count = bundles_of(block, pass->axis).count * BATON_DOUBLES;
    double *batons = (double *)march->batons, *seam = (double *)march->seam, change = 0;
    relay_return(&(Relay){block, pass->axis, pass->direction, batons, count});
    if (cells_before(block, pass) == 0)
        for (int n = 0; n < count; n++) {
            change = greater(fabs(batons[n] - seam[n]), change);
            seam[n] = batons[n];
        }
    return change;
}

bool z_march(ZMarch *march, const ZPass *pass)
{
    const Block *block = march->block;
    const int64_t cells = block->cells[pass->axis];
    if (!block->periodic[pass->axis]) {
        run_lap(march, pass, 0);
        return true;
    }
    const double tolerance = SEAM_TOLERANCE * range_magnitude(vector_range(block, pass->values));
    run_lap(march, pass, cells > RUN_UP ? cells - RUN_UP : 0);
    close_seam(march, pass);
    for (int lap = 0; lap < MOST_LAPS; lap++) {
        run_lap(march, pass, -1);
        if (!(team_max(block->team, close_seam(march, pass)) > tolerance))
            return true;
    }
    return false;
}
