/* Finds where a sampled formula is not finite, and says why. */
#include "base/numbers.h"
#include "case/case.h"
#include "physics/common/fault.h"
#include "physics/sampling/sampler_parts.h"

#include <math.h>
#include <stdio.h>

static bool is_in_closed_cell(const Sampler *sampler, ptrdiff_t at)
{
    const Geometry *geometry = fields_geometry_of(sampler->fields, sampler->formula);
    return geometry && geometry->open && sampler->lattice.grid->stagger == CELL_CENTRED &&
           geometry->open[at] == 0;
}

/* The first point of the box, x fastest, where the formula is needed and not finite. */
static bool find_undefined(const Sampler *sampler, int cell[AXES])
{
    const Box box = sampler->lattice.box;
    double values[ROW_MAX];
    for (cell[2] = box.low[2]; cell[2] < box.high[2]; cell[2]++)
        for (cell[1] = box.low[1]; cell[1] < box.high[1]; cell[1]++)
            for (cell[0] = box.low[0]; cell[0] < box.high[0];) {
                Row row = row_of_node(&sampler->lattice.grid->block, cell);
                row.n = lesser_int(ROW_MAX, box.high[0] - cell[0]);
                sampler_row(sampler, &row, values);
                for (int i = 0; i < row.n; i++, cell[0]++)
                    if (!isfinite(values[i]) && !is_in_closed_cell(sampler, row.at + i))
                        return true;
            }
    return false;
}

bool sampler_inputs_are_sound(const Sampler *sampler, const int cell[AXES])
{
    double inputs[FORMULA_MAX_VARIABLES] = {0};
    sampler_inputs_at(sampler, cell, inputs);
    for (int v = 0; v < sampler->input_count; v++)
        if (!(fabs(inputs[v]) < RUNAWAY))
            return false;
    return true;
}

bool sampler_leaves_table(const Sampler *sampler, const int cell[AXES])
{
    double inputs[FORMULA_MAX_VARIABLES] = {0};
    sampler_inputs_at(sampler, cell, inputs);
    char text[512];
    return formula_fault(sampler->formula, inputs, text, sizeof text);
}

void sampler_report_undefined(const Sampler *sampler, const int cell[AXES], double time,
                              Error *error)
{
    char place[128] = "";
    int length = 0;
    for (int a = 0; a < AXES && a < sampler->lattice.grid->block.dimensions; a++)
        length += snprintf(place + length, sizeof place - (size_t)length, "%c = %g, ", "xyz"[a],
                           lattice_position(&sampler->lattice, a, cell[a]));
    double inputs[FORMULA_MAX_VARIABLES] = {0};
    sampler_inputs_at(sampler, cell, inputs);
    char text[512];
    const char *cause = formula_fault(sampler->formula, inputs, text, sizeof text);
    if (!cause)
        cause = "look for a division by zero, or a root or logarithm of a negative number";
    fail_at(error, sampler->formula->origin, "'%s' is not a finite number at %st = %g; %s",
            sampler->formula->text, place, time, cause);
}

bool sampler_check_finite(Sampler *sampler, double time, Error *error)
{
    const Block *block = &sampler->lattice.grid->block;
    sampler_refresh(sampler, time);
    int cell[AXES];
    int64_t own = INT64_MAX;
    if (find_undefined(sampler, cell)) {
        own = 0;
        for (int a = AXES - 1; a >= 0; a--)
            own = own * block->cells[a] + block->first[a] + cell[a];
    }
    int64_t first = team_least(block->team, own);
    if (first == INT64_MAX)
        return true;
    if (own == first)
        sampler_report_undefined(sampler, cell, time, error);
    return team_agree(block->team, error);
}
