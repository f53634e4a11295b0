#include "transport/slivers.h"

#include "base/numbers.h"
#include "transport/balance.h"
#include "transport/rates.h"

typedef struct {
    const Equation *equation;
    double step;
    double *result, *kept;
} Update;

/* How much room a cell's neighbours have, each counted by the face that leads to it. */
static double room_around(const Equation *equation, ptrdiff_t at)
{
    const Grid *grid = equation->grid;
    double room = 0;
    for (int a = 0; a < grid->block.dimensions; a++) {
        const ptrdiff_t s = grid->block.stride[a];
        room += grid->aperture[a][at] * equation->live[at - s] +
                grid->aperture[a][at + s] * equation->live[at + s];
    }
    return room;
}

static void keep_row(const void *context, const Row *row)
{
    const Update *update = context;
    const Equation *equation = update->equation;
    double gain[ROW_MAX], storage[ROW_MAX], diagonal[ROW_MAX];
    balance_row(equation, ALL_TERMS, row, gain);
    balance_storage(equation, row, storage);
    rates_diagonal(equation, row, diagonal);
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        const double wall = greater(equation->wall_conductance[at], 0);
        const bool cut = equation->live[at] < 1;
        const double missing =
            cut ? greater(update->step * (diagonal[i] - wall) - storage[i], 0) : 0;
        const double change =
            equation->live[at] > 0
                ? update->step * gain[i] / (storage[i] + missing + update->step * wall)
                : 0;
        const double room = missing > 0 ? room_around(equation, at) : 0;
        update->result[at] = equation->values[at] + change;
        update->kept[at] = change;
        equation->surplus[at] = room > 0 ? missing * change / room : 0;
    }
}

static void receive_row(const void *context, const Row *row)
{
    const Update *update = context;
    const Equation *equation = update->equation;
    const Grid *grid = equation->grid;
    double inverse[ROW_MAX];
    balance_inverse_storage(equation, row, inverse);
    for (int i = 0; i < row->n; i++) {
        const ptrdiff_t at = row->at + i;
        double offered = 0;
        for (int a = 0; a < grid->block.dimensions; a++) {
            const ptrdiff_t s = grid->block.stride[a];
            offered += grid->aperture[a][at] * equation->surplus[at - s] +
                       grid->aperture[a][at + s] * equation->surplus[at + s];
        }
        update->result[at] += offered * equation->live[at] * inverse[i];
    }
}

void slivers_update(Equation *equation, double step, double *result, double *kept)
{
    const Update update = {equation, step, result, kept};
    equation_sweep(equation, keep_row, &update, NULL, 0);
    sweep_overlapped(&equation->grid->block, equation->stencil_halo, equation->surplus, receive_row,
                     &update);
}
